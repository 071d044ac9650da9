//! The sizes and speeds of a problem, measured by probing its robot. Every setting derives from them.

use pas_dyn::simd::F64s;
use pas_dyn::{Kind, MAX_COMPONENTS, Model};

use super::Problem;

/// The stages in a [`Scales::horizon`].
const STAGES_PER_HORIZON: f64 = 12.0;
/// Blocks of eight probes.
const BLOCKS: usize = 2;

#[derive(Clone, Debug)]
pub(crate) struct Scales {
    /// How far each state component ranges either way in a manoeuvre.
    pub span: Vec<f64>,
    /// How fast each state component can change.
    pub rate: Vec<f64>,
    /// How fast a point of the robot moves.
    pub speed: f64,
    /// The duration of one manoeuvre, such as reaching full speed or turning a corner.
    pub horizon: f64,
    /// The steps for which search and repair hold an action: one stage.
    pub hold: usize,
    /// The duration of a stage.
    pub stage: f64,
    pub heading: Option<Heading>,
    /// A few states, each followed by an action, from all over the robot's range.
    probes: Vec<f64>,
}

/// Found for a robot that always moves along one of its angles, as one on wheels does.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Heading {
    /// The angle's index in the state.
    pub angle: usize,
    /// The top speeds.
    pub forwards: f64,
    pub backwards: f64,
}

impl Scales {
    pub fn of(problem: &Problem) -> Self {
        let (spec, scene, (low, high)) = (problem.model().spec(), problem.scene(), problem.bounds());
        let positions = spec.positions();
        let extent = if positions > 0 { scene.extent() } else { 0.0 };
        let limit = |i: usize| match spec.states[i].kind {
            Kind::Angle => 1.5,
            Kind::Quaternion => 0.7,
            Kind::Position => f64::INFINITY,
            _ => (high[i] - low[i]) / 2.0,
        };
        let states = 0..spec.states.len();
        let mut span: Vec<_> =
            states.clone().map(|i| if limit(i).is_finite() { limit(i) } else { 1.0 }).collect();
        let (mut rate, mut horizon) = (vec![0.0; span.len()], None);
        let (mut heading, mut probes) = (None, Vec::new());
        // Loose bounds overstate the speeds that there is room to reach, so spans and rates settle together.
        for _ in 0..12 {
            heading = probe(problem, &span, &mut rate, &mut probes);
            let times = |kind| {
                states.clone().filter(move |&i| spec.states[i].kind == kind).map(|i| limit(i) / rate[i])
            };
            let crossing = extent / rate[..positions].iter().copied().fold(0.0, f64::max);
            let turning = times(Kind::Angle).chain(times(Kind::Quaternion));
            let slowest =
                times(Kind::Plain).chain(turning.clone()).filter(|time| time.is_finite()).reduce(f64::max);
            let room = turning
                .map(|time| 8.0 * time)
                .fold(if crossing > 0.0 { crossing } else { f64::INFINITY }, f64::min);
            let wanted = slowest.unwrap_or(room / 4.0).min(room).clamp(4.0 * spec.dt, 20_000.0 * spec.dt);
            let horizon = *horizon.insert(horizon.map_or(wanted, |before: f64| (before * wanted).sqrt()));
            let mut settled = (0.8..1.25).contains(&(horizon / wanted));
            for i in states.clone() {
                let reached = limit(i)
                    .min(rate[i] * horizon * if spec.states[i].kind == Kind::Plain { 1.5 } else { 1.0 });
                settled &= spec.states[i].kind != Kind::Plain || (reached - span[i]).abs() <= 0.2 * span[i];
                span[i] = reached;
            }
            if settled {
                break;
            }
        }
        let horizon = horizon.unwrap_or(spec.dt);
        // Coordinates of one vector share a scale, so that turning the scene changes nothing.
        for group in [0..positions, spec.quaternion().map_or(0..0, |first| first..first + 4)] {
            for values in [&mut span, &mut rate] {
                let largest = values[group.clone()].iter().copied().fold(0.0, f64::max);
                values[group.clone()].fill(largest);
            }
        }
        for i in states.clone().filter(|&i| !(span[i] > 0.0 && rate[i].is_normal())).collect::<Vec<_>>() {
            (span[i], rate[i]) = (1.0, horizon.recip());
        }
        if let Some(Heading { forwards, backwards, .. }) = heading {
            rate[..positions].fill(backwards.max(forwards));
        }
        let reach = spec.bodies.iter().map(|body| body.outer_radius()).sum::<f64>();
        let speed = if positions > 0 { rate[0] } else { (1.5 * reach).max(1e-3) / horizon };
        let hold = (horizon / STAGES_PER_HORIZON / spec.dt).round().max(1.0) as usize;
        Self { span, rate, speed, horizon, hold, stage: hold as f64 * spec.dt, heading, probes }
    }

    /// The fewest steps, of 1, 2, 4 and so on, that integrate `hold` of the robot's own to within `error`, as a share
    /// of what each component can change meanwhile.
    pub fn steps_for(&self, model: &Model, hold: usize, error: f64) -> usize {
        let (stage, [mut coarse, mut fine]) = (hold as f64 * model.dt(), [[0.0; MAX_COMPONENTS]; 2]);
        let mut steps = 1;
        for probe in self.probes.chunks_exact(model.states() + model.actions()).filter(|_| hold > 1) {
            let ((x, u), most) = (probe.split_at(model.states()), hold.min(16));
            model.hold(x, u, stage / most as f64, most, &mut fine);
            while steps < most {
                model.hold(x, u, stage / steps as f64, steps, &mut coarse);
                let square: f64 =
                    (0..x.len()).map(|i| ((coarse[i] - fine[i]) / (self.rate[i] * stage)).powi(2)).sum();
                if square <= error * error || !fine[..x.len()].iter().all(|value| value.is_finite()) {
                    break;
                }
                steps = (2 * steps).min(most);
            }
        }
        steps
    }
}

/// Sets each component's rate to √3 times its root mean square over a spread of states and actions,
/// which for a uniform spread is its largest value. Returns the [`Scales::heading`].
fn probe(problem: &Problem, span: &[f64], rate: &mut [f64], probes: &mut Vec<f64>) -> Option<Heading> {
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
                _ => (0_f64.max(low[i] + span[i]).min(high[i] - span[i]), span[i]),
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
