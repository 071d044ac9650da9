//! `check-imports`: inside each crate, folders depend one way.
//!
//! Files of one folder may import each other. No circle of files may leave a folder, and no two folders
//! side by side may depend on each other through different files either.

mod paths;

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use crate::workspace::root;
pub use paths::Paths;
use paths::Segments;

/// What each file, or each folder, depends on.
type Graph = BTreeMap<PathBuf, BTreeSet<PathBuf>>;

pub fn run() -> Result<()> {
    let mut crates = vec![root().join("xtask")];
    for entry in fs::read_dir(root().join("crates"))? {
        crates.push(entry?.path());
    }
    let mut report = String::new();
    for folder in &crates {
        let source = folder.join("src");
        let modules = Modules::read(&|file| fs::read_to_string(source.join(file)).ok())?;
        for circle in circles(&modules.graph()) {
            report += &format!("\n  {}: {circle}", folder.strip_prefix(root())?.display());
        }
    }
    ensure!(report.is_empty(), "these import circles span two folders:{report}");
    println!("in all {} crates, folders depend one way", crates.len());
    Ok(())
}

/// A crate's files and what they name, by their module paths.
struct Modules(BTreeMap<Segments, (PathBuf, Paths)>);

impl Modules {
    fn read(open: &dyn Fn(&Path) -> Option<String>) -> Result<Self> {
        let (mut modules, mut pending) = (BTreeMap::new(), vec![Segments::new()]);
        while let Some(module) = pending.pop() {
            let stem: PathBuf = module.iter().collect();
            let names = if module.is_empty() {
                ["lib.rs", "main.rs"].map(PathBuf::from)
            } else {
                [stem.with_extension("rs"), stem.join("mod.rs")]
            };
            let found = names.into_iter().find_map(|file| open(&file).map(|source| (file, source)));
            let (file, source) = found.with_context(|| format!("module {module:?} has no file"))?;
            let paths = Paths::of(&source).with_context(|| file.display().to_string())?;
            pending.extend(
                paths.modules.iter().map(|child| [&module[..], std::slice::from_ref(child)].concat()),
            );
            modules.insert(module, (file, paths));
        }
        Ok(Self(modules))
    }

    /// The module that defines what `path` names in `module`, and whether it names that module itself.
    /// It is `None` for another crate's item.
    fn resolve(&self, module: &Segments, path: &[String], hops: usize) -> Option<(Segments, bool)> {
        let mut at = module.clone();
        for (index, segment) in path.iter().enumerate() {
            let child = [&at[..], std::slice::from_ref(segment)].concat();
            let binding = self.0[&at].1.bindings.iter().find(|(name, _)| name == segment && name != "*");
            match (segment.as_str(), binding) {
                ("crate", _) => at.clear(),
                ("super", _) => drop(at.pop()),
                ("self", _) => {}
                _ if self.0.contains_key(&child) => at = child,
                (_, Some((_, target))) => match self.resolve(&at, target, hops.checked_sub(1)?)? {
                    (inner, true) => at = inner,
                    item => return Some(item),
                },
                _ => return (index > 0).then_some((at, false)),
            }
        }
        Some((at, true))
    }

    fn graph(&self) -> Graph {
        let needs = |module, paths: &Paths| {
            let items = paths.needed.iter().filter_map(|path| self.resolve(module, path, 16));
            items.filter(|(_, is_module)| !is_module).map(|(owner, _)| self.0[&owner].0.clone()).collect()
        };
        self.0.iter().map(|(module, (file, paths))| (file.clone(), needs(module, paths))).collect()
    }
}

/// One circle for each set of files, or of folders side by side, that breaks the rule.
fn circles(files: &Graph) -> Vec<String> {
    let mut folders = Graph::new();
    for (from, to) in edges(files) {
        let shared = from.iter().zip(to).take_while(|(a, b)| a == b).count();
        if from.iter().count().min(to.iter().count()) > shared + 1 {
            let [from, to] = [from, to].map(|file| file.iter().take(shared + 1).collect::<PathBuf>());
            folders.entry(from).or_default().insert(to);
        }
    }
    let leaving = edges(files).filter(|(from, to)| from.parent() != to.parent()).map(|edge| (files, edge));
    let (mut found, mut told) = (Vec::new(), BTreeSet::new());
    for (graph, (from, to)) in leaving.chain(edges(&folders).map(|edge| (&folders, edge))) {
        if let Some(way) = way(graph, to, from).filter(|_| !(told.contains(from) && told.contains(to))) {
            let names: Vec<_> = [from].iter().chain(&way).map(|path| path.display().to_string()).collect();
            found.push(names.join(" → "));
            told.extend(way);
        }
    }
    found
}

fn edges(graph: &Graph) -> impl Iterator<Item = (&PathBuf, &PathBuf)> {
    graph.iter().flat_map(|(from, targets)| targets.iter().map(move |to| (from, to)))
}

/// The shortest way from `start` to `end`, with both.
fn way<'a>(graph: &'a Graph, start: &'a PathBuf, end: &PathBuf) -> Option<Vec<&'a PathBuf>> {
    let (mut ways, mut seen) = (VecDeque::from([vec![start]]), BTreeSet::from([start]));
    while let Some(way) = ways.pop_front() {
        let last = way[way.len() - 1];
        if last == end {
            return Some(way);
        }
        let next = graph.get(last).into_iter().flatten().filter(|&next| seen.insert(next));
        ways.extend(next.map(|next| [&way[..], &[next]].concat()));
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The circles of a crate whose `a/one.rs` uses `b/two.rs`, with this source in `b/two.rs` and `b/three.rs`.
    fn found(two: &str, three: &str) -> Vec<String> {
        let files = [
            ("lib.rs", "mod a; mod b; pub use a::One;"),
            ("a/mod.rs", "mod one; pub(crate) use one::One;"),
            ("a/one.rs", "use crate::b::{self, Two}; pub struct One(Two);"),
            ("b/mod.rs", "mod two; mod three; pub use two::Two;"),
            ("b/two.rs", two),
            ("b/three.rs", three),
        ];
        let open =
            |file: &Path| files.iter().find(|(name, _)| file == Path::new(name)).map(|file| file.1.into());
        circles(&Modules::read(&open).unwrap().graph())
    }

    #[test]
    fn a_circle_is_found_however_it_is_written() {
        for two in [
            "use crate::{One as Uno};",
            "use crate::a; fn f() { m!(a::One::new()) }",
            "type T = super::super::One;",
        ] {
            assert_eq!(found(two, ""), ["a/one.rs → b/two.rs → a/one.rs", "a → b → a"], "{two}");
        }
        assert_eq!(found("", "use crate::a::One;"), ["a → b → a"]);
    }

    #[test]
    fn one_folder_tests_and_comments_make_none() {
        assert!(found("use super::three::Three;", "use super::Two;").is_empty());
        assert!(found("/// [`crate::One`]\n#[cfg(test)] mod tests { use crate::One; }", "").is_empty());
    }
}
