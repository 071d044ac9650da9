use pas_dyn::robots::{Entry, all, build};
use pas_dyn::simd::{F32s, F64s, InstructionSet};
use pas_dyn::trace::Op;
use pas_dyn::{
    AngleGap, Body, Coordinate, Kind, MAX_COMPONENTS, Model, ModelError, Pose, Robot, Rollouts, Scalar, Spec,
    Trajectory, wrap_angle,
};

use super::any;

fn items() {
    implements!(F32s: Clone + Copy + Debug + Default + PartialEq + Send + Sync);
    let _: [f32; 16] = any::<F32s>().0;
    let _: usize = F32s::LANES;
    let _: F32s = F32s::splat(any::<f32>());

    implements!(F64s: Clone + Copy + Debug + Default + PartialEq + Send + Sync);
    let _: [f64; 8] = any::<F64s>().0;
    let _: usize = F64s::LANES;
    let _: F64s = F64s::splat(any::<f64>());

    implements!(InstructionSet: Clone + Copy + Debug + PartialEq + Eq + Send + Sync);
    let _ = matches!(any(), InstructionSet::Baseline | InstructionSet::Avx2 | InstructionSet::Avx512);
    let _: Vec<InstructionSet> = InstructionSet::available();
    InstructionSet::limit(any::<InstructionSet>());

    implements!(Entry: Clone + Copy + Debug + Send + Sync);
    let _: &'static str = any::<Entry>().name;
    let _: &'static str = any::<Entry>().summary;
    let _: &'static [(&'static str, f64)] = any::<Entry>().parameters;
    let _: Result<Model, ModelError> = Entry::build(any::<&Entry>(), any::<&[(&str, f64)]>());

    let _: Result<Model, ModelError> = build(any::<&str>(), any::<&[(&str, f64)]>());
    let _: &'static [Entry] = all();

    implements!(Op: Clone + Copy + Debug + PartialEq + Send + Sync);
    let _ = matches!(
        any(),
        Op::State(_)
            | Op::Action(_)
            | Op::Dt
            | Op::Constant(_)
            | Op::Add(_, _)
            | Op::Sub(_, _)
            | Op::Mul(_, _)
            | Op::Div(_, _)
            | Op::Max(_, _)
            | Op::Neg(_)
            | Op::Sin(_)
            | Op::Cos(_)
            | Op::Sqrt(_)
            | Op::Exp(_)
            | Op::Atan(_)
    );

    implements!(pas_dyn::trace::Program: Clone + Debug + PartialEq + Send + Sync);
    let _: Vec<Op> = any::<pas_dyn::trace::Program>().ops;
    let _: Vec<usize> = any::<pas_dyn::trace::Program>().outputs;

    implements!(ModelError: Clone + Debug + PartialEq + Display + StdError + Send + Sync);
    let _ = ModelError::UnknownRobot { name: any::<String>(), known: any::<Vec<&'static str>>() };
    let _ = ModelError::UnknownParameter {
        robot: any::<&'static str>(),
        name: any::<String>(),
        known: any::<Vec<&'static str>>(),
    };
    let _ = ModelError::Invalid { key: any::<String>(), value: any::<String>(), fix: any::<String>() };

    implements!(Model: Clone + Debug + Send + Sync);
    let _: &Spec = Model::spec(any::<&Model>());
    let _: usize = Model::states(any::<&Model>());
    let _: usize = Model::actions(any::<&Model>());
    let _: f64 = Model::dt(any::<&Model>());
    Model::step(any::<&Model>(), any::<&[f64]>(), any::<&[f64]>(), any::<&mut [f64]>());
    Model::jacobians(
        any::<&Model>(),
        any::<&[f64]>(),
        any::<&[f64]>(),
        any::<&mut [f64]>(),
        any::<&mut [f64]>(),
    );
    let _: usize = Model::jacobian_chunks(any::<&Model>());
    Model::linearize(
        any::<&Model>(),
        any::<&[f64]>(),
        any::<&[f64]>(),
        any::<f64>(),
        any::<usize>(),
        any::<&mut [f64]>(),
        any::<&mut [F64s]>(),
    );
    Model::hold(
        any::<&Model>(),
        any::<&[f64]>(),
        any::<&[f64]>(),
        any::<f64>(),
        any::<usize>(),
        any::<&mut [f64]>(),
    );
    Model::step_lanes(any::<&Model>(), any::<&[F64s]>(), any::<&[F64s]>(), any::<&mut [F64s]>());
    let _: Result<(), ModelError> = Model::roll_out(any::<&Model>(), any::<&mut Rollouts>());
    let _: Pose = Model::pose(any::<&Model>(), any::<&[f64]>(), any::<usize>());
    let _: bool = Model::is_centred(any::<&Model>(), any::<usize>());
    let _: Pose = Model::pose_jacobian(any::<&Model>(), any::<&[f64]>(), any::<usize>(), any::<&mut [f64]>());
    Model::pose_lanes(any::<&Model>(), any::<&[F32s]>(), any::<usize>(), any::<&mut [[F32s; 5]]>());
    let _: pas_dyn::trace::Program = Model::trace(any::<&Model>());
    Model::difference(any::<&Model>(), any::<&[f64]>(), any::<&[f64]>(), any::<&mut [f64]>());
    let _: f64 = Model::distance(any::<&Model>(), any::<&[f64]>(), any::<&[f64]>());

    let _: f64 = wrap_angle(any::<f64>());

    implements!(Pose: Clone + Copy + Debug + Default + PartialEq + Send + Sync);
    let _: [f64; 3] = any::<Pose>().position;
    let _: f64 = any::<Pose>().heading;
    let _: Pose = Pose::planar(any::<f64>(), any::<f64>(), any::<f64>());
    let _: Pose = Pose::spatial(any::<f64>(), any::<f64>(), any::<f64>());
    let _: Pose = Pose::advanced(any::<Pose>(), any::<f64>());

    use pas_dyn::Robot as _;

    implements!(Rollouts: Clone + Debug + Default + Send + Sync);
    let _: Vec<f32> = any::<Rollouts>().start;
    let _: f32 = any::<Rollouts>().dt;
    let _: usize = any::<Rollouts>().hold;
    let _: usize = any::<Rollouts>().stages;
    let _: usize = any::<Rollouts>().knots;
    let _: Vec<F32s> = any::<Rollouts>().values;
    let _: Vec<f32> = any::<Rollouts>().gain;
    let _: Vec<F32s> = any::<Rollouts>().states;
    let _: Vec<F32s> = any::<Rollouts>().actions;
    let _: Result<usize, ModelError> = Rollouts::prepare(any::<&mut Rollouts>(), any::<&Model>());

    use pas_dyn::Scalar as _;

    implements!(AngleGap: Clone + Copy + Debug + PartialEq + Send + Sync);
    let _: usize = any::<AngleGap>().first;
    let _: usize = any::<AngleGap>().second;
    let _: f64 = any::<AngleGap>().max;

    implements!(Body: Clone + Copy + Debug + PartialEq + Send + Sync);
    let _ = Body::Ball { radius: any::<f64>() };
    let _ = Body::Rectangle { length: any::<f64>(), width: any::<f64>() };
    let _: [f64; 2] = Body::half_extents(any::<Body>());
    let _: f64 = Body::rounding(any::<Body>());
    let _: f64 = Body::outer_radius(any::<Body>());
    let _: f64 = Body::inner_radius(any::<Body>());

    implements!(Coordinate: Clone + Debug + PartialEq + Send + Sync);
    let _: String = any::<Coordinate>().name;
    let _: Kind = any::<Coordinate>().kind;
    let _: f64 = any::<Coordinate>().min;
    let _: f64 = any::<Coordinate>().max;
    let _: Coordinate = Coordinate::free(any::<&str>());
    let _: Coordinate = Coordinate::symmetric(any::<&str>(), any::<f64>());
    let _: Coordinate = Coordinate::position(any::<&str>());
    let _: Coordinate = Coordinate::angle(any::<&str>());
    let _: [Coordinate; 4] = Coordinate::quaternion();
    let _: Coordinate = Coordinate::within(any::<Coordinate>(), any::<f64>(), any::<f64>());

    implements!(Kind: Clone + Copy + Debug + PartialEq + Eq + Send + Sync);
    let _ = matches!(any(), Kind::Position | Kind::Angle | Kind::Quaternion | Kind::Plain);

    let _: usize = MAX_COMPONENTS;

    implements!(Spec: Clone + Debug + PartialEq + Send + Sync);
    let _: String = any::<Spec>().name;
    let _: f64 = any::<Spec>().dt;
    let _: Vec<Coordinate> = any::<Spec>().states;
    let _: Vec<Coordinate> = any::<Spec>().actions;
    let _: Vec<Body> = any::<Spec>().bodies;
    let _: Vec<AngleGap> = any::<Spec>().angle_gaps;
    let _: Vec<(std::ops::Range<usize>, f64)> = any::<Spec>().distance;
    let _: bool = any::<Spec>().linear;
    let _: Vec<(String, f64)> = any::<Spec>().parameters;
    let _: Spec = Spec::with_body(any::<Spec>(), any::<Body>());
    let _: Spec = Spec::with_angle_gap(any::<Spec>(), any::<usize>(), any::<usize>(), any::<f64>());
    let _: Spec = Spec::with_linear_step(any::<Spec>());
    let _: usize = Spec::positions(any::<&Spec>());
    let _: usize = Spec::workspace_dims(any::<&Spec>());
    let _: Option<usize> = Spec::quaternion(any::<&Spec>());

    implements!(Trajectory: Clone + Debug + PartialEq + Send + Sync);
    let _: Result<Trajectory, ModelError> =
        Trajectory::new(any::<&Model>(), any::<Vec<f64>>(), any::<Vec<f64>>());
    let _: Result<Trajectory, ModelError> =
        Trajectory::replay(any::<&Model>(), any::<&[f64]>(), any::<Vec<f64>>());
    let _: usize = Trajectory::len(any::<&Trajectory>());
    let _: bool = Trajectory::is_empty(any::<&Trajectory>());
    let _: &[f64] = Trajectory::state(any::<&Trajectory>(), any::<usize>());
    let _: &[f64] = Trajectory::action(any::<&Trajectory>(), any::<usize>());
    let _: &[f64] = Trajectory::end(any::<&Trajectory>());
    let _: std::slice::ChunksExact<f64> = Trajectory::states(any::<&Trajectory>());
    let _: std::slice::ChunksExact<f64> = Trajectory::actions(any::<&Trajectory>());
    let _: (&[f64], &[f64]) = Trajectory::as_flat(any::<&Trajectory>());
}
