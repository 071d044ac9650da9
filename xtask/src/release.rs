//! `check-release`: `cargo-semver-checks` against the released commit.
//!
//! It cannot follow a re-export into another crate, and reports an item that has moved as missing. Such a
//! finding is forgiven only if the test of the released interface imports that very path.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Result, ensure};

use crate::imports::Paths;
use crate::workspace::{cargo, root};

const RELEASE: &str = "4596a6f";
const LIBRARIES: [&str; 6] = ["pas-dyn", "pas-param", "pas-solve", "pas-trust", "pas-plan", "pas-io"];
const TESTED: &str = "crates/pas-io/tests/released/api";

pub fn run() -> Result<()> {
    let folder = root().join("target/check-release");
    let (source, archive) = (folder.join("source"), folder.join("source.tar"));
    fs::create_dir_all(&source)?;
    succeed(Command::new("git").current_dir(root()).args(["archive", RELEASE, "--output"]).arg(&archive))?;
    succeed(Command::new("tar").current_dir(&source).arg("-xf").arg(&archive))?;
    describe(&source, &folder, "old")?;
    describe(root(), &folder, "new")?;

    let tested = tested_paths()?;
    for library in LIBRARIES {
        // A minor release may add, and may not break.
        let mut command = cargo(&["semver-checks", "--release-type", "minor", "--color", "never"]);
        for (flag, side) in [("--baseline-rustdoc", "old"), ("--current-rustdoc", "new")] {
            command.arg(flag).arg(folder.join(format!("{library}-{side}.json")));
        }
        let done = command.output()?;
        let [report, log] = [&done.stdout, &done.stderr].map(|bytes| String::from_utf8_lossy(bytes));
        ensure!(
            log.contains("Summary "),
            "cargo-semver-checks, which .ci/install-tools installs, did not finish:\n{log}"
        );
        let (moved, broken): (Vec<_>, Vec<_>) = findings(&report)
            .partition(|finding| missing_path(finding).is_some_and(|path| tested.contains(path)));
        let explained = broken.is_empty() && (done.status.success() || !moved.is_empty());
        ensure!(explained, "{log}{report}\nthese break {library}:\n{}", broken.join("\n"));
        println!("{library} keeps its released interface; {} paths now lead to other crates", moved.len());
    }
    Ok(())
}

/// Writes each library's interface into `folder` as rustdoc's JSON. Left to itself, `cargo-semver-checks` would
/// compile the dependencies again for each one. The optional back ends add no public item, and are left out.
fn describe(workspace: &Path, folder: &Path, side: &str) -> Result<()> {
    let flags = "-Z unstable-options --output-format=json --document-private-items --document-hidden-items --cap-lints=allow";
    let mut command = cargo(&["doc", "--quiet", "--no-deps", "--lib"]);
    command.args(LIBRARIES.iter().flat_map(|library| ["--package", library])).arg("--target-dir").arg(folder);
    succeed(command.current_dir(workspace).env("RUSTC_BOOTSTRAP", "1").env("RUSTDOCFLAGS", flags))?;
    for library in LIBRARIES {
        let written = folder.join(format!("doc/{}.json", library.replace('-', "_")));
        fs::rename(written, folder.join(format!("{library}-{side}.json")))?;
    }
    Ok(())
}

fn succeed(command: &mut Command) -> Result<()> {
    ensure!(command.status()?.success(), "this failed: {command:?}");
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
