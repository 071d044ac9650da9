//! Action sets joined end to start (the paper's eq. 19), and the questions that they answer.

mod closest;
mod condensed;
mod deviation;
mod error;
mod export;
mod programs;
mod reachable;
mod sample;

use std::ops::Range;
use std::sync::Arc;

use pas_dyn::{MAX_COMPONENTS, Model, Trajectory};
use pas_param::{ActionSet, finite};

pub use closest::Workspace;
use deviation::Deviation;
pub use error::QueryError;
pub use export::Export;
pub use reachable::Reachable;

/// A convex family of continuous motions from one start, through a chain of action sets.
///
/// Continuity is condensed away: each segment's δx₀ follows from the segments before it. So a point is
/// Γ = (δx₀, η₁, …, ηₗ), where δx₀ is the first segment's and is fixed by the start. Clones and
/// children share the segments.
///
/// Its answers are points of the polytope, as in the paper. For a nonlinear robot, check one with
/// [`zeta`](Self::zeta), or ask a [`PlanSet`](crate::PlanSet), which checks every answer.
#[derive(Clone, Debug)]
pub struct ComposedSet {
    root: Arc<Root>,
    segments: Vec<Arc<Segment>>,
}

#[derive(Debug)]
struct Root {
    model: Model,
    start: Vec<f64>,
}

#[derive(Debug)]
struct Segment {
    set: Arc<ActionSet>,
    /// Where the nominal before ends, less where this one starts. For the first, the start less that.
    gap: Vec<f64>,
    /// Its share of the chain's steps, of Γ and of the row numbers.
    steps: Range<usize>,
    knots: Range<usize>,
    rows: Range<usize>,
}

/// A point of a [`ComposedSet`], as the answer to a question about a target.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Point {
    /// Γ.
    pub coordinates: Vec<f64>,
    /// The last state of its motion in the linear model.
    pub end: Vec<f64>,
    /// ‖W (end − target)‖₂, with angles wrapped.
    pub distance: f64,
    /// The rows that stopped it, from which a similar question starts.
    active: Vec<usize>,
}

impl ComposedSet {
    /// The set with no segment, whose one motion stays at `start` for no steps.
    ///
    /// # Errors
    /// If `start` is not one finite state.
    pub fn root(model: &Model, start: &[f64]) -> Result<Self, QueryError> {
        finite("the start", start, model.states())?;
        Ok(Self {
            root: Arc::new(Root { model: model.clone(), start: start.to_vec() }),
            segments: Vec::new(),
        })
    }

    /// This set followed by `set` (eq. 23).
    ///
    /// The new nominal may start anywhere, usually at some [`Point::end`] of this set. Its angles must
    /// carry on from this set's without being wrapped, and its quaternion must keep the sign.
    ///
    /// # Errors
    /// If `set` is for another robot.
    pub fn append(&self, set: impl Into<Arc<ActionSet>>) -> Result<Self, QueryError> {
        let set = set.into();
        let (ours, theirs) = (self.model().spec(), set.model().spec());
        if !std::ptr::eq(ours, theirs) && ours != theirs {
            return Err(QueryError::OtherRobot { set: ours.name.clone(), segment: theirs.name.clone() });
        }
        let gap =
            self.nominal_end().iter().zip(set.nominal().state(0)).map(|(end, start)| end - start).collect();
        let following = |first: usize, length: usize| first..first + length;
        let segment = Segment {
            steps: following(self.steps(), set.steps()),
            knots: following(self.dimension(), set.dimension() - self.model().states()),
            rows: following(self.rows(), set.implicit().rows()),
            set,
            gap,
        };
        let segments = self.segments.iter().cloned().chain([Arc::new(segment)]).collect();
        Ok(Self { root: self.root.clone(), segments })
    }

    /// The robot.
    pub fn model(&self) -> &Model {
        &self.root.model
    }

    /// The state at which every motion starts.
    pub fn start(&self) -> &[f64] {
        &self.root.start
    }

    /// The action sets, in order.
    pub fn segments(&self) -> impl ExactSizeIterator<Item = &Arc<ActionSet>> + DoubleEndedIterator {
        self.segments.iter().map(|segment| &segment.set)
    }

    /// The number of steps in a motion.
    pub fn steps(&self) -> usize {
        self.segments.last().map_or(0, |last| last.steps.end)
    }

    /// The length of Γ.
    pub fn dimension(&self) -> usize {
        self.segments.last().map_or(self.model().states(), |last| last.knots.end)
    }

    /// The motion of Γ = `coordinates` in the linear model. For a linear robot it is a true motion.
    ///
    /// # Errors
    /// If `coordinates` has the wrong length, or it or its motion is not finite.
    pub fn trajectory(&self, coordinates: &[f64]) -> Result<Trajectory, QueryError> {
        finite("the coordinates", coordinates, self.dimension())?;
        let motion = self.motion(coordinates);
        finite("the motion of these coordinates", motion.as_flat().0, motion.as_flat().0.len())?;
        Ok(motion)
    }

    /// Each segment's own γ at Γ = `coordinates`.
    ///
    /// # Errors
    /// If `coordinates` has the wrong length or is not finite.
    pub fn gammas(&self, coordinates: &[f64]) -> Result<Vec<Vec<f64>>, QueryError> {
        finite("the coordinates", coordinates, self.dimension())?;
        let (deviation, nx) = (self.deviation(coordinates), self.model().states());
        let gamma = |(index, segment): (usize, &Arc<Segment>)| {
            [&deviation.of(self, index).0[..nx], &coordinates[segment.knots.clone()]].concat()
        };
        Ok(self.segments.iter().enumerate().map(gamma).collect())
    }

    /// The largest dynamics defect ζ among the segments at Γ = `coordinates`. It is 0 for a linear robot.
    ///
    /// # Errors
    /// As [`trajectory`](Self::trajectory).
    pub fn zeta(&self, coordinates: &[f64]) -> Result<f64, QueryError> {
        let mut largest: f64 = 0.0;
        for (set, gamma) in self.segments().zip(self.gammas(coordinates)?) {
            if !self.model().spec().linear {
                largest = largest.max(pas_trust::zeta_of(self.model(), &set.trajectory(&gamma)?)?);
            }
        }
        Ok(largest)
    }

    fn motion(&self, coordinates: &[f64]) -> Trajectory {
        self.deviation(coordinates).motion(self)
    }

    fn deviation(&self, coordinates: &[f64]) -> Deviation {
        let mut deviation = Deviation::default();
        deviation.roll_out(self, coordinates);
        deviation
    }

    /// Makes `coordinates` the Γ that has the set's start and no change to any knot.
    pub(crate) fn write_origin(&self, coordinates: &mut Vec<f64>) {
        coordinates.clear();
        coordinates.extend(self.segments.first().map_or(&[][..], |first| &first.gap));
        coordinates.resize(self.dimension(), 0.0);
    }

    fn rows(&self) -> usize {
        self.segments.last().map_or(0, |last| last.rows.end)
    }

    /// The index of the first segment that has a state at `step`. With no segment it is 0.
    fn segment_at(&self, step: usize) -> usize {
        self.segments.partition_point(|segment| segment.steps.end < step)
    }

    /// The state that the deviation at `step` is measured from.
    fn nominal_state(&self, step: usize) -> &[f64] {
        match self.segments.get(self.segment_at(step)) {
            Some(segment) => segment.set.nominal().state(step - segment.steps.start),
            None => self.start(),
        }
    }

    fn nominal_end(&self) -> &[f64] {
        self.segments.last().map_or(self.start(), |last| last.set.nominal().end())
    }

    fn check_target(&self, target: &[f64], weights: &[f64]) -> Result<(), QueryError> {
        finite("the target", target, self.model().states())?;
        Ok(finite("the weights", weights, self.model().states())?)
    }

    /// Completes a point from its coordinates and its last state.
    fn point(&self, coordinates: Vec<f64>, end: Vec<f64>, target: &[f64], weights: &[f64]) -> Point {
        let mut miss = [0.0; MAX_COMPONENTS];
        self.model().difference(target, &end, &mut miss);
        let distance =
            miss.iter().zip(weights).map(|(miss, weight)| (miss * weight).powi(2)).sum::<f64>().sqrt();
        Point { coordinates, end, distance, active: Vec::new() }
    }
}
