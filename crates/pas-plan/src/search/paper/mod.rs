//! The published algorithm (the paper's section IV), as a strategy of the search loop.

mod adapt;
mod guided;
mod record;
mod segment;
mod steer;
pub mod study;
mod tuning;
mod window;

use std::f64::consts::PI;
use std::time::Instant;

use pas_dyn::{Kind, MAX_COMPONENTS, Trajectory};
use pas_solve::Limits;
use rand::RngExt;

use crate::options::{PaperSettings, Rng};
use crate::problem::Problem;
use crate::repair::Guess;
use crate::search::{Context, PlanError, Strategy};
use crate::sets::{ComposedSet, Point, QueryError};
use adapt::Event;
pub(crate) use guided::Guided;
pub use record::PaperRecord;
use record::Timings;
use steer::Steering;

/// The most entries in a node's LP, and in all the tree's maps. They keep a search within its memory.
const MOST_LP_ENTRIES: usize = 8_000_000;
const MOST_MAP_ENTRIES: usize = 40_000_000;
const TARGET_DRAWS: usize = 16;
/// How far from the seed towards its node's nominal each attempt to steer starts.
const RETREATS: [f64; 3] = [0.0, 0.5, 1.0];

struct Node {
    /// C_v.
    set: ComposedSet,
    /// x̂_v: the state of its terminal set that is closest to the goal.
    cached: Vec<f64>,
    /// The rows of its LP.
    rows: usize,
    /// Whether it may be chosen.
    open: bool,
}

pub(crate) struct Paper<'a> {
    context: Context<'a>,
    /// The caller's, with ζmax and the horizon as adaptive trust has left them.
    settings: PaperSettings,
    given: PaperSettings,
    limits: Limits,
    /// W.
    weights: Vec<f64>,
    nodes: Vec<Node>,
    steering: Steering<'a>,
    /// The newest node's set and its point closest to the goal, until the goal test has seen them.
    untested: Option<(ComposedSet, Point)>,
    /// The last motion that passed the goal test.
    candidate: Option<(ComposedSet, Trajectory)>,
    expansions: usize,
    map_entries: usize,
    closest: f64,
    /// Whether the last expansion came closer to the goal than any before it.
    gaining: bool,
    timings: Timings,
}

/// The diagonal of W.
fn goal_weights(problem: &Problem) -> Vec<f64> {
    (0..problem.model().states()).map(|i| problem.goal().weight(problem.model(), i)).collect()
}

/// ‖W (a − b)‖₂, with angles wrapped.
fn weighted_distance(problem: &Problem, weights: &[f64], a: &[f64], b: &[f64]) -> f64 {
    let mut difference = [0.0; MAX_COMPONENTS];
    problem.model().difference(a, b, &mut difference);
    weights.iter().zip(&difference).map(|(weight, gap)| (weight * gap).powi(2)).sum::<f64>().sqrt()
}

/// A query's answer, or `None` if it has none: that costs an expansion and does not end the search.
fn answered<T>(result: Result<T, QueryError>) -> Result<Option<T>, PlanError> {
    match result {
        Err(QueryError::Solver(error @ pas_solve::SolveError::NotBuilt(_))) => Err(error.into()),
        other => Ok(other.inspect_err(|error| tracing::debug!(%error, "query without an answer")).ok()),
    }
}

impl<'a> Paper<'a> {
    pub fn new(context: Context<'a>, deadline: Option<Instant>, rng: &mut Rng) -> Self {
        let problem = context.problem;
        let settings = context.options.paper.unwrap_or_else(|| PaperSettings::published(problem.model()));
        let set = ComposedSet::root(problem.model(), problem.start()).expect("a problem's start is a state");
        Self {
            context,
            settings,
            given: settings,
            limits: deadline.map_or_else(Limits::default, |end| Limits::default().with_deadline(end)),
            weights: goal_weights(problem),
            nodes: vec![Node { set, cached: problem.start().to_vec(), rows: 0, open: true }],
            steering: Steering::new(problem, context.scales, rng),
            untested: None,
            candidate: None,
            expansions: 0,
            map_entries: 0,
            closest: problem.goal_error(problem.start()),
            gaining: true,
            timings: Timings::default(),
        }
    }

    /// What the last motion handed to repair came from.
    pub fn into_record(self) -> Option<PaperRecord> {
        self.candidate.map(|(set, motion)| PaperRecord::new(set, motion, &self.timings))
    }

    /// x_rand: a random state, drawn again a few times while it is in an obstacle.
    fn random_target(&self, rng: &mut Rng) -> Vec<f64> {
        let mut draws = std::iter::repeat_with(|| self.random_state(rng)).take(TARGET_DRAWS);
        let free = draws.find(|state| self.context.problem.clearance(state) >= 0.0);
        free.unwrap_or_else(|| self.random_state(rng))
    }

    /// Uniform within the bounds, or within a manoeuvre of the start where there are none.
    fn random_state(&self, rng: &mut Rng) -> Vec<f64> {
        let (problem, span) = (self.context.problem, &self.context.scales.span);
        let (spec, (low, high)) = (problem.model().spec(), problem.bounds());
        let draw = |i: usize| {
            let (middle, half) = match spec.states[i].kind {
                _ if (high[i] - low[i]).is_finite() => ((low[i] + high[i]) / 2.0, (high[i] - low[i]) / 2.0),
                Kind::Angle => (0.0, PI),
                Kind::Quaternion => (0.0, 1.0),
                _ => (problem.start()[i], span[i]),
            };
            middle + half * rng.random_range(-1.0..1.0)
        };
        let mut state: Vec<f64> = (0..span.len()).map(draw).collect();
        if let Some(first) = spec.quaternion() {
            let length = state[first..first + 4].iter().map(|q| q * q).sum::<f64>().sqrt();
            state[first..first + 4].iter_mut().for_each(|q| *q /= length);
        }
        state
    }

    /// The LP of eq. 22.
    fn solve_projection(&mut self, set: &ComposedSet, target: &[f64]) -> Result<Option<Point>, PlanError> {
        let began = Instant::now();
        let point = set.project(target, &self.weights, self.context.options.solver, self.limits);
        self.timings.programs.add(began);
        answered(point)
    }

    /// The least effort that ends in a box inside the goal's ball, if there is such a motion.
    fn smooth(&self, set: &ComposedSet) -> Result<Option<Point>, PlanError> {
        let goal = self.context.problem.goal();
        let weighted = self.weights.iter().filter(|&&weight| weight != 0.0).count();
        let radius = 0.99 * goal.tolerance / (weighted.max(1) as f64).sqrt();
        let solver = self.context.options.solver;
        let point = answered(set.minimum_effort(&goal.state, &self.weights, radius, solver, self.limits))?;
        Ok(point.filter(|point| self.context.problem.goal_error(&point.end) <= goal.tolerance))
    }

    fn observe(&mut self, event: Event) {
        if self.settings.adaptive && !self.context.problem.model().spec().linear {
            adapt::adjust(&mut self.settings, &self.given, event);
        }
    }
}

impl Strategy for Paper<'_> {
    /// v★ and x_rand.
    type Choice = (usize, Vec<f64>);
    type Seed = Vec<f64>;
    type Nominal = Trajectory;

    /// The node whose cached state is nearest a random target (eq. 21).
    fn choose(&mut self, rng: &mut Rng) -> Option<Self::Choice> {
        if self.expansions >= self.settings.expansions || self.map_entries > MOST_MAP_ENTRIES {
            return None;
        }
        self.expansions += 1;
        let problem = self.context.problem;
        let at_goal = std::mem::take(&mut self.gaining) || rng.random_bool(self.settings.goal_bias);
        let target = if at_goal { problem.goal().state.clone() } else { self.random_target(rng) };
        let open = self.nodes.iter().enumerate().filter(|(_, node)| node.open);
        let distances = open
            .map(|(index, node)| (index, weighted_distance(problem, &self.weights, &node.cached, &target)));
        distances.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(index, _)| (index, target))
    }

    fn project(&mut self, (node, target): &Self::Choice) -> Result<Option<Self::Seed>, PlanError> {
        let Node { set, cached, .. } = &self.nodes[*node];
        // The root is one state, and a node's projection of the goal is the state that it has cached.
        if *node == 0 || *target == self.context.problem.goal().state {
            return Ok(Some(cached.clone()));
        }
        Ok(self.solve_projection(&set.clone(), target)?.map(|point| point.end))
    }

    /// A seed is an extreme point, and often moves too fast at an obstacle for any rollout to last. The
    /// terminal set is convex and holds its own nominal's end, so steering then retreats towards that.
    fn steer(
        &mut self,
        (node, target): &Self::Choice,
        seed: &Self::Seed,
        rng: &mut Rng,
    ) -> Result<Option<Trajectory>, PlanError> {
        let inner =
            self.nodes[*node].set.segments().next_back().map_or(&seed[..], |last| last.nominal().end());
        let mut longest: Option<Trajectory> = None;
        for share in RETREATS {
            let start: Vec<f64> =
                seed.iter().zip(inner).map(|(seed, inner)| seed + share * (inner - seed)).collect();
            let nominal =
                self.steering.steer(&self.settings, &self.context.options.backend, [&start, target], rng)?;
            if nominal.as_ref().is_some_and(|nominal| nominal.len() == self.settings.steps) {
                return Ok(nominal);
            }
            longest = nominal.into_iter().chain(longest).max_by_key(Trajectory::len);
        }
        self.observe(Event::Blocked);
        // A node that nothing leaves would stay the nearest to every target beyond it.
        self.nodes[*node].open &= longest.is_some() || *node == 0;
        Ok(longest)
    }

    /// Builds the child's set (eq. 23), and caches its point closest to the goal.
    fn append(
        &mut self,
        (parent, _): Self::Choice,
        _: Self::Seed,
        nominal: Trajectory,
        rng: &mut Rng,
    ) -> Result<(), PlanError> {
        let (Context { problem, options, .. }, began) = (self.context, Instant::now());
        let segment = self.settings.trusted_set(problem, nominal, &options.backend, rng.random())?;
        self.timings.builds.add(began);
        let Some(segment) = segment else { return Ok(()) };
        let rows = self.nodes[parent].rows + segment.implicit().rows();
        self.map_entries +=
            segment.steps() * (problem.model().states() + problem.model().actions()) * segment.dimension();
        let Some(set) = answered(self.nodes[parent].set.append(segment))? else { return Ok(()) };
        let Some(point) = self.solve_projection(&set, &problem.goal().state)? else { return Ok(()) };
        let error = problem.goal_error(&point.end);
        (self.gaining, self.closest) = (error < self.closest, self.closest.min(error));
        let open = rows * set.dimension() <= MOST_LP_ENTRIES;
        self.nodes.push(Node { set: set.clone(), cached: point.end.clone(), rows, open });
        self.untested = Some((set, point));
        Ok(())
    }

    fn test_goal(&mut self, _: &mut Rng) -> Result<Option<Guess>, PlanError> {
        let problem = self.context.problem;
        let Some((set, point)) = self.untested.take() else { return Ok(None) };
        if problem.goal_error(&point.end) > problem.goal().tolerance {
            if self.settings.adaptive
                && let Some(zeta) = answered(set.zeta(&point.coordinates))?
            {
                self.observe(Event::Missed { zeta });
            }
            return Ok(None);
        }
        let smoothed = if self.settings.minimum_effort { self.smooth(&set)? } else { None };
        let Some(motion) = answered(set.trajectory(&smoothed.unwrap_or(point).coordinates))? else {
            return Ok(None);
        };
        let ends =
            set.segments().scan(0, |step, segment| Some(*step + segment.steps()).inspect(|&end| *step = end));
        let guess = Guess::from_trajectory(problem.model(), &motion, &ends.collect::<Vec<_>>());
        self.candidate = Some((set, motion));
        Ok(Some(guess))
    }

    /// The node's cached state lies in the goal, so it would draw every later attempt. It is dropped.
    fn repair_failed(&mut self) {
        self.nodes.pop();
        self.observe(Event::RepairFailed);
    }

    fn closest(&self) -> f64 {
        self.closest
    }
}
