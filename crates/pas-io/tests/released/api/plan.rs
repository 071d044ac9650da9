use pas_dyn::{Model, Trajectory};
use pas_param::scene::{Obstacle, Scene};
use pas_param::{ActionSet, Lqr, SetError};
use pas_plan::{
    Cancel, ComposedSet, Cost, Export, Fault, Goal, InputError, Motion, NotFound, NotInSet, Objective,
    Options, PaperRecord, PaperSettings, PlanError, PlanSet, Point, Preset, Problem, Progress, Query,
    QueryError, Reachable, Replan, ReuseError, SavedSet, Solution, Stats, Stop, TOLERANCE, Tracker,
    Workspace, check, plan,
};
use pas_solve::{Limits, Solver};
use pas_trust::{Backend, Trust, TrustOptions};

use super::any;

fn items() {
    implements!(Fault: Clone + Copy + Debug + PartialEq + Display + Send + Sync);
    let _ = Fault::Start { distance: any::<f64>() };
    let _ = Fault::Jump { step: any::<usize>(), distance: any::<f64>() };
    let _ = Fault::ActionBound { step: any::<usize>(), component: any::<usize>(), excess: any::<f64>() };
    let _ = Fault::StateBound { step: any::<usize>(), component: any::<usize>(), excess: any::<f64>() };
    let _ = Fault::AngleGap { step: any::<usize>(), excess: any::<f64>() };
    let _ = Fault::Collision { step: any::<usize>(), obstacle: any::<usize>(), depth: any::<f64>() };
    let _ = Fault::MissedGoal { error: any::<f64>(), tolerance: any::<f64>() };
    let _ = matches!(any(), Fault::NotFinite);

    let _: f64 = TOLERANCE;
    let _: Result<Vec<Fault>, InputError> = check(any::<&Problem>(), any::<&Trajectory>(), any::<f64>());

    implements!(ComposedSet: Clone + Debug + Send + Sync);
    let _: Result<Point, QueryError> = ComposedSet::closest(
        any::<&ComposedSet>(),
        any::<&[f64]>(),
        any::<&[f64]>(),
        any::<&mut Workspace>(),
    );
    let _: Result<Point, QueryError> = ComposedSet::closest_from(
        any::<&ComposedSet>(),
        any::<&Point>(),
        any::<&[f64]>(),
        any::<&[f64]>(),
        any::<&mut Workspace>(),
    );
    let _: Export = ComposedSet::export(any::<&ComposedSet>());
    let _: pas_solve::Program = ComposedSet::program(any::<&ComposedSet>(), any::<usize>());
    let _: Result<pas_solve::Program, QueryError> =
        ComposedSet::projection_program(any::<&ComposedSet>(), any::<&[f64]>(), any::<&[f64]>());
    let _: Result<pas_solve::Program, QueryError> =
        ComposedSet::effort_program(any::<&ComposedSet>(), any::<&[f64]>(), any::<&[f64]>(), any::<f64>());
    let _: Result<Point, QueryError> = ComposedSet::project(
        any::<&ComposedSet>(),
        any::<&[f64]>(),
        any::<&[f64]>(),
        any::<Solver>(),
        any::<Limits>(),
    );
    let _: Result<Point, QueryError> = ComposedSet::minimum_effort(
        any::<&ComposedSet>(),
        any::<&[f64]>(),
        any::<&[f64]>(),
        any::<f64>(),
        any::<Solver>(),
        any::<Limits>(),
    );
    let _: Result<Reachable, QueryError> = ComposedSet::reachable(any::<&ComposedSet>(), any::<usize>());
    let _: Result<Reachable, QueryError> = ComposedSet::backward_reachable(
        any::<&ComposedSet>(),
        any::<usize>(),
        any::<&[f64]>(),
        any::<&[f64]>(),
        any::<f64>(),
    );
    let _: Result<Vec<Vec<f64>>, QueryError> =
        ComposedSet::sample(any::<&ComposedSet>(), any::<usize>(), any::<u64>());
    let _: Result<ComposedSet, QueryError> = ComposedSet::root(any::<&Model>(), any::<&[f64]>());
    let _: &Model = ComposedSet::model(any::<&ComposedSet>());
    let _: &[f64] = ComposedSet::start(any::<&ComposedSet>());
    let _ = ComposedSet::segments(any::<&ComposedSet>());
    let _: usize = ComposedSet::steps(any::<&ComposedSet>());
    let _: usize = ComposedSet::dimension(any::<&ComposedSet>());
    let _: Result<Trajectory, QueryError> = ComposedSet::trajectory(any::<&ComposedSet>(), any::<&[f64]>());
    let _: Result<Vec<Vec<f64>>, QueryError> = ComposedSet::gammas(any::<&ComposedSet>(), any::<&[f64]>());
    let _: Result<f64, QueryError> = ComposedSet::zeta(any::<&ComposedSet>(), any::<&[f64]>());

    implements!(Export: Clone + Debug + PartialEq + Serialize + Send + Sync);
    let _: u32 = any::<Export>().format;
    let _: usize = any::<Export>().dimension;
    let _: Vec<Vec<f64>> = any::<Export>().a;
    let _: Vec<f64> = any::<Export>().b;
    let _: Vec<Vec<f64>> = any::<Export>().states;
    let _: Vec<Vec<f64>> = any::<Export>().actions;
    let _: Vec<Vec<Vec<f64>>> = any::<Export>().state_maps;
    let _: Vec<Vec<Vec<f64>>> = any::<Export>().action_maps;

    implements!(Point: Clone + Debug + Default + PartialEq + Send + Sync);
    let _: Vec<f64> = any::<Point>().coordinates;
    let _: Vec<f64> = any::<Point>().end;
    let _: f64 = any::<Point>().distance;

    implements!(QueryError: Clone + Debug + PartialEq + Display + StdError + Send + Sync);
    let _ = QueryError::OtherRobot { set: any::<String>(), segment: any::<String>() };
    let _ = matches!(
        any(),
        QueryError::Input(_)
            | QueryError::Solver(_)
            | QueryError::Trust(_)
            | QueryError::Empty
            | QueryError::Unbounded
            | QueryError::Stopped(_)
    );

    implements!(Reachable: Clone + Debug + Send + Sync);
    let _: Result<bool, QueryError> = Reachable::contains(any::<&Reachable>(), any::<&[f64]>(), any::<f64>());
    let _: Result<f64, QueryError> =
        Reachable::support(any::<&Reachable>(), any::<&[f64]>(), any::<Solver>());
    let _: Result<Vec<[f64; 2]>, QueryError> =
        Reachable::outline(any::<&Reachable>(), any::<[usize; 2]>(), any::<usize>());

    implements!(Workspace: Clone + Debug + Default + Send + Sync);
    Workspace::set_limits(any::<&mut Workspace>(), any::<Limits>());
    Workspace::set_stiffness(any::<&mut Workspace>(), any::<f64>());

    implements!(InputError: Clone + Debug + PartialEq + Display + StdError + Send + Sync);
    let _: String = any::<InputError>().key;
    let _: String = any::<InputError>().value;
    let _: String = any::<InputError>().fix;

    implements!(NotFound: Clone + Debug + Display + StdError + Send + Sync);
    let _: Stop = any::<NotFound>().stop;
    let _: f64 = any::<NotFound>().closest;
    let _: Stats = any::<NotFound>().stats;

    implements!(PlanError: Debug + Display + StdError + Send + Sync);
    let _ = matches!(
        any(),
        PlanError::NotFound(_) | PlanError::Input(_) | PlanError::Solver(_) | PlanError::Backend(_)
    );

    implements!(Stop: Clone + Copy + Debug + PartialEq + Eq + Display + Send + Sync);
    let _ = matches!(any(), Stop::Timeout | Stop::Cancelled | Stop::Expansions);

    implements!(Goal: Clone + Debug + PartialEq + Send + Sync);
    let _: Vec<f64> = any::<Goal>().state;
    let _: Option<Vec<f64>> = any::<Goal>().weights;
    let _: f64 = any::<Goal>().tolerance;
    let _: Goal = Goal::new(any::<&[f64]>());
    let _: Goal = Goal::with_weights(any::<Goal>(), any::<&[f64]>());
    let _: Goal = Goal::with_tolerance(any::<Goal>(), any::<f64>());

    implements!(Cancel: Clone + Debug + Default + Send + Sync);
    Cancel::cancel(any::<&Cancel>());
    let _: bool = Cancel::is_cancelled(any::<&Cancel>());

    implements!(Objective: Clone + Copy + Debug + Default + PartialEq + Eq + Display + FromStr + Send + Sync);
    let _ = matches!(any(), Objective::Time | Objective::Effort);
    let _: f64 = Objective::cost(any::<Objective>(), any::<&Model>(), any::<&Trajectory>());

    implements!(Options: Clone + Debug + Default + Send + Sync);
    let _: u64 = any::<Options>().seed;
    let _: std::time::Duration = any::<Options>().timeout;
    let _: usize = any::<Options>().threads;
    let _: std::time::Duration = any::<Options>().improve;
    let _: Objective = any::<Options>().objective;
    let _: Preset = any::<Options>().preset;
    let _: Option<PaperSettings> = any::<Options>().paper;
    let _: Solver = any::<Options>().solver;
    let _: Backend = any::<Options>().backend;
    let _: Cancel = any::<Options>().cancel;

    implements!(Preset: Clone + Copy + Debug + Default + PartialEq + Eq + Display + FromStr + Send + Sync);
    let _ = matches!(any(), Preset::Fast | Preset::Paper);

    implements!(Progress: Clone + Copy + Debug + PartialEq + Send + Sync);
    let _: std::time::Duration = any::<Progress>().elapsed;
    let _: usize = any::<Progress>().expansions;
    let _: Option<f64> = any::<Progress>().cost;
    let _: bool = any::<Progress>().improved;

    implements!(PaperRecord: Clone + Debug + Send + Sync);
    let _: ComposedSet = any::<PaperRecord>().set;
    let _: Trajectory = any::<PaperRecord>().motion;
    let _: std::time::Duration = any::<PaperRecord>().build_time;
    let _: std::time::Duration = any::<PaperRecord>().lp_time;

    implements!(PaperSettings: Clone + Copy + Debug + PartialEq + Send + Sync);
    let _: usize = any::<PaperSettings>().knots;
    let _: usize = any::<PaperSettings>().steps;
    let _: usize = any::<PaperSettings>().samples;
    let _: f64 = any::<PaperSettings>().spread;
    let _: usize = any::<PaperSettings>().cut_rounds;
    let _: usize = any::<PaperSettings>().cut_samples;
    let _: usize = any::<PaperSettings>().bisections;
    let _: f64 = any::<PaperSettings>().zeta_max;
    let _: usize = any::<PaperSettings>().expansions;
    let _: f64 = any::<PaperSettings>().goal_bias;
    let _: bool = any::<PaperSettings>().minimum_effort;
    let _: bool = any::<PaperSettings>().adaptive;
    let _: PaperSettings = PaperSettings::published(any::<&Model>());

    let _: Result<Solution, PlanError> = plan(any::<&Problem>(), any::<&Options>());

    implements!(Problem: Clone + Debug + Send + Sync);
    let _: usize = Problem::MAX_STEPS;
    let _: Result<Problem, InputError> =
        Problem::new(any::<Model>(), any::<Scene>(), any::<&[f64]>(), any::<Goal>());
    let _: Problem = Problem::with_name(any::<Problem>(), any::<&str>());
    let _: Option<&str> = Problem::name(any::<&Problem>());
    let _: &Model = Problem::model(any::<&Problem>());
    let _: &Scene = Problem::scene(any::<&Problem>());
    let _: &[f64] = Problem::start(any::<&Problem>());
    let _: &Goal = Problem::goal(any::<&Problem>());
    let _: f64 = Problem::goal_error(any::<&Problem>(), any::<&[f64]>());

    implements!(Cost: Clone + Debug + Default + PartialEq + Send + Sync);
    let _ = Cost::Quadratic {
        reference: any::<Vec<f64>>(),
        state_weights: any::<Vec<f64>>(),
        action_weights: any::<Vec<f64>>(),
    };
    let _ = matches!(any(), Cost::Deviation | Cost::Effort);

    implements!(Motion: Clone + Debug + PartialEq + Send + Sync);
    let _: Vec<f64> = any::<Motion>().gamma;
    let _: Trajectory = any::<Motion>().trajectory;
    let _: f64 = any::<Motion>().zeta;

    implements!(NotInSet: Clone + Copy + Debug + PartialEq + Display + StdError + Send + Sync);
    let _ = NotInSet::OutOfReach { error: any::<f64>(), tolerance: any::<f64>() };
    let _ = NotInSet::Untrusted { zeta: any::<f64>(), zeta_max: any::<f64>() };
    let _ = matches!(any(), NotInSet::Blocked | NotInSet::Undecided | NotInSet::NotRepaired);

    implements!(PlanSet: Clone + Debug + Send + Sync);
    let _: Result<Motion, QueryError> =
        PlanSet::project(any::<&PlanSet>(), any::<&[f64]>(), any::<&[f64]>(), any::<Solver>());
    let _: Result<Vec<Motion>, QueryError> = PlanSet::sample(any::<&PlanSet>(), any::<usize>(), any::<u64>());
    let _: Result<Vec<[f64; 2]>, QueryError> =
        PlanSet::outline(any::<&PlanSet>(), any::<usize>(), any::<[usize; 2]>(), any::<usize>());
    let _: Result<Replan, ReuseError> = PlanSet::replan(any::<&PlanSet>(), any::<&Query>());
    let _: SavedSet = PlanSet::save(any::<&PlanSet>());
    let _: Result<PlanSet, ReuseError> = PlanSet::load(any::<&SavedSet>(), any::<&Problem>());
    let _: Result<PlanSet, ReuseError> = PlanSet::new(any::<&Problem>(), any::<&Trajectory>());
    let _: Result<PlanSet, ReuseError> =
        PlanSet::with_knots(any::<&Problem>(), any::<&Trajectory>(), any::<usize>());
    let _: Result<PlanSet, ReuseError> = PlanSet::cut(any::<&PlanSet>(), any::<&TrustOptions>());
    let _: Result<PlanSet, ReuseError> = PlanSet::guarantee(any::<&PlanSet>(), any::<&TrustOptions>());
    let _: Trust = PlanSet::trust(any::<&PlanSet>());
    let _: f64 = PlanSet::zeta_max(any::<&PlanSet>());
    let _: &Problem = PlanSet::problem(any::<&PlanSet>());
    let _: &Trajectory = PlanSet::plan(any::<&PlanSet>());
    let _: &ActionSet = PlanSet::action_set(any::<&PlanSet>());
    let _: Export = PlanSet::export(any::<&PlanSet>());
    let _: Result<Reachable, QueryError> = PlanSet::reachable(any::<&PlanSet>(), any::<usize>());
    let _: Result<Reachable, QueryError> = PlanSet::backward_reachable(any::<&PlanSet>(), any::<usize>());

    implements!(Query: Clone + Debug + Default + PartialEq + Send + Sync);
    let _: Option<Goal> = any::<Query>().goal;
    let _: Option<Vec<f64>> = any::<Query>().start;
    let _: usize = any::<Query>().step;
    let _: Cost = any::<Query>().cost;
    let _: Vec<Obstacle> = any::<Query>().obstacles;
    let _: Query = Query::with_goal(any::<Query>(), any::<Goal>());
    let _: Query = Query::with_start(any::<Query>(), any::<&[f64]>());
    let _: Query = Query::with_step(any::<Query>(), any::<usize>());
    let _: Query = Query::with_cost(any::<Query>(), any::<Cost>());
    let _: Query = Query::with_obstacle(any::<Query>(), any::<Obstacle>());

    implements!(Replan: Clone + Debug + Send + Sync);
    let _: Solution = any::<Replan>().solution;
    let _: f64 = any::<Replan>().zeta;
    let _: usize = any::<Replan>().cuts;

    implements!(ReuseError: Clone + Debug + PartialEq + Display + StdError + Send + Sync);
    let _ = matches!(
        any(),
        ReuseError::NotInSet(_) | ReuseError::Input(_) | ReuseError::Scene(_) | ReuseError::Query(_)
    );

    implements!(SavedSet: Clone + Debug + PartialEq + Serialize + DeserializeOwned + Send + Sync);

    implements!(Solution: Clone + Debug + Send + Sync);
    let _: &Problem = Solution::problem(any::<&Solution>());
    let _: &Trajectory = Solution::trajectory(any::<&Solution>());
    let _: f64 = Solution::duration(any::<&Solution>());
    let _: &[usize] = Solution::boundaries(any::<&Solution>());
    let _: Result<&PlanSet, ReuseError> = Solution::set(any::<&Solution>());
    let _: Option<&PaperRecord> = Solution::paper(any::<&Solution>());
    let _: &Stats = Solution::stats(any::<&Solution>());

    implements!(Stats: Clone + Copy + Debug + Default + PartialEq + Send + Sync);
    let _: std::time::Duration = any::<Stats>().elapsed;
    let _: usize = any::<Stats>().expansions;
    let _: usize = any::<Stats>().nodes;
    let _: usize = any::<Stats>().episodes;
    let _: usize = any::<Stats>().repairs;
    let _: usize = any::<Stats>().repair_iterations;

    implements!(Tracker: Clone + Debug + Send + Sync);
    let _: Result<Tracker, SetError> = Tracker::new(any::<&Model>(), any::<&Trajectory>(), any::<&Lqr>());
    let _ = Tracker::gains(any::<&Tracker>());
    let _: Result<Vec<f64>, SetError> = Tracker::action(any::<&Tracker>(), any::<usize>(), any::<&[f64]>());

    let _: pas_dyn::Body = any::<pas_plan::Body>();
    let _: pas_dyn::Coordinate = any::<pas_plan::Coordinate>();
    let _: pas_dyn::Model = any::<pas_plan::Model>();
    let _: pas_dyn::Pose = any::<pas_plan::Pose>();
    use pas_plan::Robot as _;
    use pas_plan::Scalar as _;
    let _: pas_dyn::Spec = any::<pas_plan::Spec>();
    let _: pas_dyn::Trajectory = any::<pas_plan::Trajectory>();
    use pas_plan::robots as _;
    let _: pas_param::Lqr = any::<pas_plan::Lqr>();
    let _: pas_param::scene::Obstacle = any::<pas_plan::Obstacle>();
    let _: pas_param::scene::Scene = any::<pas_plan::Scene>();
    let _: pas_solve::Solver = any::<pas_plan::Solver>();
    let _: pas_trust::Backend = any::<pas_plan::Backend>();
    let _: pas_trust::Trust = any::<pas_plan::Trust>();
    let _: pas_trust::TrustOptions = any::<pas_plan::TrustOptions>();
}
