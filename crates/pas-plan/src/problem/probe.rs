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

/// Sets each component's rate to √3 times its root mean square over a spread of states and actions,
/// which for a uniform spread is its largest value. Keeps a few of the states, each with its action, in `probes`.
pub(super) fn probe(
    problem: &Problem,
    span: &[f64],
    rate: &mut [f64],
    probes: &mut Vec<f64>,
) -> Option<Heading> {
    let (model, (low, high)) = (problem.model(), problem.bounds());
    let (spec, nx, nu) = (model.spec(), model.states(), model.actions());
    let mut lanes = vec![F64s::default(); BLOCKS * (2 * nx + nu)];
    let (states, rest) = lanes.split_at_mut(BLOCKS * nx);
    let (actions, next) = rest.split_at_mut(BLOCKS * nu);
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
