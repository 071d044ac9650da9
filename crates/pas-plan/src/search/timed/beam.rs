//! Weighted A* in space and time, which expands only so many nodes at each time.
//!
//! Where the way is free it runs straight along the reference. Where it is not, the limit makes it a beam search
//! (Meister, Vieira and Cotterell, 2020), so a long wait costs in proportion to its length.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap, HashSet};
use std::hash::{BuildHasherDefault, Hasher};
use std::sync::atomic::Ordering::Relaxed;

use pas_dyn::MAX_COMPONENTS;
use pas_param::geom::{Motion, Place, World};
use pas_param::scene::place_of;

use super::Timed;
use super::moves::{Moves, Stop, Way};
use super::tuning::Tuning;
use crate::problem::{Problem, TOLERANCE};
use crate::repair::Guess;

/// The expansions between two looks at the clock.
const EXPANSIONS_PER_LOOK: usize = 64;
/// The horizons that are allowed for a detour, beyond twice the reference's duration.
const DETOUR_HORIZONS: f64 = 8.0;

struct Node {
    stop: Stop,
    parent: u32,
    /// The moves from the start.
    depth: u32,
    /// Where its bodies' places begin, once it has been found clear.
    places: u32,
    /// What the way here has cost beyond its time.
    effort: f32,
}

/// For keys that are hashes already.
#[derive(Default)]
struct Unhashed(u64);

impl Hasher for Unhashed {
    fn finish(&self) -> u64 {
        self.0
    }

    fn write(&mut self, bytes: &[u8]) {
        bytes.iter().for_each(|&byte| self.0 = self.0.rotate_left(8) ^ u64::from(byte));
    }

    fn write_u64(&mut self, key: u64) {
        self.0 = key;
    }
}

/// The nodes, and those that wait for their turn.
struct Tree {
    nodes: Vec<Node>,
    states: Vec<f64>,
    /// Priorities, nodes, and whether it is only a node's moves off the reference that wait.
    queue: BinaryHeap<Reverse<(u32, u32, bool)>>,
    /// The seconds of a move, and until the goal is free.
    duration: f64,
    free_from: f64,
}

impl Tree {
    fn priority(&self, node: &Node, tuning: &Tuning) -> f32 {
        let time = f64::from(node.depth) * self.duration;
        let to_go = node.stop.to_go.max(tuning.goal_wait * (self.free_from - time));
        (time + tuning.greed * to_go) as f32 + node.effort
    }

    /// The bits of numbers that are not negative sort as the numbers do.
    fn enqueue(&mut self, priority: f32, node: usize, is_branch: bool) {
        self.queue.push(Reverse((priority.to_bits(), node as u32, is_branch)));
    }

    fn add(&mut self, parent: usize, (stop, x, effort): (Stop, &[f64], f64), tuning: &Tuning) {
        let (depth, effort) = (self.nodes[parent].depth + 1, self.nodes[parent].effort + effort as f32);
        let node = Node { stop, parent: parent as u32, depth, places: 0, effort };
        self.enqueue(self.priority(&node, tuning), self.nodes.len(), false);
        self.nodes.push(node);
        self.states.extend(x);
    }
}

impl Timed<'_> {
    /// A rough motion that keeps clear and ends in the goal, no earlier than `free_from` and before `to_beat`.
    pub(super) fn search(
        &mut self,
        moves: &mut Moves,
        [free_from, to_beat]: [f64; 2],
        tuning: &Tuning,
    ) -> Option<Guess> {
        let (problem, scales, duration) = (self.problem, self.scales, moves.duration);
        let (model, world, nx) = (problem.model(), problem.scene().world(), problem.model().states());
        let (still, bodies) = (world.still(), self.shapes.len());
        let root = Node { stop: moves.start(), parent: 0, depth: 0, places: 0, effort: 0.0 };
        let waits = world.settles().min(tuning.patience as f64 * duration).max(free_from);
        let latest = waits + 2.0 * root.stop.to_go + DETOUR_HORIZONS * scales.horizon;
        let depths = ((latest / duration) as usize).min(Problem::MAX_STEPS / moves.steps);
        let (nodes, states) = (vec![root], problem.start().to_vec());
        let mut tree = Tree { nodes, states, queue: BinaryHeap::new(), duration, free_from };
        tree.enqueue(0.0, 0, false);

        let (mut seen, mut places) = (HashSet::<u64, BuildHasherDefault<Unhashed>>::default(), Vec::new());
        let mut crowds = HashMap::<u64, usize, BuildHasherDefault<Unhashed>>::default();
        // For each depth, how many more nodes may be expanded on the reference and off it.
        let mut room = vec![[tuning.width; 2]; depths + 1];
        room.push([0, 0]);
        // The room that is kept fades towards ends that have less.
        let travel = scales.speed * duration;
        let ends = problem.clearances().map(|clearance| clearance.max(0.0) / 2.0);
        let mut x = [0.0; MAX_COMPONENTS];
        while let Some(Reverse((_, number, is_branch))) = tree.queue.pop() {
            let number = number as usize;
            let Node { stop, parent, depth, .. } = tree.nodes[number];
            let (depth, is_off, time) =
                (depth as usize, matches!(stop.way, Way::Off(_)), f64::from(depth) * duration);
            x[..nx].copy_from_slice(&tree.states[number * nx..][..nx]);
            let x = &x[..nx];
            if !is_branch {
                if room[depth][usize::from(is_off)] == 0 || time + stop.to_go >= to_beat {
                    continue;
                }
                let [key, area] = moves.cells(&stop, x, depth);
                let crowd = crowds.entry(area).or_default();
                if *crowd >= tuning.crowd || seen.contains(&key) {
                    continue;
                }
                let (first, before) = (places.len(), tree.nodes[parent as usize].places as usize);
                places.extend((0..bodies).map(|body| place_of(model, x, body)));
                let from = &tree.nodes[parent as usize].stop;
                let progress = from.step * model.dt() + from.gap;
                let near = (ends[0] + progress / duration * tuning.clearance * travel / 2.0)
                    .min(ends[1] + stop.to_go / duration * tuning.clearance * travel / 2.0);
                let clearance = near.min(tuning.clearance * travel) - TOLERANCE;
                let span = ([&places[before..], &places[first..]], [time - duration, time]);
                if number > 0 && !self.is_clear(is_off.then_some(&still), span, clearance) {
                    places.truncate(first);
                    continue;
                }
                seen.insert(key);
                *crowd += usize::from(is_off);
                room[depth][usize::from(is_off)] -= 1;
                tree.nodes[number].places = first as u32;
                let error = problem.goal_error(x);
                self.closest = self.closest.min(error);
                let has_ended = !is_off && stop.step == moves.reference.plan.len() as f64;
                if number > 0
                    && error <= problem.goal().tolerance
                    && time >= free_from
                    && (has_ended || self.stay.is_none())
                {
                    return Some(tree.motion(problem, moves, number, free_from));
                }
                self.stats.expansions += 1;
                if self.stats.expansions.is_multiple_of(EXPANSIONS_PER_LOOK) {
                    self.budget.clock.expansions.fetch_add(EXPANSIONS_PER_LOOK, Relaxed);
                    if !self.budget.allows() || tree.nodes.len() > tuning.most_nodes {
                        break;
                    }
                }
                if room[depth + 1][0] > 0 {
                    moves.along(&stop, x, |stop, x, effort| tree.add(number, (stop, x, effort), tuning));
                }
            }
            if !(is_off || is_branch) && moves.can_leave() {
                // These are dear, and not needed unless the way along the reference is barred.
                let priority = tree.priority(&tree.nodes[number], tuning) + (tuning.effort * duration) as f32;
                tree.enqueue(priority, number, true);
            } else if room[depth + 1][1] > 0 {
                moves.off(&stop, x, |stop, x, effort| tree.add(number, (stop, x, effort), tuning));
            }
        }
        None
    }

    /// Whether the bodies keep `clearance` from all that moves between two places, and keep out of a `still` world.
    fn is_clear(
        &mut self,
        still: Option<&World>,
        (places, times): ([&[Place]; 2], [f64; 2]),
        clearance: f64,
    ) -> bool {
        let world = self.problem.scene().world();
        let motions = || {
            self.shapes
                .iter()
                .zip(places[0].iter().zip(places[1]).map(|(from, to)| Motion::new(*from, *to, times)))
        };
        if still
            .is_some_and(|still| motions().any(|(shape, motion)| !still.is_clear(shape, &motion, -TOLERANCE)))
        {
            return false;
        }
        let blocker = motions().find_map(|(shape, motion)| world.mover_within(shape, &motion, clearance));
        blocker.inspect(|&obstacle| self.blockers.add(obstacle)).is_none()
    }
}

impl Tree {
    /// The moves from the start to `last`.
    fn motion(&self, problem: &Problem, moves: &Moves, last: usize, free_from: f64) -> Guess {
        let parent = |&node: &usize| (node > 0).then(|| self.nodes[node].parent as usize);
        let mut path: Vec<_> = std::iter::successors(Some(last), parent).collect();
        path.reverse();
        let (mut guess, nx) = (Guess::new(problem.model(), problem.start()), problem.model().states());
        guess.executable = true;
        for &[from, to] in path.array_windows() {
            let can_end_early = to == last && guess.duration() >= free_from;
            let stops = [from, to].map(|node| &self.nodes[node].stop);
            moves.write(stops, &self.states[to * nx..][..nx], can_end_early, &mut guess);
        }
        guess
    }
}
