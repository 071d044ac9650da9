use pas_plan::{
    ComposedSet, Motion, Obstacle, PlanSet, Problem, Query, SavedSet, Scene, Solver, Trajectory, Trust,
    TrustOptions,
};
use pas_solve::Limits;
use serde_json::{Value, json};

use crate::*;

/// ζ from its definition, with nothing but the robot's step.
fn zeta(set: &PlanSet, motion: &Trajectory) -> f64 {
    let mut next = motion.state(0).to_vec();
    let defect = |step| {
        set.problem().model().step(motion.state(step), motion.action(step), &mut next);
        next.iter().zip(motion.state(step + 1)).map(|(a, b)| (a - b).powi(2)).sum::<f64>()
    };
    (0..motion.len()).map(defect).sum()
}

fn assert_trusted(set: &PlanSet, motion: &Motion) {
    let measured = zeta(set, &motion.trajectory);
    assert!(measured <= set.zeta_max() && (measured - motion.zeta).abs() < 1e-9, "ζ is {measured}");
    assert!(set.action_set().violation(&motion.gamma).unwrap() < 1e-6);
    assert!(largest_difference(motion.trajectory.state(0), set.problem().start()) < 1e-12);
}

/// A cartpole that pumps its pole towards the horizontal, with its goal where that ends.
fn swing(knots: usize) -> PlanSet {
    let up = cartpole();
    let forces = (0..120).map(|step| 4.0 * (0.015 * 4.6 * f64::from(step)).cos()).collect();
    let plan = Trajectory::replay(up.model(), up.start(), forces).unwrap();
    let goal = Goal::new(plan.end()).with_weights(&[0.0, 1.0, 1.0, 1.0]).with_tolerance(0.1);
    PlanSet::with_knots(
        &Problem::new(up.model().clone(), up.scene().clone(), up.start(), goal).unwrap(),
        &plan,
        knots,
    )
    .unwrap()
}

#[test]
fn the_papers_single_round_leaves_an_untrusted_optimum_and_our_query_does_not() {
    let set = swing(20).cut(&TrustOptions::paper()).unwrap();
    let root = ComposedSet::root(set.problem().model(), set.problem().start()).unwrap();
    let published = root.append(set.action_set().clone()).unwrap();
    let (target, weights) = ([0.0; 4], [0.0, 1.0, 0.1, 0.1]);

    let optimum = published.project(&target, &weights, Solver::Native, Limits::default()).unwrap();
    let unchecked = zeta(&set, &published.trajectory(&optimum.coordinates).unwrap());
    assert!(
        unchecked > set.zeta_max()
            && (published.zeta(&optimum.coordinates).unwrap() / unchecked - 1.0).abs() < 1e-9
    );

    let ours = set.project(&target, &weights, Solver::Native).unwrap();
    assert_trusted(&set, &ours);
    let miss = |end: &[f64]| pas_dyn::wrap_angle(end[1] - target[1]).abs();
    assert!(
        miss(ours.trajectory.end()) < miss(set.plan().end()) - 0.2,
        "it must not buy trust by staying put"
    );
    println!(
        "ζ: {unchecked:.3} at the paper's optimum, {:.3} at ours, which ends at {:?}",
        ours.zeta,
        ours.trajectory.end()
    );
}

#[test]
fn a_sets_type_tells_what_it_promises_and_a_guarantee_holds_on_fresh_points() {
    let mut options = TrustOptions::default();
    options.epsilon = 0.05;
    assert_eq!(solved(&discs()).set().unwrap().guarantee(&options).unwrap().trust(), Trust::Exact);
    let set = swing(6);
    assert_eq!(set.trust(), Trust::Cut);
    let guaranteed = set.guarantee(&options).unwrap();
    assert_eq!(guaranteed.trust(), Trust::Guaranteed { epsilon: 0.05, delta: 0.05 });
    let untrusted = |set: &PlanSet| {
        let points = pas_trust::Sampler::new(&set.action_set().polytope(), 77).unwrap().draw(1000);
        let bad = |gamma: &&[f64]| zeta(set, &set.action_set().trajectory(gamma).unwrap()) > set.zeta_max();
        points.chunks(set.action_set().dimension()).filter(bad).count()
    };
    assert!(
        untrusted(&guaranteed) == 0 && untrusted(&set) > 50,
        "{} and {}",
        untrusted(&guaranteed),
        untrusted(&set)
    );
    assert!(guaranteed.replan(&Query::default().with_start(&[0.0, 3.13, 0.0, 0.0])).is_ok());
    options.round_limit = 0;
    assert_eq!(set.guarantee(&options).unwrap().trust(), Trust::Cut);
}

#[test]
fn samples_are_trusted_varied_and_repeatable() {
    for set in [swing(10), solved(&discs()).set().unwrap().clone()] {
        let samples = set.sample(20, 3).unwrap();
        samples.iter().for_each(|motion| assert_trusted(&set, motion));
        assert!(
            samples
                .windows(2)
                .all(|pair| largest_difference(pair[0].trajectory.end(), pair[1].trajectory.end()) > 1e-3)
        );
        assert_eq!(samples, set.sample(20, 3).unwrap());
        let clear = |motion: &Motion| {
            set.problem().scene().first_collision(set.problem().model(), &motion.trajectory, 1e-7).is_none()
        };
        assert!(samples.iter().all(clear));
    }
}

#[test]
fn tubes_hold_the_plan_and_the_backward_one_ends_in_the_goal() {
    let set = swing(12);
    let (step, last) = (set.plan().len() / 2, set.plan().len());
    let (outline, reachable) = (set.outline(step, [1, 3], 12).unwrap(), set.reachable(step).unwrap());
    assert!(reachable.contains(set.plan().state(step), 1e-9).unwrap());
    let widest = outline.iter().map(|corner| corner[1]).fold(f64::NEG_INFINITY, f64::max);
    assert!(set.plan().state(step)[3] + 0.05 < widest);
    assert!(widest <= reachable.support(&[0.0, 0.0, 0.0, 1.0], Solver::Native).unwrap() + 1e-6);
    let fastest = |step| {
        set.backward_reachable(step).unwrap().support(&[0.0, 0.0, 0.0, 1.0], Solver::Native).unwrap()
            - set.plan().state(step)[3]
    };
    assert!((fastest(last) - 0.1 / 3_f64.sqrt()).abs() < 1e-6 && fastest(last - 10) > 0.1);
}

#[test]
fn an_export_describes_the_same_set() {
    let set = swing(8);
    let (export, motion) = (set.export(), set.sample(1, 0).unwrap().remove(0));
    assert!(export.a.iter().zip(&export.b).all(|(row, offset)| dot(row, &motion.gamma) <= offset + 1e-9));
    let end = export.state_maps.last().unwrap().iter().zip(export.states.last().unwrap());
    let end: Vec<f64> = end.map(|(row, nominal)| nominal + dot(row, &motion.gamma)).collect();
    assert!(largest_difference(&end, motion.trajectory.end()) < 1e-9);
    assert_eq!(serde_json::to_value(&export).unwrap()["format"], 1);
}

#[test]
fn a_saved_set_loads_as_it_was() {
    let mut options = TrustOptions::default();
    (options.epsilon, options.zeta_max) = (0.1, 0.02);
    let set = swing(6).guarantee(&options).unwrap();
    let text = serde_json::to_string(&set.save()).unwrap();
    let loaded = PlanSet::load(&serde_json::from_str(&text).unwrap(), set.problem()).unwrap();
    assert_eq!((loaded.trust(), loaded.zeta_max()), (Trust::Guaranteed { epsilon: 0.1, delta: 0.05 }, 0.02));
    assert_eq!(loaded.export(), set.export());
    assert!(loaded.is_proved() && !loaded.cut(&options).unwrap().is_proved());

    let mut widened = serde_json::to_value(set.save()).unwrap();
    widened["tube"]["radii"][60][0] = json!(3.0);
    let refusal = PlanSet::load(&serde_json::from_value(widened).unwrap(), set.problem()).unwrap_err();
    assert!(refusal.to_string().contains("ask for the guarantee again"), "{refusal}");
}

#[test]
fn a_spoiled_or_misplaced_saved_set_is_refused() {
    let (set, problem) = (solved(&discs()).set().unwrap().clone(), discs());
    let refusal = |key: &str, value: Value, problem: &Problem| {
        let mut saved = serde_json::to_value(set.save()).unwrap();
        saved[key] = value;
        PlanSet::load(&serde_json::from_value::<SavedSet>(saved).unwrap(), problem).unwrap_err().to_string()
    };
    let normal = vec![1.0; set.action_set().dimension()];
    for (key, value, word) in [
        ("format", json!(3), "format"),
        ("dynamics", json!(1.0), "dynamics differ"),
        ("robot", json!("cartpole"), "robot"),
        ("knots", json!([0, 1_000_000_000]), "knots"),
        ("knots", json!([3, 2]), "knots"),
        ("knots", json!([]), "knots"),
        ("zeta_max", json!(-1.0), "zeta_max"),
        ("actions", json!([[1.0]]), "action 0"),
        ("actions", json!([[1.0, 1.0]]), "from the goal"),
        ("cuts", json!([{"normal": [1.0], "offset": 1.0}]), "normal"),
        ("cuts", json!([{"normal": normal, "offset": -1.0}]), "offset"),
    ] {
        assert!(refusal(key, value, &problem).contains(word), "{key}");
    }
    let fewer: Vec<Obstacle> = problem.scene().obstacles()[8..].to_vec();
    let scene = Scene::new(&[0.0; 2], &[10.0; 2], 0.1, fewer).unwrap();
    let other =
        Problem::new(problem.model().clone(), scene, problem.start(), problem.goal().clone()).unwrap();
    assert!(refusal("format", json!(1), &other).contains("obstacles differ"));
}

#[test]
fn a_whole_plans_guarantee_holds_at_its_vertices_and_leaves_its_end_wide() {
    for problem in [cartpole(), parking(), flight()] {
        let set = solved(&problem).set().unwrap().guarantee(&TrustOptions::default()).unwrap();
        assert!(set.is_proved() && set.trust() == Trust::Guaranteed { epsilon: 0.01, delta: 0.05 });
        let polytope = ComposedSet::root(problem.model(), problem.start())
            .unwrap()
            .append(set.action_set().clone())
            .unwrap();
        let ends = [-9.0, 9.0].map(|far| {
            let (mut target, mut weights) = (set.plan().end().to_vec(), vec![0.0; problem.model().states()]);
            (target[1], weights[1]) = (target[1] + far / 3.0, 1.0);
            let furthest = polytope.closest(&target, &weights, &mut Default::default()).unwrap();
            assert!(zeta(&set, &polytope.trajectory(&furthest.coordinates).unwrap()) <= set.zeta_max());
            furthest.end[1]
        });
        assert!(ends[1] - ends[0] > 0.1, "{:?}: {ends:?}", problem.model());
    }
}

/// A block with dry friction, whose dynamics jump where it is at rest.
struct Block;

impl pas_plan::Robot<2, 1> for Block {
    fn spec(&self) -> pas_plan::Spec {
        use pas_plan::Coordinate;
        pas_plan::Spec::new(
            "block",
            0.1,
            [Coordinate::position("x"), Coordinate::symmetric("v", 2.0)],
            [Coordinate::symmetric("push", 3.0)],
        )
    }

    fn derivative<S: pas_plan::Scalar>(&self, [_, v]: [S; 2], [push]: [S; 1]) -> [S; 2] {
        [v, push - v.if_less(S::from(0.0), S::from(-0.5), S::from(0.5))]
    }
}

#[test]
fn across_a_jump_in_the_dynamics_the_guarantee_is_sampled() {
    let model = pas_plan::Model::new(Block).unwrap();
    let plan = Trajectory::replay(&model, &[0.0; 2], vec![1.5; 10]).unwrap();
    let problem = Problem::new(
        model,
        Scene::new(&[-1.0], &[2.0], 0.0, Vec::new()).unwrap(),
        &[0.0; 2],
        pas_plan::Goal::new(plan.end()),
    )
    .unwrap();
    let (set, mut options) = (PlanSet::new(&problem, &plan).unwrap(), TrustOptions::default());
    let guaranteed = set.guarantee(&options).unwrap();
    assert!(
        !guaranteed.is_proved() && guaranteed.trust() == Trust::Guaranteed { epsilon: 0.01, delta: 0.05 }
    );
    options.cancel.cancel();
    assert_eq!(set.guarantee(&options).unwrap().trust(), Trust::Cut);
    (options.cancel, options.timeout) = Default::default();
    assert_eq!(swing(6).guarantee(&options).unwrap().trust(), Trust::Cut);
}
