//! `check-simd`: reads the release binary's machine code to see that the batch kernels are vectorised.

use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::workspace::{cargo, root};

/// Each kernel, and a part of its functions' names.
const KERNELS: [(&str, &str); 3] = [
    ("rollouts", "Kernels>::roll_out"),
    ("steps for zeta", "Kernels>::step_lanes"),
    ("zeta", "lanes::Group>::zeta"),
];
/// Each instruction set, and its full-width registers.
const WIDTHS: [(&str, &str); 2] = [("avx2", "%ymm"), ("avx512", "%zmm")];
const ARITHMETIC: [&str; 9] = ["add", "sub", "mul", "div", "sqrt", "fmadd", "fmsub", "fnmadd", "fnmsub"];
const LEAST_PACKED_SHARE: f64 = 0.9;

#[derive(Default)]
struct Counts {
    packed: usize,
    other: usize,
    /// Packed roundings, which only the sine's and cosine's range reduction has.
    roundings: usize,
    library_calls: usize,
}

pub fn run() -> Result<()> {
    ensure!(cfg!(target_arch = "x86_64"), "this check reads x86-64 code");
    let listing = disassemble()?;
    let functions: Vec<_> =
        listing.split("\n\n").filter_map(|function| function.split_once(">:\n")).collect();
    let named = |parts: [&'static str; 2]| {
        functions.iter().filter(move |f| parts.iter().all(|part| f.0.contains(part)))
    };
    let scalar_step = count(named(["Cartpole", "Kernels>::step"]).map(|function| function.1), "%xmm");
    ensure!(
        scalar_step.library_calls > 0,
        "the check is blind: it misses even the scalar step's call to sin"
    );

    println!("kernel          path    copies  full-width  other  packed roundings  calls to sin or cos");
    for (kernel, name) in KERNELS {
        for (path, register) in WIDTHS {
            let marker = format!("vectorize_{path}");
            let bodies: Vec<_> = named([name, ""]).filter(|f| f.0.contains(&marker)).map(|f| f.1).collect();
            let Counts { packed, other, roundings, library_calls } = count(bodies.iter().copied(), register);
            println!(
                "{kernel:15} {path:7} {:6} {packed:11} {other:6} {roundings:17} {library_calls:20}",
                bodies.len()
            );
            let vectorised = packed as f64 > LEAST_PACKED_SHARE * (packed + other) as f64;
            let each = bodies.iter().all(|&body| count([body], register).packed > 0);
            ensure!(vectorised && each, "{kernel} is not vectorised for {path}");
            ensure!(library_calls == 0 && (roundings > 0 || kernel == "zeta"), "{kernel} has scalar sines");
        }
    }
    Ok(())
}

/// `pas` as released, but with symbols that name their generic arguments.
fn disassemble() -> Result<String> {
    let folder = root().join("target/check-simd");
    let mut build = cargo(&["build", "--quiet", "--release", "-p", "pas-cli", "--target-dir"]);
    build.arg(&folder);
    ensure!(
        build.env("RUSTFLAGS", "-C symbol-mangling-version=v0").status()?.success(),
        "pas does not build"
    );
    let mut objdump = Command::new("objdump");
    objdump.args(["--disassemble", "--demangle", "--no-show-raw-insn"]).arg(folder.join("release/pas"));
    Ok(String::from_utf8(objdump.output().context("this needs objdump, from binutils")?.stdout)?)
}

fn count<'a>(bodies: impl IntoIterator<Item = &'a str>, register: &str) -> Counts {
    let mut counts = Counts::default();
    for line in bodies.into_iter().flat_map(str::lines) {
        let mnemonic = line.split_whitespace().nth(1).unwrap_or_default().trim_start_matches('v');
        let packed = (mnemonic.ends_with("ps") || mnemonic.ends_with("pd")) && line.contains(register);
        let floating = ["ps", "pd", "ss", "sd"].iter().any(|suffix| mnemonic.ends_with(suffix));
        if floating && ARITHMETIC.iter().any(|name| mnemonic.starts_with(name)) {
            *(if packed { &mut counts.packed } else { &mut counts.other }) += 1;
        }
        counts.roundings +=
            usize::from(packed && (mnemonic.starts_with("round") || mnemonic.starts_with("rndscale")));
        counts.library_calls += usize::from(line.contains(" <sin") || line.contains(" <cos"));
    }
    counts
}
