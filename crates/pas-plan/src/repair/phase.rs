//! One phase of a repair, as an optimal control problem on a mesh that the problem's scales give.

use pas_dyn::Model;
use pas_opt::{Cost, Margins, Mesh, Ocp};
use pas_param::Contacts;

use super::Guess;
use super::costs::{Arrival, PreferredMargin};
use super::tuning::TUNING;
use crate::problem::{Problem, Scales};

/// What a phase asks for.
#[derive(Clone, Copy)]
pub(crate) struct Phase {
    /// The robot's steps in a stage.
    pub hold: usize,
    /// If each stage may change its duration, the steps that it is integrated in.
    pub free_steps: Option<usize>,
    /// Whether a fixed phase takes each of the robot's steps, even where fewer would be nearly as exact.
    pub is_exact: bool,
    /// Scales the margins, from 0 to 1.
    pub caution: f64,
    /// The steps to cut the motion into, for each that it now lasts.
    pub stretch: f64,
}

impl Phase {
    /// On the robot's own time step.
    pub fn fixed(hold: usize, caution: f64) -> Self {
        Self { hold, free_steps: None, is_exact: true, caution, stretch: 1.0 }
    }

    /// With free time.
    pub fn free(hold: usize, steps: usize, caution: f64) -> Self {
        Self { free_steps: Some(steps), ..Self::fixed(hold, caution) }
    }

    /// The free phase for `guess`, with as few stages and steps as will show its shape.
    pub fn coarse(model: &Model, scales: &Scales, guess: &Guess) -> Self {
        let plain = scales.stage * TUNING.free_stage;
        let stage = plain * (guess.duration() / plain / TUNING.many_stages).sqrt().max(1.0);
        let hold = (stage.min(guess.duration() / TUNING.few_stages) / model.dt()).round().max(1.0) as usize;
        Self::free(hold, scales.steps_for(model, hold, TUNING.integration_error), 1.0)
    }

    /// The way to the problem's goal in so many stages, with no objective but its preferred margin.
    pub fn ocp<'a>(self, problem: &'a Problem, scales: &Scales, stages: usize) -> Ocp<'a> {
        let mesh = self.mesh(problem, scales, stages);
        let objective = self.preference(problem, scales, stages).into_iter().collect();
        let goal = Box::new(Arrival { problem, share: 0.9 - 0.6 * self.caution });
        Ocp { model: problem.model(), constraints: problem.constraints(), goal, objective, mesh }
    }

    /// The preferred margin fades towards a start or a goal that lies within it.
    fn preference<'a>(
        self,
        problem: &Problem,
        scales: &Scales,
        stages: usize,
    ) -> Option<(f64, Box<dyn Cost + 'a>)> {
        let length = problem.scene().preferred_margin() - problem.scene().margin();
        let contacts = (length > 0.0).then(|| Contacts::new(problem.model(), problem.scene()))??;
        let share = self.hold as f64 / scales.hold as f64;
        let ([first, last], climb) = (problem.clearances(), scales.speed * scales.stage * share / 4.0);
        let room = |k: usize| (first + climb * k as f64).min(last + climb * (stages - k) as f64);
        let shares = (0..=stages).map(|k| (room(k) / length).clamp(0.0, 1.0)).collect();
        let margins = Margins { length, shares, ..Margins::default() };
        Some((TUNING.preference * share, Box::new(PreferredMargin { contacts, margins })))
    }

    /// A state's unit is its change in a stage at full rate, within its span, and an action's is half its range.
    fn mesh(self, problem: &Problem, scales: &Scales, stages: usize) -> Mesh {
        let (Self { hold, free_steps, caution, .. }, spec) = (self, problem.model().spec());
        let stage = hold as f64 * spec.dt;
        let substeps = free_steps.unwrap_or_else(|| {
            if self.is_exact { hold } else { scales.steps_for(problem.model(), hold, TUNING.fixed_error) }
        });
        // A free phase keeps some action in hand, for the phase that puts it on the robot's time step.
        let (reserve, stretches) = if free_steps.is_some() {
            (TUNING.action_margin * caution, [TUNING.shortest, TUNING.longest])
        } else {
            (0.0, [1.0; 2])
        };
        let halves = || spec.actions.iter().map(|action| (action.max - action.min) / 2.0);
        let limits = spec
            .actions
            .iter()
            .zip(halves())
            .map(|(u, half)| [u.min + reserve * half, u.max - reserve * half]);
        let inputs = halves().map(|half| if half > 0.0 { half } else { 1.0 }).chain([stage]);
        let changes = (0..spec.states.len())
            .map(|i| (scales.rate[i] * stage).min(if scales.travels[i] { f64::MAX } else { scales.span[i] }));
        let unit: Vec<_> = changes.chain(inputs).collect();
        let sway = (stages as f64 * stage / scales.horizon / TUNING.long_motion).max(1.0);
        let damping = |(i, unit): (usize, &f64)| {
            let spans = if scales.travels.get(i) == Some(&true) { sway } else { 1.0 };
            scales.span.get(i).map_or(1.0, |span| TUNING.state_damping * (unit / (spans * span)).powi(2))
        };
        Mesh {
            stages,
            substeps,
            jacobian_steps: scales.steps_for(problem.model(), hold, TUNING.jacobian_error).min(substeps),
            held: hold > 1 || free_steps.is_some(),
            start_time: 0.0,
            anchored: scales.locator.carriers.clone(),
            damping: unit.iter().enumerate().map(damping).collect(),
            unit,
            limits: limits.chain([stretches.map(|stretch| stretch * stage)]).collect(),
            margins: self.margins(problem, scales, stages),
            stiffness: TUNING.stiffness * (stage / scales.stage).powi(2),
            length: scales.speed * stage,
            risky_depth: scales.speed * scales.stage / 2.0,
        }
    }

    /// The margins fade towards a start or a goal that is close to a bound or an obstacle.
    fn margins(self, problem: &Problem, scales: &Scales, stages: usize) -> Margins {
        let ((low, high), positions) = (problem.bounds(), problem.model().spec().positions());
        let length = TUNING.clearance * self.caution * scales.speed * scales.stage;
        let margin = |i: usize| {
            if i < positions { length } else { TUNING.bound_margin * self.caution * scales.span[i] }
        };
        let states: Vec<_> = (0..low.len()).map(|i| margin(i).min((high[i] - low[i]) / 4.0)).collect();
        let room = |x: &[f64], clearance: f64| {
            let shares =
                problem.excesses(x).filter(|&(i, _)| states[i] > 0.0).map(|(i, excess)| -excess / states[i]);
            (shares.fold(clearance / length, f64::min) / 2.0).max(0.0)
        };
        let [first, last] = problem.clearances();
        let (first, last) = (room(problem.start(), first), room(problem.target(), last));
        let ramp = |stages: usize| (stages as f64 / TUNING.fade_stages).powi(2);
        let shares = (0..=stages).map(|k| (first + ramp(k)).min(last + ramp(stages - k)).min(1.0)).collect();
        Margins {
            length,
            states,
            scaled: TUNING.clearance * self.caution * scales.hold as f64 / self.hold as f64,
            shares,
        }
    }
}
