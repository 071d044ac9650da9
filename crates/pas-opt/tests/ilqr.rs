//! A Gauss–Newton step must solve a linear problem at once. This test switches the process's instruction set, so
//! it has a process to itself.

use pas_dyn::{Coordinate, Model, Robot, Scalar, Spec};
use pas_math::simd::InstructionSet;
use pas_opt::{Cost, Ilqr, Margins, Mesh, Ocp, Quadratic, Stages};

/// Masses in a row, joined by springs, with a force on each of the first few.
struct Springs<const NX: usize, const NU: usize>;

impl<const NX: usize, const NU: usize> Robot<NX, NU> for Springs<NX, NU> {
    fn spec(&self) -> Spec {
        Spec::new(
            "springs",
            0.1,
            vec![Coordinate::free("x"); NX],
            vec![Coordinate::symmetric("force", 1e3); NU],
        )
    }

    fn derivative<S: Scalar>(&self, x: [S; NX], u: [S; NU]) -> [S; NX] {
        std::array::from_fn(|i| match i % 2 {
            0 => x[(i + 1) % NX],
            _ => x[(i + 1) % NX] - x[i - 1] * 2.0 + u.get(i / 2).copied().unwrap_or(S::from(0.0)),
        })
    }
}

/// The last state's components sum to 1, and so do the first state component and action of stage 40.
struct Sums;

impl Cost for Sums {
    fn add(&self, stages: &Stages, sum: &mut Quadratic) {
        let end = stages.state(stages.count());
        sum.add_square(stages.count(), &vec![1.0; end.len()], 1.0, end.iter().sum::<f64>() - 1.0);
        let mut gradient = vec![0.0; end.len() + 1];
        (gradient[0], gradient[end.len()]) = (1.0, 1.0);
        sum.add_square(40, &gradient, 1.0, stages.state(40)[0] + stages.action(40)[0] - 1.0);
    }
}

fn one_step_closes_every_gap(model: Model) {
    let (nx, nu) = (model.states(), model.actions());
    let wave = |phase: f64| (0..nx).map(|i| (phase + i as f64).sin()).collect::<Vec<_>>();
    let mesh = Mesh {
        stages: 80,
        substeps: 1,
        jacobian_steps: 1,
        held: false,
        anchored: Vec::new(),
        start_time: 0.0,
        unit: (0..=nx + nu).map(|column| 1.0 + 0.1 * column as f64).collect(),
        damping: vec![1.0; nx + nu + 1],
        limits: vec![[-1e3, 1e3]; nu].into_iter().chain([[0.1; 2]]).collect(),
        margins: Margins::default(),
        stiffness: 1.0,
        length: 1.0,
        risky_depth: 1.0,
    };
    let (ocp, mut ilqr) = (
        Ocp { model: &model, constraints: &[], goal: Box::new(Sums), objective: Vec::new(), mesh },
        Ilqr::default(),
    );
    ilqr.load(
        &ocp,
        &wave(0.0),
        |stage| (0..80).for_each(|k| stage(&vec![0.0; nu], 0.1, &wave(k.into()))),
        &|| true,
    );
    let before = ilqr.violation();
    ilqr.damping = 1e-6;
    ilqr.backward_pass(&ocp);
    ilqr.forward_pass(&ocp, &|| true);
    assert!(ilqr.violation() < 1e-6 * before, "{nx} states: {before} to {}", ilqr.violation());
}

#[test]
fn a_linear_problem_is_solved_in_one_step_at_every_size_and_instruction_set() {
    for set in InstructionSet::available() {
        set.limit();
        one_step_closes_every_gap(Model::new(Springs::<4, 1>).unwrap());
        one_step_closes_every_gap(Model::new(Springs::<8, 2>).unwrap());
        one_step_closes_every_gap(Model::new(Springs::<18, 9>).unwrap());
    }
}
