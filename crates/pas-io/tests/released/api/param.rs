use pas_dyn::{Body, Model, Pose, Trajectory};
use pas_param::scene::{Collision, Contact, Halfspace, Obstacle, Piece, Placed, Scene, SceneError};
use pas_param::{ActionSet, Basis, Lqr, Maps, PiecewiseLinear, Polytope, SetError, SetOptions};

use super::any;

fn items() {
    implements!(Contact: Clone + Copy + Debug + PartialEq + Send + Sync);
    let _: f64 = any::<Contact>().gap;
    let _: [f64; 3] = any::<Contact>().normal;
    let _: f64 = any::<Contact>().torque;
    let _: f64 = any::<Contact>().along;

    implements!(Halfspace: Clone + Copy + Debug + PartialEq + Send + Sync);
    let _: [f64; 3] = any::<Halfspace>().normal;
    let _: f64 = any::<Halfspace>().offset;
    let _: f64 = any::<Halfspace>().gap;

    implements!(Placed: Clone + Copy + Debug + Default + PartialEq + Send + Sync);
    let _: [f64; 3] = any::<Placed>().center;
    let _: [f64; 2] = any::<Placed>().axis;
    let _: [f64; 2] = any::<Placed>().half;
    let _: f64 = any::<Placed>().radius;
    let _: Placed = Placed::new(any::<Body>(), any::<Pose>());
    let _: Placed = Placed::of(any::<&Model>(), any::<&[f64]>(), any::<usize>());
    let _: [[f64; 3]; 4] = Placed::corners(any::<&Placed>());
    let _: Contact = Placed::contact(any::<&Placed>(), any::<&Piece>());
    let _: Contact = Placed::swept_contact(any::<&Placed>(), any::<&Placed>(), any::<&Piece>(), any::<f64>());
    let _: Halfspace = Placed::separate(any::<&Placed>(), any::<&Placed>(), any::<&Piece>());

    implements!(Obstacle: Clone + Debug + PartialEq + Serialize + DeserializeOwned + Send + Sync);
    let _ = Obstacle::Sphere { center: any::<Vec<f64>>(), radius: any::<f64>() };
    let _ = Obstacle::Cuboid { center: any::<Vec<f64>>(), size: any::<Vec<f64>>() };
    let _ = Obstacle::Points { points: any::<Vec<Vec<f64>>>(), radius: any::<f64>() };
    let _: Obstacle = Obstacle::sphere(any::<&[f64]>(), any::<f64>());
    let _: Obstacle = Obstacle::cuboid(any::<&[f64]>(), any::<&[f64]>());

    implements!(Piece: Clone + Copy + Debug + PartialEq + Send + Sync);
    let _: [f64; 3] = any::<Piece>().center;
    let _: [f64; 3] = any::<Piece>().half;
    let _: f64 = any::<Piece>().radius;
    let _: usize = any::<Piece>().obstacle;
    let _: f64 = Piece::extent(any::<&Piece>(), any::<[f64; 3]>());

    implements!(Collision: Clone + Copy + Debug + PartialEq + Send + Sync);
    let _: usize = any::<Collision>().step;
    let _: usize = any::<Collision>().obstacle;
    let _: f64 = any::<Collision>().depth;

    implements!(SceneError: Clone + Debug + PartialEq + Display + StdError + Send + Sync);
    let _: String = any::<SceneError>().key;
    let _: String = any::<SceneError>().value;
    let _: String = any::<SceneError>().fix;

    implements!(Scene: Clone + Debug + Send + Sync);
    let _: Option<Collision> =
        Scene::first_collision(any::<&Scene>(), any::<&Model>(), any::<&Trajectory>(), any::<f64>());
    let _: usize = Scene::MAX_OBSTACLES;
    let _: f64 = Scene::MAX_MAGNITUDE;
    let _: Result<Scene, SceneError> =
        Scene::new(any::<&[f64]>(), any::<&[f64]>(), any::<f64>(), any::<Vec<Obstacle>>());
    let _: usize = Scene::dims(any::<&Scene>());
    let _: &[f64] = Scene::min(any::<&Scene>());
    let _: &[f64] = Scene::max(any::<&Scene>());
    let _: f64 = Scene::extent(any::<&Scene>());
    let _: f64 = Scene::margin(any::<&Scene>());
    let _: &[Obstacle] = Scene::obstacles(any::<&Scene>());
    let _: &[Piece] = Scene::pieces(any::<&Scene>());
    let _: (Vec<f64>, Vec<f64>) = Scene::state_bounds(any::<&Scene>(), any::<&Model>());
    let _: Option<(f64, usize)> = Scene::clearance(any::<&Scene>(), any::<&Placed>());

    use pas_param::Basis as _;

    implements!(PiecewiseLinear: Clone + Copy + Debug + PartialEq + Eq + Send + Sync);
    let _: PiecewiseLinear = PiecewiseLinear::new(any::<usize>());

    implements!(SetError: Clone + Debug + PartialEq + Display + StdError + Send + Sync);
    let _ =
        SetError::Length { what: any::<&'static str>(), length: any::<usize>(), expected: any::<usize>() };
    let _ = SetError::NotFinite { what: any::<&'static str>(), index: any::<usize>(), value: any::<f64>() };
    let _ = SetError::NotPositive { what: any::<&'static str>(), value: any::<f64>() };
    let _ =
        SetError::OutOfRange { what: any::<&'static str>(), index: any::<usize>(), count: any::<usize>() };
    let _ = SetError::NotAMotion { step: any::<usize>(), component: any::<usize>(), by: any::<f64>() };
    let _ = SetError::BasisSize { functions: any::<usize>(), most: any::<usize>() };
    let _ = SetError::BasisValue { function: any::<usize>(), value: any::<f64>(), functions: any::<usize>() };

    implements!(Lqr: Clone + Debug + PartialEq + Send + Sync);
    let _: Vec<f64> = any::<Lqr>().state_weights;
    let _: Vec<f64> = any::<Lqr>().action_weights;
    let _: bool = any::<Lqr>().sparing;
    let _: Lqr = Lqr::new(any::<&Model>());
    let _: Result<Vec<f64>, SetError> = Lqr::gains(any::<&Lqr>(), any::<&Model>(), any::<&Trajectory>());

    implements!(Maps: Clone + Debug + PartialEq + Send + Sync);
    let _: &[f64] = Maps::state(any::<&Maps>(), any::<usize>());
    let _: &[f64] = Maps::action(any::<&Maps>(), any::<usize>());
    let _: (&[f64], &[f64]) = Maps::as_flat(any::<&Maps>());

    implements!(Polytope: Clone + Debug + Default + PartialEq + Send + Sync);
    let _: usize = any::<Polytope>().dimension;
    let _: Vec<f64> = any::<Polytope>().normals;
    let _: Vec<f64> = any::<Polytope>().offsets;
    let _: Polytope = Polytope::new(any::<usize>());
    let _ = Polytope::rows(any::<&Polytope>());
    let _: f64 = Polytope::violation(any::<&Polytope>(), any::<&[f64]>());

    implements!(ActionSet: Clone + Debug + Send + Sync);
    let _: Result<ActionSet, SetError> = ActionSet::new(
        any::<&Model>(),
        any::<&Scene>(),
        any::<Trajectory>(),
        any::<&dyn Basis>(),
        any::<&SetOptions>(),
    );
    let _: &Model = ActionSet::model(any::<&ActionSet>());
    let _: &Trajectory = ActionSet::nominal(any::<&ActionSet>());
    let _: usize = ActionSet::steps(any::<&ActionSet>());
    let _: usize = ActionSet::dimension(any::<&ActionSet>());
    let _: &[f64] = ActionSet::scales(any::<&ActionSet>());
    let _: Result<Trajectory, SetError> = ActionSet::trajectory(any::<&ActionSet>(), any::<&[f64]>());
    let _: Result<f64, SetError> = ActionSet::violation(any::<&ActionSet>(), any::<&[f64]>());
    let _: &Maps = ActionSet::maps(any::<&ActionSet>());
    let _: Polytope = ActionSet::polytope(any::<&ActionSet>());
    let _: &Polytope = ActionSet::cuts(any::<&ActionSet>());
    let _: Result<(), SetError> = ActionSet::add_cut(any::<&mut ActionSet>(), any::<&[f64]>(), any::<f64>());
    let _: Result<(), SetError> =
        ActionSet::fix_state(any::<&mut ActionSet>(), any::<usize>(), any::<&[f64]>());
    let _: Result<(), SetError> =
        ActionSet::avoid(any::<&mut ActionSet>(), any::<&Scene>(), any::<[f64; 3]>());
    let _: Result<ActionSet, SetError> = ActionSet::tail(any::<&ActionSet>(), any::<usize>());

    implements!(SetOptions: Clone + Debug + Default + PartialEq + Send + Sync);
    let _: bool = any::<SetOptions>().stabilize;
    let _: Option<f64> = any::<SetOptions>().reach;
    let _: SetOptions = SetOptions::with_feedback(any::<SetOptions>(), any::<bool>());
    let _: SetOptions = SetOptions::with_reach(any::<SetOptions>(), any::<f64>());

    let _: pas_param::scene::Obstacle = any::<pas_param::Obstacle>();
    let _: pas_param::scene::Scene = any::<pas_param::Scene>();
    let _: pas_param::scene::SceneError = any::<pas_param::SceneError>();
}
