//! Batches on an NVIDIA GPU: each is packed as `kernels.cu` expects and run in one launch.

mod device;
mod ptx;
mod source;

use pas_dyn::simd::F32s;
use pas_dyn::{Model, Rollouts};

use crate::TrustError;
use crate::stages::Stages;
use device::{Device, Kernel, Launch};
pub use ptx::compile;
pub use source::RobotSource;

/// How many models' sources are remembered.
const REMEMBERED: usize = 16;

pub(crate) struct Cuda {
    device: Device,
    sources: Sources,
    doubles: Vec<f64>,
    singles: Vec<f32>,
    results: Vec<f32>,
}

#[derive(Default)]
struct Sources(Vec<(Model, RobotSource)>);

impl Sources {
    /// Clones of a model share their spec, and the clone kept here stops its address being reused.
    fn of(&mut self, model: &Model) -> Result<&RobotSource, TrustError> {
        if let Some(index) = self.0.iter().position(|(known, _)| std::ptr::eq(known.spec(), model.spec())) {
            return Ok(&self.0[index].1);
        }
        self.0.truncate(REMEMBERED - 1);
        self.0.insert(0, (model.clone(), RobotSource::new(model)?));
        Ok(&self.0[0].1)
    }
}

impl Cuda {
    pub(crate) fn open() -> Result<Self, TrustError> {
        let device = Device::open()?;
        Ok(Self { device, sources: Sources::default(), doubles: vec![], singles: vec![], results: vec![] })
    }

    /// Each point's ζ or, given a level and a number of bisections, its share of the ray.
    pub(crate) fn evaluate(
        &mut self,
        stages: &Stages,
        gammas: &[f64],
        bisection: Option<(f64, usize)>,
    ) -> Result<Vec<f64>, TrustError> {
        let robot = self.sources.of(&stages.model)?;
        let count = gammas.len() / stages.dimension;
        let (zeta_max, bisections) = bisection.unwrap_or_default();
        let input = &mut self.doubles;
        input.clone_from(&robot.constants);
        input.extend([stages.model.dt(), zeta_max]);
        input.extend_from_slice(&stages.records);
        for coordinate in 0..stages.dimension {
            input.extend(gammas.chunks_exact(stages.dimension).map(|gamma| gamma[coordinate]));
        }
        let kernel = if bisection.is_some() { Kernel::Bisect } else { Kernel::Zeta };
        let launch = Launch {
            robot: &robot.text,
            kernel,
            sizes: [count, stages.iter().count(), stages.terms, bisections],
        };
        let mut output = vec![0.0; count];
        // SAFETY: packed above as the kernel reads it, and the records index only within a point.
        unsafe { self.device.run(&launch, input, &mut output) }?;
        Ok(output)
    }

    pub(crate) fn roll_out(&mut self, model: &Model, batch: &mut Rollouts) -> Result<(), TrustError> {
        let count = batch.prepare(model)? * F32s::LANES;
        let robot = self.sources.of(model)?;
        let input = &mut self.singles;
        input.clear();
        input.extend(robot.constants.iter().map(|&constant| constant as f32));
        input.push(batch.dt);
        input.extend_from_slice(&batch.start);
        input.extend(model.spec().actions.iter().map(|action| action.min as f32));
        input.extend(model.spec().actions.iter().map(|action| action.max as f32));
        input.extend((0..model.states() * model.actions()).map(|i| batch.gain.get(i).unwrap_or(&0.0)));
        input.extend(batch.values.iter().flat_map(|lanes| lanes.0));
        self.results.resize((batch.states.len() + batch.actions.len()) * F32s::LANES, 0.0);
        let sizes = [count, batch.stages, batch.knots, batch.hold];
        let launch = Launch { robot: &robot.text, kernel: Kernel::RollOut, sizes };
        // SAFETY: packed above as the kernel reads it, from lengths that `prepare` has checked.
        unsafe { self.device.run(&launch, input, &mut self.results) }?;
        for (lanes, result) in
            batch.states.iter_mut().chain(&mut batch.actions).zip(self.results.as_chunks().0)
        {
            lanes.0 = *result;
        }
        Ok(())
    }
}
