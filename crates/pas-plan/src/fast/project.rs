//! Projection: moving a node's end through its composed set, towards a target.

use std::sync::Arc;

use pas_dyn::Trajectory;
use pas_param::{ActionSet, PiecewiseLinear, SetOptions};

use super::tree::Tree;
use crate::scales::Scales;
use crate::{ComposedSet, Problem, Workspace, knob};

/// Builds the sets of a tree's segments when they are first asked for, and keeps them.
#[derive(Default)]
pub(super) struct Projector {
    sets: Vec<Option<Arc<ActionSet>>>,
    workspace: Option<Workspace>,
}

impl Projector {
    /// The motion of `node`'s last few segments that ends nearest to `target`, and the ancestor that it
    /// starts from. Earlier segments stay at their nominals, so the cost does not grow with depth.
    pub fn closest(
        &mut self,
        problem: &Problem,
        scales: &Scales,
        tree: &Tree,
        node: usize,
        target: &[f64],
    ) -> Option<(usize, Trajectory)> {
        let chain: Vec<_> = tree.ancestry(node).take(knob!("CHAIN", 2.0) as usize).collect();
        let (model, anchor) = (problem.model(), tree.nodes[*chain.last()?].parent);
        self.sets.resize(tree.nodes.len(), None);
        let mut composed = ComposedSet::root(model, tree.state(anchor)).ok()?;
        for &node in chain.iter().rev() {
            if self.sets[node].is_none() {
                let nominal = Trajectory::replay(
                    model,
                    tree.state(tree.nodes[node].parent),
                    tree.step_actions(node, scales.hold),
                )
                .ok()?;
                let options = SetOptions::default().with_reach(knob!("REACH", 0.3) * scales.span[0]);
                self.sets[node] =
                    ActionSet::new(model, problem.scene(), nominal, &PiecewiseLinear::new(2), &options)
                        .ok()
                        .map(Arc::new);
            }
            composed = composed.append(self.sets[node].clone()?).ok()?;
        }
        let positions = model.spec().positions();
        let weights: Vec<_> = (0..target.len())
            .map(|i| if i < positions { 1.0 } else { knob!("PVEL", 0.3) } / scales.span[i])
            .collect();
        let workspace = self.workspace.get_or_insert_default();
        workspace.set_stiffness(knob!("PSTIFF", 10.0));
        let mut point = composed.closest(target, &weights, workspace).ok()?.coordinates;
        // The optimum touches obstacles, and a point a little nearer the nominal does not.
        point[model.states()..].iter_mut().for_each(|knot| *knot *= 0.9);
        Some((anchor, composed.trajectory(&point).ok()?))
    }
}
