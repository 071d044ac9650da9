//! The batch kernels, rollouts and ζ, beside scalar code and the peak arithmetic rate.

use anyhow::{Result, ensure};
use pas_dyn::simd::InstructionSet;
use pas_dyn::trace::Op;
use pas_dyn::{Model, robots};
use pas_param::ActionSet;
use pas_trust::Backend;

use crate::inputs::{self, ROBOTS, STEPS};
use crate::{peak, seconds};

const BATCH: usize = 256;

pub fn on_cpu() -> Result<()> {
    println!("\nBatches of {BATCH} motions of {STEPS} steps");
    for instructions in InstructionSet::available() {
        instructions.limit();
        let peak = peak::doubles();
        println!("\n{instructions:?}: peak {:.0} GFLOP/s in f64, {:.0} in f32", peak / 1e9, 2.0 * peak / 1e9);
        println!("kernel    robot         ns/step   scalar  speed-up  GFLOP/s  of peak");
        for robot in ROBOTS {
            let model = robots::build(robot, &[])?;
            let report = |kernel: &str, [lanes, scalar]: [f64; 2], operations: usize, peak: f64| {
                let [lanes, scalar] = [lanes, scalar].map(|time| 1e9 * time / (BATCH * STEPS) as f64);
                let (gain, rate) = (scalar / lanes, operations as f64 / lanes);
                let share = 1e11 * rate / peak;
                println!(
                    "{kernel:9} {robot:13} {lanes:7.2} {scalar:8.1} {gain:8.1}× {rate:8.1} {share:7.0}%"
                );
            };
            let (nx, nu) = (model.states(), model.actions());
            report("rollouts", time_rollouts(&model)?, step_operations(&model, 6) + 5 * nu, 2.0 * peak);
            let around_the_step = 2 * nx * (nx + nu) + 5 * nu + 5 * nx;
            report("zeta", time_zeta(&model)?, step_operations(&model, 11) + around_the_step, peak);
        }
    }
    Ok(())
}

/// Whole calls through the back end, with their transfers.
pub fn on_cuda() -> Result<()> {
    let cuda = match Backend::cuda() {
        Ok(cuda) => cuda,
        Err(error) => {
            println!("\nSKIPPED: the GPU benchmark, as {error}");
            return Ok(());
        }
    };
    println!(
        "\nµs for a batch of motions of {STEPS} steps\nrobot          batch  rollouts: cpu     cuda  zeta: cpu     cuda"
    );
    for (robot, count) in ROBOTS.into_iter().flat_map(|robot| [256, 4096, 65_536].map(|count| (robot, count)))
    {
        let model = robots::build(robot, &[])?;
        let (set, mut batch) = (free_set(&model)?, inputs::rollouts(&model, count));
        let (gammas, backends) = (inputs::points(&set, count), [Backend::cpu(), cuda.clone()]);
        let [a, b] = backends.each_ref().map(|on| 1e6 * seconds(|| on.roll_out(&model, &mut batch).unwrap()));
        let [c, d] = backends.each_ref().map(|on| 1e6 * seconds(|| on.zeta(&set, &gammas).unwrap()));
        println!("{robot:13} {count:6} {a:14.0} {b:8.0} {c:10.0} {d:8.0}");
    }
    Ok(())
}

fn free_set(model: &Model) -> Result<ActionSet> {
    inputs::set(model, &inputs::scene(model, 0)?, &inputs::nominal(model, STEPS)?)
}

/// The operations in a step. A sine with its cosine is two series of `terms` multiply-adds.
fn step_operations(model: &Model, terms: usize) -> usize {
    let count = |op: &Op| match op {
        Op::State(_) | Op::Action(_) | Op::Dt | Op::Constant(_) | Op::Neg(_) => 0,
        Op::Sin(_) | Op::Cos(_) => 2 * terms,
        _ => 1,
    };
    model.trace().ops.iter().map(count).sum()
}

/// In lanes, and by the `f64` step with the same actions given to it.
fn time_rollouts(model: &Model) -> Result<[f64; 2]> {
    let (nx, nu, mut batch) = (model.states(), model.actions(), inputs::rollouts(model, BATCH));
    model.roll_out(&mut batch)?;
    let actions: Vec<f64> = batch.actions[..STEPS * nu].iter().map(|lanes| lanes.0[0].into()).collect();
    let mut states = inputs::start(model).repeat(STEPS + 1);
    let scalar = seconds(|| {
        for (k, action) in actions.chunks_exact(nu).enumerate() {
            let (state, next) = states[k * nx..].split_at_mut(nx);
            model.step(state, action, next);
        }
    });
    Ok([seconds(|| model.roll_out(&mut batch)), scalar * BATCH as f64])
}

/// In lanes, and by the same recurrence for one point at a time, with no allocation.
fn time_zeta(model: &Model) -> Result<[f64; 2]> {
    let (nx, nu, set) = (model.states(), model.actions(), free_set(model)?);
    let (gammas, nominal) = (inputs::points(&set, BATCH), set.nominal().as_flat());
    let (mut states, mut actions, mut next) = (nominal.0.to_vec(), nominal.1.to_vec(), vec![0.0; nx]);
    let mut scalar = |gamma: &[f64]| {
        states[..nx].copy_from_slice(&gamma[..nx]);
        set.implicit().roll_out(&gamma[nx..], &mut states, &mut actions);
        for (motion, nominal) in [(&mut states, nominal.0), (&mut actions, nominal.1)] {
            motion.iter_mut().zip(nominal).for_each(|(value, nominal)| *value += nominal);
        }
        let defect = |k: usize| {
            model.step(&states[k * nx..][..nx], &actions[k * nu..][..nu], &mut next);
            next.iter().zip(&states[(k + 1) * nx..]).map(|(a, b)| (a - b) * (a - b)).sum::<f64>()
        };
        (0..STEPS).map(defect).sum::<f64>()
    };
    let mut all_scalar = || gammas.chunks_exact(set.dimension()).map(&mut scalar).sum::<f64>();
    let total: f64 = Backend::cpu().zeta(&set, &gammas)?.iter().sum();
    ensure!((all_scalar() / total - 1.0).abs() < 1e-6, "the two ways to ζ disagree");
    Ok([seconds(|| Backend::cpu().zeta(&set, &gammas)), seconds(all_scalar)])
}
