//! Projection: moving a node's end through its composed set, towards a target.

use std::collections::btree_map::{BTreeMap, Entry};
use std::sync::Arc;

use pas_dyn::Trajectory;
use pas_param::geom::Bounds;
use pas_param::{ActionSet, PiecewiseLinear, SetOptions};

use super::tree::Tree;
use crate::problem::{Problem, Scales};
use crate::sets::{ComposedSet, Workspace};

/// The segments that a projection moves. Earlier ones stay put, so its cost does not grow with depth.
const SEGMENTS: usize = 2;
/// How far ahead a target lies, and how far a set reaches from its nominal, in spans.
pub(super) const REACH: f64 = 0.3;

/// With more pieces nearby or more steps in a stage, a set costs more time and memory than the many
/// rollouts that could replace it.
const MOST_PIECES: usize = 200;
const LONGEST_HOLD: usize = 8;
const MOST_SETS: usize = 512;

/// Builds the sets of a tree's segments when they are first asked for, and keeps the latest.
#[derive(Default)]
pub(super) struct Projector {
    sets: BTreeMap<usize, Arc<ActionSet>>,
    workspace: Option<Workspace>,
}

impl Projector {
    /// Pushes on `tree` the motion of `node`'s last segments that ends nearest to `target`, and returns the
    /// ancestor that it starts from.
    pub fn push_closest(
        &mut self,
        problem: &Problem,
        scales: &Scales,
        tree: &mut Tree,
        node: usize,
        target: &[f64],
    ) -> Option<usize> {
        let chain: Vec<_> = tree.ancestry(node).take(SEGMENTS).collect();
        let (model, anchor) = (problem.model(), tree.nodes[*chain.last()?].parent);
        let mut crowd = 0;
        if let Some(body) = model.spec().bodies.first() {
            let half = [body.outer_radius() + 2.0 * REACH * scales.span[0]; 3];
            let region = Bounds::around(model.pose(tree.state(node), 0).position, half);
            problem.scene().world().parts_near(region, |_| crowd += 1);
        }
        if crowd > MOST_PIECES || scales.hold > LONGEST_HOLD {
            return None;
        }
        if self.sets.len() > MOST_SETS {
            self.sets.clear();
        }
        let mut composed = ComposedSet::root(model, tree.state(anchor)).ok()?;
        for &node in chain.iter().rev() {
            let set = match self.sets.entry(node) {
                Entry::Occupied(known) => known.into_mut(),
                Entry::Vacant(slot) => slot.insert(Arc::new(set_of(problem, scales, tree, node)?)),
            };
            composed = composed.append(set.clone()).ok()?;
        }
        let positions = model.spec().positions();
        let weights: Vec<_> =
            (0..target.len()).map(|i| if i < positions { 1.0 } else { 0.3 } / scales.span[i]).collect();
        let workspace = self.workspace.get_or_insert_default();
        workspace.set_stiffness(10.0);
        let mut point = composed.closest(target, &weights, workspace).ok()?.coordinates;
        // The optimum touches obstacles, and a point a little nearer the nominal does not.
        point[model.states()..].iter_mut().for_each(|knot| *knot *= 0.9);
        let motion = composed.trajectory(&point).ok()?;
        for step in (0..motion.len()).step_by(scales.hold) {
            let mean =
                |j| (step..step + scales.hold).map(|k| motion.action(k)[j]).sum::<f64>() / scales.hold as f64;
            tree.push_stage(motion.state(step + scales.hold), (0..model.actions()).map(mean));
        }
        Some(anchor)
    }
}

/// The action set around `node`'s own segment.
fn set_of(problem: &Problem, scales: &Scales, tree: &Tree, node: usize) -> Option<ActionSet> {
    let (model, start) = (problem.model(), tree.state(tree.nodes[node].parent));
    let nominal = Trajectory::replay(model, start, tree.step_actions(node, scales.hold)).ok()?;
    let options = SetOptions::default().with_reach(REACH * scales.span[0]);
    ActionSet::new(model, problem.scene(), nominal, &PiecewiseLinear::new(2), &options).ok()
}
