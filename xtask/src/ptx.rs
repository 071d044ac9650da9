//! `build-ptx`: the built-in robots' CUDA source and PTX, which pas-trust carries.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use pas_trust::cuda::{RobotSource, compile};

use crate::python::Python;
use crate::workspace::root;

/// Pinned, so that the PTX is the same wherever it is built. Its ISA 8.0 loads on driver 525 or later.
const WHEELS: [&str; 2] = ["nvidia-cuda-nvrtc-cu12==12.0.140", "nvidia-cuda-nvcc-cu12==12.0.140"];
/// The oldest and the newest devices that this `ptxas` and the PTX have in common.
const DEVICES: [&str; 2] = ["sm_60", "sm_90"];
/// Everything in these folders is written here.
const FOLDERS: [&str; 2] = ["cuda/robots", PACKAGED];
const PACKAGED: &str = "crates/pas-trust/generated";
pub const LIBRARY_PATH: &str = "LD_LIBRARY_PATH";

/// NVIDIA's compiler and assembler, installed under `target/` on first use.
pub struct Toolkit {
    pub libraries: PathBuf,
    assembler: PathBuf,
}

impl Toolkit {
    pub fn install() -> Result<Self> {
        ensure!(cfg!(target_os = "linux"), "this task needs Linux");
        let folder =
            PathBuf::from(Python::with("cuda", &WHEELS)?.line("import nvidia; print(*nvidia.__path__)")?);
        Ok(Self { libraries: folder.join("cuda_nvrtc/lib"), assembler: folder.join("cuda_nvcc/bin/ptxas") })
    }

    fn assemble(&self, name: &str, ptx: &str) -> Result<()> {
        let file = root().join(format!("target/{name}.ptx"));
        fs::write(&file, ptx)?;
        for device in DEVICES {
            let mut command = Command::new(&self.assembler);
            command
                .args(["--warning-as-error", "--gpu-name", device, "--output-file", "/dev/null"])
                .arg(&file);
            ensure!(command.status()?.success(), "ptxas refuses {name} for {device}");
        }
        Ok(fs::remove_file(file)?)
    }
}

/// The library path with `folders` in front.
pub fn library_path(folders: &[&Path]) -> Result<OsString> {
    let inherited = std::env::var_os(LIBRARY_PATH).unwrap_or_default();
    let inherited = std::env::split_paths(&inherited).filter(|path| !path.as_os_str().is_empty());
    Ok(std::env::join_paths(folders.iter().map(|&folder| folder.to_owned()).chain(inherited))?)
}

/// Writes the generated files or, with `check`, fails if they are not as they would be written.
pub fn run(check: bool) -> Result<()> {
    let toolkit = Toolkit::install()?;
    // The loader reads its path once, at the start of a process.
    if !std::env::var(LIBRARY_PATH).is_ok_and(|path| path.starts_with(&*toolkit.libraries.to_string_lossy()))
    {
        let mut again = Command::new(std::env::current_exe()?);
        again.args(std::env::args_os().skip(1)).env(LIBRARY_PATH, library_path(&[&toolkit.libraries])?);
        std::process::exit(again.status()?.code().unwrap_or(1));
    }
    let (wanted, present) = (generate(&toolkit)?, read_folders()?);
    let mut stale: Vec<_> = wanted.keys().filter(|&path| present.get(path) != wanted.get(path)).collect();
    stale.extend(present.keys().filter(|&path| !wanted.contains_key(path)));
    if check {
        let list: String = stale.iter().map(|path| format!("\n  {path}")).collect();
        ensure!(stale.is_empty(), "run `cargo xtask build-ptx`, as these files are stale:{list}");
    }
    for &path in &stale {
        match wanted.get(path) {
            Some(contents) => fs::write(root().join(path), contents),
            None => fs::remove_file(root().join(path)),
        }
        .with_context(|| format!("cannot update {path}"))?;
    }
    println!("{} generated files are up to date ({} changed)", wanted.len(), stale.len());
    Ok(())
}

/// Every generated file, by its path. Robots whose equations have one form share the first one's.
fn generate(toolkit: &Toolkit) -> Result<BTreeMap<String, Vec<u8>>> {
    let kernels = fs::read_to_string(root().join("cuda/kernels.cu"))?;
    let mut forms: Vec<(String, Vec<&str>)> = Vec::new();
    for robot in pas_dyn::robots::all() {
        let text = RobotSource::new(&robot.build(&[])?)?.text;
        match forms.iter_mut().find(|(known, _)| *known == text) {
            Some((_, names)) => names.push(robot.name),
            None => forms.push((text, vec![robot.name])),
        }
    }
    let notice = "// Written by `cargo xtask build-ptx`; do not edit.";
    let (mut files, mut index) = (BTreeMap::new(), String::new());
    for (text, names) in forms {
        let (name, ptx) = (names[0], compile(&text, &kernels)?);
        ensure!(
            ptx.contains("\n.version 8.0\n"),
            "the PTX of {name} needs a newer driver than the manual says"
        );
        toolkit.assemble(name, &ptx)?;
        eprintln!("{:>4} kB of PTX for {}", ptx.len() / 1000, names.join(", "));
        index += &format!("    include_str!(\"{name}.ptx\"),\n");
        files.insert(
            format!("cuda/robots/{name}.cuh"),
            format!("{notice}\n// For {}.\n{text}", names.join(", ")),
        );
        files.insert(format!("{PACKAGED}/{name}.ptx"), ptx);
    }
    files.insert(format!("{PACKAGED}/index.rs"), format!("{notice}\n[\n{index}]\n"));
    files.insert(format!("{PACKAGED}/kernels.cu"), kernels);
    Ok(files.into_iter().map(|(path, text)| (path, text.into_bytes())).collect())
}

fn read_folders() -> Result<BTreeMap<String, Vec<u8>>> {
    let mut files = BTreeMap::new();
    for folder in FOLDERS {
        fs::create_dir_all(root().join(folder))?;
        for entry in fs::read_dir(root().join(folder))? {
            let entry = entry?;
            files.insert(format!("{folder}/{}", entry.file_name().display()), fs::read(entry.path())?);
        }
    }
    Ok(files)
}
