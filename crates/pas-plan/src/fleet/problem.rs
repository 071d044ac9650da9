//! Several robots in one scene, checked against one another.

use pas_dyn::{Kind, Model, Trajectory};
use pas_param::Scene;
use pas_param::geom::{Motion, Traffic, World};
use pas_param::scene::{place_of, shapes, tracks};

use crate::problem::{Goal, InputError, Problem, TOLERANCE};

/// Robots that share a scene and a time step. They start together and keep the scene's margin from one another.
/// One that has arrived stays at its last state until all have.
#[derive(Clone, Debug)]
pub struct Fleet {
    name: Option<String>,
    robots: Vec<Problem>,
}

impl Fleet {
    /// The most robots in a fleet.
    pub const MAX_ROBOTS: usize = 2000;

    /// Each robot is a model, a start and a goal. They are numbered from 0.
    ///
    /// # Errors
    /// As [`Problem::new`] for each robot. And if there are none or too many, their time steps differ, two start in
    /// contact, or two goals overlap by more than their tolerances can mend.
    pub fn new(
        scene: &Scene,
        robots: impl IntoIterator<Item = (Model, Vec<f64>, Goal)>,
    ) -> Result<Self, InputError> {
        let robots: Vec<_> = robots.into_iter().collect();
        if !(1..=Self::MAX_ROBOTS).contains(&robots.len()) {
            let fix = format!("a fleet has from 1 to {} robots", Self::MAX_ROBOTS);
            return Err(InputError::new("the number of robots", robots.len(), fix));
        }
        let dt = robots[0].0.dt();
        let checked = robots.into_iter().enumerate().map(|(number, (model, start, goal))| {
            if model.dt() != dt {
                let fix = format!("robot 0 has a dt of {dt}, so give robot {number} the same");
                return Err(InputError::new(format!("robots[{number}].parameters.dt"), model.dt(), fix));
            }
            if scene.dims() == 1 && !model.spec().bodies.is_empty() {
                return Err(InputError::new(
                    "environment.min",
                    scene.min(),
                    "bodies of a fleet need a plane or a space",
                ));
            }
            Problem::new(model, scene.clone(), &start, goal).map_err(|error| {
                let is_shared = error.key.contains("environment");
                InputError {
                    key: if is_shared { error.key } else { format!("robots[{number}].{}", error.key) },
                    ..error
                }
            })
        });
        let fleet = Self { name: None, robots: checked.collect::<Result<_, _>>()? };
        if let Some((first, second, depth)) = fleet.overlap(Problem::start, |_, _| TOLERANCE / 4.0) {
            let fix = format!(
                "robots {first} and {second} start {depth:.3e} inside each other's margin, so move one"
            );
            return Err(InputError::new(
                format!("robots[{second}].start"),
                fleet.robots[second].start(),
                fix,
            ));
        }
        if let Some((first, second, depth)) = fleet.overlap(Problem::target, goal_play) {
            let fix = format!(
                "the goals of robots {first} and {second} overlap by {depth:.3}, and both must stay there, so move one"
            );
            return Err(InputError::new(
                format!("robots[{second}].goal"),
                &fleet.robots[second].goal().state,
                fix,
            ));
        }
        Ok(fleet)
    }

    /// Names the fleet's problem, for plots and logs.
    #[must_use]
    pub fn with_name(self, name: &str) -> Self {
        Self { name: Some(name.into()), ..self }
    }

    /// The problem's name.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// Each robot's own problem, with the others taken away.
    pub fn robots(&self) -> &[Problem] {
        &self.robots
    }

    /// The workspace and its obstacles.
    pub fn scene(&self) -> &Scene {
        self.robots[0].scene()
    }

    /// The time step.
    pub fn dt(&self) -> f64 {
        self.robots[0].model().dt()
    }

    pub(super) fn no_traffic(&self) -> Traffic {
        Traffic::new(self.scene().min(), self.scene().max(), self.dt())
    }

    /// A world that holds only `traffic`.
    pub(super) fn only(&self, traffic: &Traffic) -> World {
        World::new(self.scene().dims(), self.scene().margin()).with_traffic(traffic.clone())
    }

    /// The first two robots whose bodies in `state` overlap by more than the sum of their `play`, and by how much.
    fn overlap(
        &self,
        state: fn(&Problem) -> &[f64],
        play: fn(&Problem, usize) -> f64,
    ) -> Option<(usize, usize, f64)> {
        let most_play = |robot: &Problem| {
            (0..robot.model().spec().bodies.len()).map(|body| play(robot, body)).fold(0.0, f64::max)
        };
        let mut traffic = self.no_traffic();
        for (number, robot) in self.robots.iter().enumerate() {
            let (model, mut found) = (robot.model(), None);
            for (body, shape) in shapes(model).iter().enumerate() {
                let motion = Motion::at(place_of(model, state(robot), body), 0.0);
                self.only(&traffic).contacts(shape, &motion, 0.0, |contact| {
                    let other = contact.obstacle - World::FIRST_ROBOT;
                    if -contact.gap > play(robot, body) + most_play(&self.robots[other]) {
                        found = Some((other, number, -contact.gap));
                    }
                });
            }
            if found.is_some() {
                return found;
            }
            let resting = Trajectory::new(model, state(robot).into(), Vec::new()).expect("it is one state");
            tracks(model, &resting).into_iter().for_each(|track| traffic.insert(number, track));
        }
        None
    }
}

/// How far the goal's tolerance lets any point of a body move from where the goal has it, to first order.
fn goal_play(robot: &Problem, body: usize) -> f64 {
    let (model, goal, nx) = (robot.model(), robot.goal(), robot.model().states());
    let (shape, mut jacobian) = (model.spec().bodies[body], vec![0.0; 7 * nx]);
    model.pose_jacobian_with_axis(robot.target(), body, &mut jacobian);
    let square = |i: usize| {
        let length =
            |first: usize| (first..first + 3).map(|row| jacobian[row * nx + i].powi(2)).sum::<f64>().sqrt();
        let gearing =
            length(0) + length(4) + jacobian[3 * nx + i].abs() * (shape.outer_radius() - shape.rounding());
        let most =
            if model.spec().states[i].kind == Kind::Angle { std::f64::consts::PI } else { f64::INFINITY };
        if gearing > 0.0 {
            (gearing * (goal.tolerance / goal.weight(model, i)).min(most)).powi(2)
        } else {
            0.0
        }
    };
    (0..nx).map(square).sum::<f64>().sqrt()
}
