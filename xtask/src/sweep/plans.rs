//! Each trial's problem and motions as files, from which a table's figures can be worked out again.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result};
use pas_io::{problem_json, solution_yaml};
use pas_plan::{PaperSettings, Problem, Trajectory};

/// The files of one trial: `plans/EXPERIMENT/SETTINGS/SEED.*` in the sweep's folder.
pub struct Files<'a> {
    problem: &'a Problem,
    folder: PathBuf,
    seed: u64,
}

impl<'a> Files<'a> {
    /// Makes the folder, clears what an earlier run left for this seed, and writes the problem.
    pub fn new(
        out: &Path,
        experiment: &str,
        problem: &'a Problem,
        settings: &PaperSettings,
        seed: u64,
    ) -> Result<Self> {
        let PaperSettings { knots, steps, cut_rounds, zeta_max, adaptive, .. } = *settings;
        let name = format!("M{knots}-N{steps}-rounds{cut_rounds}-zeta{zeta_max}");
        let folder = out.join("plans").join(experiment).join(name + if adaptive { "-adaptive" } else { "" });
        fs::create_dir_all(&folder).with_context(|| format!("cannot create {}", folder.display()))?;
        for entry in fs::read_dir(&folder)? {
            let entry = entry?;
            if entry.file_name().to_string_lossy().starts_with(&format!("{seed}.")) {
                fs::remove_file(entry.path())?;
            }
        }
        fs::write(folder.join(format!("{seed}.problem.json")), problem_json(problem))?;
        Ok(Self { problem, folder, seed })
    }

    /// Writes a motion as the solution file `SEED.NAME.yaml`, whether or not it is a valid plan.
    pub fn write(&self, name: &str, motion: &Trajectory, time: Duration) -> Result<()> {
        let text = solution_yaml(self.problem.model(), motion, self.seed, time);
        Ok(fs::write(self.folder.join(format!("{}.{name}.yaml", self.seed)), text)?)
    }
}
