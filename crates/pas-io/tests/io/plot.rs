use pas_io::plot::Plot;
use pas_plan::{Goal, Problem, Scene, Trajectory, plan, robots};

use crate::chart::texts;
use crate::{PROBLEM, read};

#[test]
fn every_robot_is_drawn_with_all_its_states_and_actions() {
    for entry in robots::all() {
        let model = entry.build(&[]).unwrap();
        let (spec, mut start) = (model.spec().clone(), vec![0.0; model.states()]);
        spec.quaternion().into_iter().for_each(|first| start[first + 3] = 1.0);
        let dims = spec.workspace_dims();
        let scene = Scene::new(&vec![-2.0; dims], &vec![2.0; dims], 0.0, Vec::new()).unwrap();
        let actions = spec.actions.iter().map(|action| action.max).collect::<Vec<_>>().repeat(9);
        let motion = Trajectory::replay(&model, &start, actions).unwrap();
        let problem = Problem::new(model, scene, &start, Goal::new(&start)).unwrap();
        let plot = Plot::new(&problem, &motion).unwrap();
        let shown = texts(&plot.to_svg());
        assert!(
            spec.states.iter().chain(&spec.actions).all(|c| shown.contains(&c.name)),
            "{}: {shown:?}",
            spec.name
        );
        assert!(!plot.to_svg().contains("<animate") && plot.animated().to_svg().contains("<animate"));
    }
}

#[test]
fn a_solution_shows_its_tube_under_its_name_as_plain_text() {
    let name = "<script>alert('&')</script>";
    let solution = plan(&read(PROBLEM).unwrap().with_name(name), &Default::default()).unwrap();
    let shown = texts(&Plot::of(&solution).to_svg());
    assert!(
        [name, "reachable tube", "plan", "start", "goal"]
            .iter()
            .all(|text| shown.iter().any(|shown| shown == text)),
        "{shown:?}"
    );
}

#[test]
fn another_robots_plan_is_refused() {
    let other =
        Trajectory::replay(&robots::build("unicycle1_v0", &[]).unwrap(), &[0.0; 3], Vec::new()).unwrap();
    assert!(Plot::new(&read(PROBLEM).unwrap(), &other).is_err());
}
