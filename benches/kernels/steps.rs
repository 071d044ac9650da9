//! The other steps of an expansion: linearisation, collision, the QP and repair.

use anyhow::{Result, ensure};
use pas_dyn::simd::F32s;
use pas_dyn::{Model, robots};
use pas_plan::{ComposedSet, Goal, Options, Problem, Workspace, plan};
use pas_trust::{cut_at, zeta_of};

use crate::inputs::{self, ROBOTS, STEPS};
use crate::seconds;

const BALLS: usize = 20;

/// The seconds for one call, if it applies to the robot.
type Timing = fn(&Model) -> Result<Option<f64>>;

const TIMINGS: [(&str, Timing); 9] = [
    ("linearise", linearise),
    ("build a set", build_set),
    ("collision, exact", |model| exact_collision(model, BALLS)),
    ("collision, exact, 100 times the balls", |model| exact_collision(model, 100 * BALLS)),
    ("collision, 16 rollouts", lane_collision),
    ("projection QP, cold", projection),
    ("zeta of one motion", zeta_of_one),
    ("cut at a point", cut_at_one),
    ("repair, one iteration", repair),
];

pub fn run() -> Result<()> {
    println!("\nµs for a motion of {STEPS} steps among {BALLS} balls");
    println!("{:38}{}", "", ROBOTS.map(|robot| format!("{robot:>14}")).concat());
    for (name, timing) in TIMINGS {
        print!("{name:38}");
        for robot in ROBOTS {
            let time = timing(&robots::build(robot, &[])?)?;
            print!("{:>14}", time.map_or("-".into(), |time| format!("{:.2}", 1e6 * time)));
        }
        println!();
    }
    Ok(())
}

/// A robot with no body gets no obstacles.
fn scene(model: &Model) -> Result<pas_param::Scene> {
    inputs::scene(model, if model.spec().bodies.is_empty() { 0 } else { BALLS })
}

fn set(model: &Model) -> Result<pas_param::ActionSet> {
    inputs::set(model, &scene(model)?, &inputs::nominal(model, STEPS)?)
}

fn linearise(model: &Model) -> Result<Option<f64>> {
    let (nominal, mut next) = (inputs::nominal(model, STEPS)?, inputs::start(model));
    let mut jacobian = vec![Default::default(); model.states() * model.jacobian_chunks()];
    Ok(Some(seconds(|| {
        for (state, action) in nominal.states().zip(nominal.actions()) {
            model.linearize(state, action, model.dt(), 1, &mut next, &mut jacobian);
        }
    })))
}

fn build_set(model: &Model) -> Result<Option<f64>> {
    let (scene, nominal) = (scene(model)?, inputs::nominal(model, STEPS)?);
    Ok(Some(seconds(|| inputs::set(model, &scene, &nominal).unwrap())))
}

fn exact_collision(model: &Model, balls: usize) -> Result<Option<f64>> {
    if model.spec().bodies.is_empty() {
        return Ok(None);
    }
    let (scene, nominal) = (inputs::scene(model, balls)?, inputs::nominal(model, STEPS)?);
    ensure!(scene.first_collision(model, &nominal, 0.0).is_none(), "a collision would end the test early");
    Ok(Some(seconds(|| scene.first_collision(model, &nominal, 0.0))))
}

fn lane_collision(model: &Model) -> Result<Option<f64>> {
    let Some(&body) = model.spec().bodies.first() else { return Ok(None) };
    let (scene, mut batch) = (scene(model)?, inputs::rollouts(model, F32s::LANES));
    model.roll_out(&mut batch)?;
    let mut poses = [[F32s::default(); 5]; STEPS + 1];
    Ok(Some(seconds(|| {
        let mut alive = [u16::MAX; STEPS + 1];
        model.pose_lanes(&batch.states, 0, &mut poses);
        scene.cull_lanes(body, &poses, [0.0; 3], 0.0, &mut alive);
        alive
    })))
}

/// Towards a state 3 m further on, which is out of reach, so that bounds or obstacles are active.
fn projection(model: &Model) -> Result<Option<f64>> {
    let set = set(model)?;
    let mut target = set.nominal().end().to_vec();
    target[0] += 3.0;
    let composed = ComposedSet::root(model, &inputs::start(model))?.append(set)?;
    let (weights, mut workspace) = (vec![1.0; model.states()], Workspace::default());
    Ok(Some(seconds(|| composed.closest(&target, &weights, &mut workspace).unwrap())))
}

fn zeta_of_one(model: &Model) -> Result<Option<f64>> {
    let set = set(model)?;
    let motion = set.trajectory(&inputs::points(&set, 1))?;
    Ok(Some(seconds(|| zeta_of(model, &motion).unwrap())))
}

fn cut_at_one(model: &Model) -> Result<Option<f64>> {
    let set = set(model)?;
    let gamma = inputs::points(&set, 1);
    let zeta_max = 0.1 * zeta_of(model, &set.trajectory(&gamma)?)?;
    Ok(Some(seconds(|| cut_at(&set, &gamma, zeta_max).unwrap().unwrap())))
}

/// A whole plan for a move of 1 m, which is mostly repair, over its Gauss–Newton iterations. The
/// planner chooses the number of stages.
fn repair(model: &Model) -> Result<Option<f64>> {
    let (start, mut goal) = (inputs::start(model), inputs::start(model));
    goal[0] += 1.0;
    let problem = Problem::new(model.clone(), scene(model)?, &start, Goal::new(&goal))?;
    let mut options = Options::default();
    options.threads = 1;
    let iterations = plan(&problem, &options)?.stats().repair_iterations;
    Ok((iterations > 0).then(|| seconds(|| plan(&problem, &options).unwrap()) / iterations as f64))
}
