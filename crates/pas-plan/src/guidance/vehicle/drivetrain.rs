//! How a robot's coordinates set its speed and its rate of turn, found by probing its equations.

use pas_dyn::{Kind, MAX_COMPONENTS, Model};

use super::plane::Vec2;
use crate::problem::Scales;

/// The steering positions at which the curvature is measured.
const STEERING_PROBES: usize = 33;
/// Drag may take this share of the acceleration at the top speed that is planned for.
const DRAG_SHARE: f64 = 0.75;

/// A state and an action.
#[derive(Clone)]
pub(crate) struct Sample {
    pub x: Vec<f64>,
    pub u: Vec<f64>,
}

impl Sample {
    pub fn set(&mut self, slot: Slot, value: f64) {
        match slot {
            Slot::State(i) => self.x[i] = value,
            Slot::Action(j) => self.u[j] = value,
            Slot::Constant => {}
        }
    }

    pub fn rates(&self, model: &Model) -> [f64; MAX_COMPONENTS] {
        let mut rates = [0.0; MAX_COMPONENTS];
        model.derivative(&self.x, &self.u, &mut rates[..self.x.len()]);
        rates
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Slot {
    State(usize),
    Action(usize),
    /// Stands for the speed of a robot that has only one. Its value is 1.
    Constant,
}

/// How an action moves a state in one step: to `keep` · state + `gain` · action + `bias`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Actuator {
    pub action: usize,
    pub keep: f64,
    pub gain: f64,
    pub bias: f64,
}

/// One of the two coordinates that the speed and the rate of turn depend on.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Channel {
    pub slot: Slot,
    pub range: [f64; 2],
    /// How fast it can fall and rise. An action can jump.
    pub rates: [f64; 2],
    /// For a state that one action drives directly.
    pub actuator: Option<Actuator>,
}

/// The channels' values along one curve, which at a speed s are `fixed` + s · `scaled`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Setpoints {
    pub fixed: [f64; 2],
    pub scaled: [f64; 2],
}

impl Setpoints {
    pub fn at(&self, speed: f64) -> [f64; 2] {
        [0, 1].map(|j| self.fixed[j] + speed * self.scaled[j])
    }
}

#[derive(Clone, Debug)]
enum Linkage {
    /// The channels are these linear functions of the speed and the rate of turn, as a pair of wheels is.
    Differential([[f64; 2]; 2]),
    /// The first channel sets the speed and the second the curvature. Each row has a curvature, the second
    /// channel there, and the first for a unit of speed. The curvatures rise.
    Steered(Vec<[f64; 3]>),
}

#[derive(Clone, Debug)]
pub(crate) struct Drivetrain {
    /// The heading's index in the state.
    pub heading: usize,
    pub channels: [Channel; 2],
    linkage: Linkage,
}

impl Drivetrain {
    /// The drivetrain of a robot in the plane that always moves along its first angle.
    pub fn of(model: &Model, scales: &Scales) -> Option<Self> {
        let spec = model.spec();
        let heading = spec.states.iter().position(|c| c.kind == Kind::Angle);
        let heading = heading.filter(|&i| spec.positions() == 2 && spec.states[i].max.is_infinite())?;
        let mut probe = Probe { model, heading, sample: Self::rest(model) };
        let mut channels = probe.channels(scales)?;
        let linkage = probe.differential(&channels).or_else(|| probe.steered(&mut channels))?;
        channels.iter_mut().for_each(|channel| probe.actuate(channel, scales));
        Some(Self { heading, channels, linkage })
    }

    /// Every coordinate as near to zero as its bounds allow.
    pub fn rest(model: &Model) -> Sample {
        let least = |c: &pas_dyn::Coordinate| 0_f64.clamp(c.min, c.max);
        let spec = model.spec();
        Sample { x: spec.states.iter().map(least).collect(), u: spec.actions.iter().map(least).collect() }
    }

    /// The least and the greatest curvature, if the robot steers.
    pub fn curvatures(&self) -> Option<[f64; 2]> {
        match &self.linkage {
            Linkage::Differential(_) => None,
            Linkage::Steered(rows) => Some([rows[0][0], rows[rows.len() - 1][0]]),
        }
    }

    /// The channels on the curve that has this way and this change of heading for each unit of speed.
    #[inline]
    pub fn setpoints(&self, advance: f64, turn: f64) -> Setpoints {
        match &self.linkage {
            Linkage::Differential(rows) => {
                Setpoints { fixed: [0.0; 2], scaled: rows.map(|row| row[0] * advance + row[1] * turn) }
            }
            Linkage::Steered(rows) => {
                let curvature = turn / advance;
                let next = rows.partition_point(|row| row[0] < curvature).clamp(1, rows.len() - 1);
                let (low, high) = (rows[next - 1], rows[next]);
                let between =
                    |i: usize| low[i] + (curvature - low[0]) / (high[0] - low[0]) * (high[i] - low[i]);
                Setpoints { fixed: [0.0, between(1)], scaled: [advance * between(2), 0.0] }
            }
        }
    }

    /// The lowest and the highest signed speed at which `setpoints` keep the channels' bounds.
    #[inline]
    pub fn speeds(&self, setpoints: &Setpoints) -> [f64; 2] {
        let mut speeds = [f64::NEG_INFINITY, f64::INFINITY];
        for (channel, scaled) in self.channels.iter().zip(setpoints.scaled) {
            if scaled.abs() > 1e-12 {
                let [a, b] = channel.range.map(|bound| bound / scaled);
                speeds = [speeds[0].max(a.min(b)), speeds[1].min(a.max(b))];
            }
        }
        speeds
    }

    /// The curvature that state `x` steers, if the steering is a state.
    pub fn steered_in(&self, x: &[f64]) -> Option<f64> {
        let (Linkage::Steered(rows), Slot::State(i)) = (&self.linkage, self.channels[1].slot) else {
            return None;
        };
        let outside = |pair: &&[[f64; 3]]| ((x[i] - pair[0][1]) * (x[i] - pair[1][1])).max(0.0);
        let pair = rows.windows(2).min_by(|a, b| outside(a).total_cmp(&outside(b)))?;
        Some(pair[0][0] + (x[i] - pair[0][1]) / (pair[1][1] - pair[0][1]) * (pair[1][0] - pair[0][0]))
    }

    pub fn write(&self, values: [f64; 2], sample: &mut Sample) {
        self.channels.iter().zip(values).for_each(|(channel, value)| sample.set(channel.slot, value));
    }
}

struct Probe<'a> {
    model: &'a Model,
    heading: usize,
    sample: Sample,
}

/// A value well inside `range`, and away from zero.
fn inside([low, high]: [f64; 2], share: f64) -> f64 {
    let least = 0_f64.clamp(low, high);
    least + share * (if high >= -low { high } else { low } - least)
}

fn close(a: f64, b: f64) -> bool {
    (a - b).abs() <= 1e-6 * (a.abs() + b.abs()) + 1e-12
}

impl Probe<'_> {
    /// The speed along the heading, the rate of turn, and the speed across the heading.
    fn twist(&self) -> [f64; 3] {
        let rates = self.sample.rates(self.model);
        let velocity = Vec2::new(rates[0], rates[1]).seen_along(Vec2::polar(self.sample.x[self.heading]));
        [velocity.x, rates[self.heading], velocity.y]
    }

    fn twist_at(&mut self, channels: &[Channel; 2], values: [f64; 2]) -> [f64; 3] {
        channels.iter().zip(values).for_each(|(channel, value)| self.sample.set(channel.slot, value));
        self.twist()
    }

    /// The coordinates that change the twist, unless there are more than two or the robot slips sideways.
    fn channels(&mut self, scales: &Scales) -> Option<[Channel; 2]> {
        let spec = self.model.spec();
        let states = (2..spec.states.len()).filter(|&i| i != self.heading).map(|i| {
            let bound = |bound: f64| if bound.is_finite() { bound } else { scales.span[i].copysign(bound) };
            (Slot::State(i), [spec.states[i].min, spec.states[i].max].map(bound))
        });
        let actions = spec.actions.iter().enumerate().map(|(j, c)| (Slot::Action(j), [c.min, c.max]));
        let candidates: Vec<_> = states.chain(actions).collect();
        for (k, &(slot, range)) in candidates.iter().enumerate() {
            self.sample.set(slot, inside(range, 0.4 + 0.2 / (k + 1) as f64));
        }
        let plain = self.twist();
        let same = |twist: [f64; 3]| {
            (0..3).all(|i| (twist[i] - plain[i]).abs() <= 1e-6 * (plain[0].abs() + plain[i].abs()))
        };
        self.sample.x[self.heading] = 0.7;
        if !same(self.twist()) || plain[2].abs() > 1e-6 * plain[0].abs() {
            return None;
        }
        self.sample.x[self.heading] = 0.0;
        let channel = |slot, range| Channel { slot, range, rates: [f64::INFINITY; 2], actuator: None };
        let mut found = Vec::new();
        for (k, &(slot, range)) in candidates.iter().enumerate() {
            self.sample.set(slot, inside(range, 0.2));
            if !same(self.twist()) {
                found.push(channel(slot, range));
            }
            self.sample.set(slot, inside(range, 0.4 + 0.2 / (k + 1) as f64));
        }
        match found[..] {
            [turning] => Some([channel(Slot::Constant, [1.0; 2]), turning]),
            [first, second] => Some([first, second]),
            _ => None,
        }
    }

    fn differential(&mut self, channels: &[Channel; 2]) -> Option<Linkage> {
        let [a, b] = [self.twist_at(channels, [1.0, 0.0]), self.twist_at(channels, [0.0, 1.0])];
        let constant = channels[0].slot == Slot::Constant;
        let b = if constant { [0, 1, 2].map(|i| b[i] - a[i]) } else { b };
        let values = [inside(channels[0].range, 0.7), inside(channels[1].range, 0.3)];
        let twist = self.twist_at(channels, values);
        let determinant = a[0] * b[1] - a[1] * b[0];
        ((0..2).all(|i| close(twist[i], a[i] * values[0] + b[i] * values[1])) && determinant.is_normal())
            .then(|| {
                Linkage::Differential([[b[1], -b[0]], [-a[1], a[0]]].map(|r| r.map(|e| e / determinant)))
            })
    }

    /// Puts first the channel that scales the whole twist, and measures the curvature along the other.
    fn steered(&mut self, channels: &mut [Channel; 2]) -> Option<Linkage> {
        let mut scales_all = |channels: &[Channel; 2]| {
            let [speed, steering] = channels.map(|channel| inside(channel.range, 0.6));
            let [whole, half] = [1.0, 0.5].map(|share| self.twist_at(channels, [share * speed, steering]));
            channels[0].slot == Slot::Constant || (0..2).all(|i| close(whole[i], 2.0 * half[i]))
        };
        if !scales_all(channels) {
            channels.swap(0, 1);
            scales_all(channels).then_some(())?;
        }
        let (speed, [low, high]) = (inside(channels[0].range, 0.6), channels[1].range);
        let mut rows: Vec<_> = (0..STEERING_PROBES)
            .map(|k| {
                let steering = low + (high - low) * k as f64 / (STEERING_PROBES - 1) as f64;
                let [advance, turn, _] = self.twist_at(channels, [speed, steering]);
                [turn / advance, steering, speed / advance]
            })
            .collect();
        // A wheel that steers to a right angle or beyond has no finite curvature there.
        let straight = rows[STEERING_PROBES / 2][2];
        rows.retain(|row| (0.0..8.0).contains(&(row[2] / straight)) && row[0].abs() < 1e6);
        if rows.first()?[0] > rows.last()?[0] {
            rows.reverse();
        }
        let both_ways = rows[0][0] < 0.0 && rows[rows.len() - 1][0] > 0.0;
        (both_ways && rows.is_sorted_by(|a, b| a[0] < b[0])).then_some(Linkage::Steered(rows))
    }

    /// Measures how fast a channel that is a state can change, and finds the one action that drives it.
    fn actuate(&mut self, channel: &mut Channel, scales: &Scales) {
        let (Slot::State(i), model) = (channel.slot, self.model) else { return };
        let step = |sample: &Sample| {
            let mut next = [0.0; MAX_COMPONENTS];
            model.step(&sample.x, &sample.u, &mut next[..sample.x.len()]);
            next[i]
        };
        let mut sample = Drivetrain::rest(model);
        let (plain, mut drivers) = (step(&sample), Vec::new());
        for (j, limits) in model.spec().actions.iter().enumerate() {
            let before = std::mem::replace(&mut sample.u[j], inside([limits.min, limits.max], 1.0));
            let gain = (step(&sample) - plain) / (sample.u[j] - before);
            sample.u[j] = before;
            drivers.extend(gain.is_normal().then_some((j, gain)));
        }
        let rest = std::mem::replace(&mut sample.x[i], inside(channel.range, 1.0));
        let (keep, dt) = ((step(&sample) - plain) / (sample.x[i] - rest), model.dt());
        channel.rates = [0.5 * scales.rate[i]; 2];
        let [(action, gain)] = drivers[..] else { return };
        let (limits, bias) = (&model.spec().actions[action], plain - keep * rest - gain * sample.u[action]);
        let [a, b] = [limits.min, limits.max].map(|limit| gain * limit + bias);
        let (pushes, drag) = ([-a.min(b), a.max(b)], (1.0 - keep).max(0.0));
        // An action that reaches the state only through another one moves it by far less in a step.
        if pushes[0].min(pushes[1]) > 0.0 && pushes[0].max(pushes[1]) > 0.3 * scales.rate[i] * dt {
            let reach = pushes.map(|push| DRAG_SHARE * push / drag);
            channel.range = [channel.range[0].max(-reach[0]), channel.range[1].min(reach[1])];
            channel.rates =
                [pushes[0] + drag * channel.range[0], pushes[1] - drag * channel.range[1]].map(|r| r / dt);
            channel.actuator = Some(Actuator { action, keep, gain, bias });
        }
    }
}
