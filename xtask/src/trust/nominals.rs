//! The action sets that the trust experiments are run on.

use std::f64::consts::PI;

use anyhow::{Result, bail};
use pas_dyn::{Kind, Model, Trajectory, robots};
use pas_param::{ActionSet, PiecewiseLinear, Scene, SetOptions};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

/// A kind of nominal motion, from rest under random actions.
#[derive(Clone, Copy, PartialEq)]
pub struct Family {
    pub robot: &'static str,
    pub steps: usize,
    pub feedback: bool,
    /// Where every angle starts.
    angle: f64,
    /// The share of each action's range, about its middle, that the nominal draws from.
    vigour: f64,
}

const fn cartpole(steps: usize, feedback: bool) -> Family {
    Family { robot: "cartpole", steps, feedback, angle: PI, vigour: 1.2 }
}

/// The paper's horizons of 0.75, 1.5 and 3 s, and a stabilised set.
pub const CARTPOLES: [Family; 4] =
    [cartpole(50, false), cartpole(100, false), cartpole(200, false), cartpole(100, true)];
pub const UNICYCLE: Family =
    Family { robot: "unicycle1_v0", steps: 40, feedback: false, angle: 0.5, vigour: 1.2 };
pub const QUADROTOR: Family =
    Family { robot: "quad3d_v0", steps: 50, feedback: true, angle: 0.0, vigour: 0.2 };

impl Family {
    /// The set about the first motion drawn that keeps its bounds.
    pub fn set(&self, knots: usize, seed: u64) -> Result<ActionSet> {
        let model = robots::build(self.robot, &[])?;
        let dims = model.spec().workspace_dims();
        let scene = Scene::new(&vec![-3.0; dims], &vec![3.0; dims], 0.0, vec![])?;
        let options = SetOptions::default().with_feedback(self.feedback);
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        for _ in 0..10_000 {
            let nominal = Trajectory::replay(&model, &self.start(&model), self.actions(&model, &mut random))?;
            let set = ActionSet::new(&model, &scene, nominal, &PiecewiseLinear::new(knots), &options)?;
            if set.violation(&vec![0.0; set.dimension()])? == 0.0 {
                return Ok(set);
            }
        }
        bail!("no random motion of {} keeps its bounds", self.robot)
    }

    fn start(&self, model: &Model) -> Vec<f64> {
        let angle = |kind| if kind == Kind::Angle { self.angle } else { 0.0 };
        let mut start: Vec<f64> = model.spec().states.iter().map(|state| angle(state.kind)).collect();
        if let Some(first) = model.spec().quaternion() {
            start[first + 3] = 1.0;
        }
        start
    }

    /// Straight lines between random values 15 steps apart, clipped to the bounds.
    fn actions(&self, model: &Model, random: &mut Xoshiro256PlusPlus) -> Vec<f64> {
        let bounds = &model.spec().actions;
        let mut draw = |_| 0.5 + self.vigour * random.random_range(-0.5..0.5);
        let knots: Vec<f64> = (0..(self.steps / 15 + 2) * bounds.len()).map(&mut draw).collect();
        let action = |index: usize| {
            let (step, j) = (index / bounds.len(), index % bounds.len());
            let [from, to] = [0, 1].map(|ahead| knots[(step / 15 + ahead) * bounds.len() + j]);
            let share = from + (to - from) * (step % 15) as f64 / 15.0;
            (bounds[j].min + share * (bounds[j].max - bounds[j].min)).clamp(bounds[j].min, bounds[j].max)
        };
        (0..self.steps * bounds.len()).map(action).collect()
    }
}
