//! `check-release`: `cargo-semver-checks` against the released commit.
//!
//! It cannot follow a re-export into another crate, and reports an item that has moved as missing. Such a
//! finding is forgiven only if the test of the released interface imports that very path.

use std::collections::BTreeSet;
use std::fs;

use anyhow::{Result, ensure};

use crate::imports::Paths;
use crate::workspace::{cargo, root};

const RELEASE: &str = "4596a6f";
const LIBRARIES: [&str; 6] = ["pas-dyn", "pas-param", "pas-solve", "pas-trust", "pas-plan", "pas-io"];
const TESTED: &str = "crates/pas-io/tests/released/api";

pub fn run() -> Result<()> {
    // A minor release may add, and may not break. The optional back ends add no public item, and are slow to build.
    let mut command = cargo(&["semver-checks", "--baseline-rev", RELEASE, "--release-type", "minor"]);
    command.args(["--default-features", "--color", "never"]);
    let done = command.args(LIBRARIES.iter().flat_map(|library| ["--package", library])).output()?;
    let [report, log] = [done.stdout, done.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    let checked = log.lines().filter(|line| line.trim_start().starts_with("Summary ")).count();
    ensure!(
        checked == LIBRARIES.len(),
        "cargo-semver-checks did not finish; .ci/install-tools installs it:\n{log}"
    );

    let tested = tested_paths()?;
    let (moved, broken): (Vec<_>, Vec<_>) = findings(&report)
        .partition(|finding| missing_path(finding).is_some_and(|path| tested.contains(path)));
    let explained = broken.is_empty() && (done.status.success() || !moved.is_empty());
    ensure!(explained, "{log}{report}\nthese break the release:\n{}", broken.join("\n"));
    println!(
        "nothing of {RELEASE} is broken; {} paths have moved to other crates, and {TESTED} tests them",
        moved.len()
    );
    Ok(())
}

/// The indented lines under each "Failed in:".
fn findings(report: &str) -> impl Iterator<Item = &str> {
    let lists = report.split("Failed in:\n").skip(1);
    lists.flat_map(|list| list.lines().map_while(|line| line.strip_prefix("  ")))
}

/// The path in "struct pas_dyn::simd::F32s, previously in file …".
fn missing_path(finding: &str) -> Option<&str> {
    let (kind, path) = finding.split_once(", previously in file")?.0.split_once(' ')?;
    ["mod", "struct", "enum", "trait", "function"].contains(&kind).then_some(path)
}

fn tested_paths() -> Result<BTreeSet<String>> {
    let mut tested = BTreeSet::new();
    for entry in fs::read_dir(root().join(TESTED))? {
        let paths = Paths::of(&fs::read_to_string(entry?.path())?)?;
        tested.extend(paths.needed.iter().map(|path| path.join("::")));
    }
    Ok(tested)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_missing_item_that_the_test_imports_is_forgiven() {
        let report = "Failed in:\n  struct pas_dyn::simd::F32s, previously in file a.rs:1\n  \
                      struct pas_dyn::Untested, previously in file a.rs:2\n\n--- failure\nDescription:\n  ref: x\n\
                      Failed in:\n  Model::step, previously in file b.rs:3\n";
        let tested = tested_paths().unwrap();
        let forgiven =
            findings(report).map(|finding| missing_path(finding).is_some_and(|path| tested.contains(path)));
        assert_eq!(forgiven.collect::<Vec<_>>(), [true, false, false]);
    }
}
