//! The one list of a robot's constraints in a scene, which the optimiser, the sets, the search and the verifier read.

mod bounds;
mod clearance;
mod contacts;
mod inequalities;

use std::sync::Arc;

use pas_dyn::Model;
use pas_opt::Constraint;

use bounds::ActionBounds;
pub use bounds::StateBounds;
pub(crate) use clearance::Clearance;
pub use contacts::Contacts;
use inequalities::Inequalities;

use crate::scene::Scene;

/// A nominal this little past a limit counts as on it, so that γ = 0 stays in its set.
pub(crate) const ON_THE_LIMIT: f64 = 1e-6;

/// Everything that a motion must keep to, the cheapest to check first. Clones share it.
#[derive(Clone)]
pub struct Constraints(Arc<[Box<dyn Constraint>]>);

impl Constraints {
    /// The constraints on `model` in `scene`.
    pub fn new(model: &Model, scene: &Scene) -> Self {
        let mut list: Vec<Box<dyn Constraint>> =
            vec![Box::new(ActionBounds(model.clone())), Box::new(StateBounds::new(model, scene))];
        if !model.constraints().is_empty() {
            list.push(Box::new(Inequalities(model.clone())));
        }
        list.extend(Contacts::new(model, scene).map(|contacts| Box::new(contacts) as _));
        Self(list.into())
    }
}

impl std::ops::Deref for Constraints {
    type Target = [Box<dyn Constraint>];

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl std::fmt::Debug for Constraints {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Constraints").field(&self.0.len()).finish()
    }
}
