//! A user's guess at a plan.

use pas_dyn::{Model, Trajectory};
use pas_param::Scene;

use crate::problem::{InputError, Problem};

/// A rough motion to start from, such as another planner's path or plan. It need not be valid, nor begin and end
/// quite at the start and the goal.
#[derive(Clone, Debug, PartialEq)]
pub struct Waypoints {
    pub(crate) points: Vec<Vec<f64>>,
    pub(crate) actions: Vec<Vec<f64>>,
}

impl Waypoints {
    /// A path. Each point gives the first components of a state: the position, and perhaps the heading or more.
    /// A robot with no position needs whole states.
    pub fn new(points: impl IntoIterator<Item = impl AsRef<[f64]>>) -> Self {
        Self { points: points.into_iter().map(|point| point.as_ref().into()).collect(), actions: Vec::new() }
    }

    /// Adds the action between each two points, which must then be whole states, one time step apart.
    #[must_use]
    pub fn with_actions(self, actions: impl IntoIterator<Item = impl AsRef<[f64]>>) -> Self {
        Self { actions: actions.into_iter().map(|action| action.as_ref().into()).collect(), ..self }
    }

    pub(crate) fn check(&self, model: &Model) -> Result<(), InputError> {
        let (name, nx, count) = (&model.spec().name, model.states(), self.points.len());
        if !(1..=Problem::MAX_STEPS + 1).contains(&count) {
            let fix = format!("give from 1 to {}", Problem::MAX_STEPS + 1);
            return Err(InputError::new("the number of the guess's points", count, fix));
        }
        if ![0, count - 1].contains(&self.actions.len()) {
            let fix = format!("give none, or {} for its {count} states", count - 1);
            return Err(InputError::new("the number of the guess's actions", self.actions.len(), fix));
        }
        let least = Some(model.spec().positions()).filter(|&least| least > 0 && self.actions.is_empty());
        let lists = [
            ("point", &self.points, self.points[0].len().clamp(least.unwrap_or(nx), nx)),
            ("action", &self.actions, model.actions()),
        ];
        for (kind, rows, size) in lists {
            let fits = |row: &Vec<f64>| {
                row.len() == size && row.iter().all(|value| value.abs() <= Scene::MAX_MAGNITUDE)
            };
            if let Some(index) = rows.iter().position(|row| !fits(row)) {
                let (row, fix) =
                    (&rows[index], format!("for a {name}, give {size} finite numbers within ±1e12"));
                return Err(InputError::new(
                    format!("{kind} {index} of the guess"),
                    &row[..row.len().min(64)],
                    fix,
                ));
            }
        }
        Ok(())
    }
}

impl From<&Trajectory> for Waypoints {
    fn from(plan: &Trajectory) -> Self {
        Self::new(plan.states()).with_actions(plan.actions())
    }
}
