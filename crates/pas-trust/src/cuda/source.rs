//! A robot's step as CUDA C++, from its traced program.

use std::fmt::Write;

use pas_dyn::Model;
use pas_dyn::trace::Op;

use crate::TrustError;

/// A robot's step, with its numbers kept apart from its form.
///
/// Each use of a constant reads its own slot of a buffer. Robots that differ only in their
/// parameters therefore have the same text, and share one compiled module.
#[derive(Clone, Debug)]
pub struct RobotSource {
    /// What `kernels.cu` expects before it.
    pub text: String,
    pub(super) constants: Vec<f64>,
}

impl RobotSource {
    /// Traces `model`'s step.
    pub fn new(model: &Model) -> Result<Self, TrustError> {
        let program = model.trace();
        let mut constants = Vec::new();
        // The operations that are not inputs are numbered from 0.
        let numbers: Vec<_> = (program.ops.iter())
            .scan(0, |count, op| Some(std::mem::replace(count, *count + usize::from(!is_input(op)))))
            .collect();
        let mut value = |index: usize| match program.ops[index] {
            Op::State(i) => format!("x[{i}]"),
            Op::Action(j) => format!("u[{j}]"),
            Op::Dt => "dt".to_owned(),
            Op::Constant(constant) => {
                constants.push(constant);
                format!("c[{}]", constants.len() - 1)
            }
            _ => format!("v{}", numbers[index]),
        };
        let mut body = String::new();
        for (index, op) in program.ops.iter().enumerate().filter(|(_, op)| !is_input(op)) {
            let _ = writeln!(body, "    const T {} = {};", value(index), expression(*op, &mut value)?);
        }
        for (i, &output) in program.outputs.iter().enumerate() {
            let _ = writeln!(body, "    next[{i}] = {};", value(output));
        }
        let text = format!(
            "#define NX {}\n#define NU {}\n#define CONSTANTS {}\ntemplate <class T>\n\
             __device__ __forceinline__ void step(const T* c, T dt, const T* x, const T* u, T* next) {{\n{body}}}\n",
            model.states(),
            model.actions(),
            constants.len(),
        );
        Ok(Self { text, constants })
    }
}

fn is_input(op: &Op) -> bool {
    matches!(op, Op::State(_) | Op::Action(_) | Op::Dt | Op::Constant(_))
}

fn expression(op: Op, value: &mut impl FnMut(usize) -> String) -> Result<String, TrustError> {
    Ok(match op {
        Op::Add(a, b) => format!("{} + {}", value(a), value(b)),
        Op::Sub(a, b) => format!("{} - {}", value(a), value(b)),
        Op::Mul(a, b) => format!("{} * {}", value(a), value(b)),
        Op::Div(a, b) => format!("{} / {}", value(a), value(b)),
        Op::Max(a, b) => format!("fmax({}, {})", value(a), value(b)),
        Op::Neg(a) => format!("-{}", value(a)),
        Op::Sin(a) => format!("sin({})", value(a)),
        Op::Cos(a) => format!("cos({})", value(a)),
        Op::Sqrt(a) => format!("sqrt({})", value(a)),
        Op::Exp(a) => format!("exp({})", value(a)),
        Op::Atan(a) => format!("atan({})", value(a)),
        Op::Ln(a) => format!("log({})", value(a)),
        Op::Atan2(y, x) => format!("atan2({}, {})", value(y), value(x)),
        Op::Pow(a, b) => format!("pow({}, {})", value(a), value(b)),
        Op::Round(a) => format!("rint({})", value(a)),
        Op::IfLess(a, b, c, d) => format!("{} < {} ? {} : {}", value(a), value(b), value(c), value(d)),
        _ => return Err(TrustError::Cuda(format!("{op:?} has no CUDA form; update pas-trust"))),
    })
}
