//! Stepping a robot from a spread of states, to see how it moves.

use pas_dyn::Kind;
use pas_dyn::simd::F64s;

use super::Problem;

/// Blocks of eight probes.
const BLOCKS: usize = 2;

/// Found for a robot that always moves along one of its angles, as one on wheels does.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Heading {
    /// The angle's index in the state.
    pub angle: usize,
    /// The top speeds.
    pub forwards: f64,
    pub backwards: f64,
}

/// A spread of states within `span`, followed by actions, and then by room for as many states again.
fn spread(problem: &Problem, span: &[f64]) -> Vec<F64s> {
    let (model, (low, high)) = (problem.model(), problem.bounds());
    let (spec, nx, nu) = (model.spec(), model.states(), model.actions());
    let mut lanes = vec![F64s::default(); BLOCKS * (2 * nx + nu)];
    let (states, actions) = lanes.split_at_mut(BLOCKS * nx);
    // Each coordinate takes sixteen evenly spaced values in (−1, 1), in an order of its own.
    let spread = |coordinate: usize, block: usize, middle: f64, half: f64| {
        let rank = |probe: usize| {
            (probe * (2 * coordinate + 1) + probe * probe * 2 * (coordinate % 3) + 5 * coordinate) % 16
        };
        F64s(std::array::from_fn(|lane| middle + half * (rank(8 * block + lane) as f64 - 7.5) / 8.0))
    };
    for block in 0..BLOCKS {
        for i in 0..nx {
            let (middle, half) = match spec.states[i].kind {
                Kind::Position => (problem.start()[i], 0.0),
                Kind::Angle if (high[i] - low[i]).is_finite() => {
                    ((low[i] + high[i]) / 2.0, (high[i] - low[i]) / 2.0)
                }
                Kind::Angle => (0.0, std::f64::consts::PI),
                Kind::Quaternion => (0.0, 1.0),
                _ => (middle(problem, i).max(low[i] + span[i]).min(high[i] - span[i]), span[i]),
            };
            states[block * nx + i] = spread(i, block, middle, half);
        }
        if let Some(first) = spec.quaternion() {
            let quaternion = &mut states[block * nx + first..][..4];
            for lane in 0..F64s::LANES {
                let length = quaternion.iter().map(|q| q.0[lane].powi(2)).sum::<f64>().sqrt();
                quaternion.iter_mut().for_each(|q| q.0[lane] /= length);
            }
        }
        for (j, limits) in spec.actions.iter().enumerate() {
            actions[block * nu + j] =
                spread(nx + j, block, (limits.min + limits.max) / 2.0, (limits.max - limits.min) / 2.0);
        }
    }
    lanes
}

/// How far the components with no bounds get from where they began, under a spread of steady actions: √3 times the
/// root mean square of each rollout's furthest point. Drag and saturation limit them as they do the real robot.
pub(super) struct Excursions {
    components: Vec<usize>,
    lanes: Vec<F64s>,
    /// Where each component began and its furthest since, in each block.
    tracks: Vec<[F64s; 2]>,
    /// The result for each component, after each step so far.
    history: Vec<f64>,
}

impl Excursions {
    /// Longer excursions are extrapolated.
    const MOST_STEPS: usize = 400;

    /// `span` must be zero for the `components`.
    pub fn new(problem: &Problem, span: &[f64], components: Vec<usize>) -> Self {
        let lanes = if components.is_empty() { Vec::new() } else { spread(problem, span) };
        let began = |i: usize| (0..BLOCKS).map(move |block| block * span.len() + i);
        let tracks =
            components.iter().flat_map(|&i| began(i)).map(|at| [lanes[at], F64s::default()]).collect();
        Self { components, lanes, tracks, history: Vec::new() }
    }

    /// Each component with its excursion within `time`.
    pub fn within(&mut self, problem: &Problem, time: f64) -> impl Iterator<Item = (usize, f64)> {
        let (wanted, count) = ((time / problem.model().dt()).ceil(), self.components.len());
        let steps = (wanted as usize).clamp(1, Self::MOST_STEPS);
        while self.history.len() < steps * count {
            self.step(problem);
        }
        let reached = self.history[(steps - 1) * count..].iter().map(move |far| far * wanted / steps as f64);
        self.components.iter().copied().zip(reached)
    }

    fn step(&mut self, problem: &Problem) {
        let (model, nx) = (problem.model(), problem.model().states());
        let (states, rest) = self.lanes.split_at_mut(BLOCKS * nx);
        let (actions, next) = rest.split_at_mut(BLOCKS * model.actions());
        model.step_lanes(states, actions, next);
        for ((state, next), bounds) in states.iter_mut().zip(&*next).zip(model.spec().states.iter().cycle()) {
            state.0 = next.0.map(|value| value.clamp(bounds.min, bounds.max));
        }
        for (&i, tracks) in self.components.iter().zip(self.tracks.chunks_exact_mut(BLOCKS)) {
            let mut sum = 0.0;
            for (block, [began, furthest]) in tracks.iter_mut().enumerate() {
                for lane in 0..F64s::LANES {
                    let off = (states[block * nx + i].0[lane] - began.0[lane]).abs();
                    furthest.0[lane] = furthest.0[lane].max(if off < 1e30 { off } else { 0.0 });
                    sum += furthest.0[lane].powi(2);
                }
            }
            self.history.push((3.0 * sum / (BLOCKS * F64s::LANES) as f64).sqrt());
        }
    }
}

/// Sets each component's rate to √3 times its root mean square over a spread of states and actions,
/// which for a uniform spread is its largest value. Keeps a few of the states, each with its action, in `probes`.
pub(super) fn probe(
    problem: &Problem,
    span: &[f64],
    rate: &mut [f64],
    probes: &mut Vec<f64>,
) -> Option<Heading> {
    let model = problem.model();
    let (spec, nx, nu) = (model.spec(), model.states(), model.actions());
    let mut lanes = spread(problem, span);
    let (states, rest) = lanes.split_at_mut(BLOCKS * nx);
    let (actions, next) = rest.split_at_mut(BLOCKS * nu);
    model.step_lanes(states, actions, next);
    probes.clear();
    for lane in [2, 3, 5] {
        probes.extend(states[..nx].iter().chain(&actions[..nu]).map(|lanes| lanes.0[lane]));
    }
    for i in 0..nx {
        let changes =
            (0..BLOCKS).flat_map(|block| next[block * nx + i].0.iter().zip(states[block * nx + i].0));
        let squares =
            changes.map(|(after, before)| (after - before).powi(2)).filter(|square| square.is_finite());
        rate[i] = (squares.sum::<f64>() * 3.0 / (BLOCKS * F64s::LANES) as f64).sqrt() / spec.dt;
    }
    let angle = spec.states.iter().position(|c| c.kind == Kind::Angle).filter(|_| spec.positions() == 2)?;
    let mut speeds = [0.0_f64; 2];
    for (x, next) in states.chunks_exact(nx).zip(next.chunks_exact(nx)) {
        for lane in 0..F64s::LANES {
            let ([vx, vy], (sin, cos)) =
                ([0, 1].map(|i| (next[i].0[lane] - x[i].0[lane]) / spec.dt), x[angle].0[lane].sin_cos());
            if (vy * cos - vx * sin).abs() > 0.05 * rate[0].max(rate[1]) {
                return None;
            }
            speeds = [speeds[0].max(-vx * cos - vy * sin), speeds[1].max(vx * cos + vy * sin)];
        }
    }
    (speeds[0].max(speeds[1]) > 0.0).then_some(Heading { angle, forwards: speeds[1], backwards: speeds[0] })
}

/// Where a component with no meaning of its own is probed: around the start and the goal.
fn middle(problem: &Problem, i: usize) -> f64 {
    let is_free = problem.goal().weight(problem.model(), i) == 0.0;
    if is_free { problem.start()[i] } else { (problem.start()[i] + problem.target()[i]) / 2.0 }
}
