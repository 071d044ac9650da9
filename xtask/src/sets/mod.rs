//! `cargo xtask bench-sets`: queries, guarantees and the tree of sets on Dynobench's problems.

mod guarantees;
mod queries;
mod trees;

use std::path::PathBuf;

use anyhow::{Result, ensure};
use pas_io::Input;

use crate::dynobench;

#[derive(clap::Args)]
pub struct Arguments {
    /// What to measure
    part: Part,
    /// Seeds of each problem
    #[arg(long, default_value_t = 3, value_parser = clap::value_parser!(u64).range(1..))]
    seeds: u64,
    /// Only the problems whose name holds this
    #[arg(long, default_value = "")]
    only: String,
    /// Problem files to use in place of Dynobench's
    files: Vec<PathBuf>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Part {
    /// Changed problems, answered by a plan's set and planned afresh
    Queries,
    /// The guarantee on a plan's set, measured again on a chain of its own
    Guarantees,
    /// The tree of sets, beside the default search
    Tree,
    /// The same for the published algorithm
    Published,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let paths = if arguments.files.is_empty() { dynobench::files()? } else { arguments.files.clone() };
    let mut files = Vec::new();
    for path in paths {
        let words = [path.parent().and_then(|folder| folder.file_name()), path.file_stem()];
        let name = words.map(|word| word.unwrap_or_default().to_string_lossy()).join("/");
        if name.contains(&arguments.only) {
            files.push((name, Input::open(path)?));
        }
    }
    ensure!(!files.is_empty(), "no problem's name holds `{}`", arguments.only);
    match arguments.part {
        Part::Queries => queries::run(&files, arguments.seeds),
        Part::Guarantees => guarantees::run(&files, arguments.seeds),
        Part::Tree => trees::run(&files, arguments.seeds, pas_plan::Preset::Paper),
        Part::Published => trees::run(&files, arguments.seeds, pas_plan::Preset::Published),
    }
}
