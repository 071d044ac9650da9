//! Running a tape one instruction at a time, on any processor.

use std::array::from_fn;
use std::mem::transmute;

use super::instruction::{BUFFERS, Kind, Precision, Tape, Vector};

macro_rules! arithmetic {
    ($name:ident, $real:ty, $bits:ty, $lanes:literal) => {
        #[inline(always)]
        fn $name(kind: Kind, operand: impl Fn(usize) -> Vector) -> Vector {
            // SAFETY: the sizes agree, and any bits are numbers.
            let lanes = |i| unsafe { transmute::<Vector, [$real; $lanes]>(operand(i)) };
            macro_rules! each {
                ($first:ident, $second:ident => $lane:expr) => {{
                    let (a, b) = (lanes(0), lanes(1));
                    from_fn(|i| {
                        let ($first, $second) = (a[i], b[i]);
                        $lane
                    })
                }};
            }
            let ternary = |lane: fn($real, $real, $real) -> $real| {
                let (a, b, c) = (lanes(0), lanes(1), lanes(2));
                from_fn(|i| lane(a[i], b[i], c[i]))
            };
            let (real, mask) = (<$real>::from_bits, |holds: bool| <$real>::from_bits(<$bits>::from(holds).wrapping_neg()));
            let result: [$real; $lanes] = match kind {
                Kind::Sqrt => lanes(0).map(<$real>::sqrt),
                Kind::ShiftLeft(count) => lanes(0).map(|a| real(a.to_bits() << count)),
                Kind::ShiftRight(count) => lanes(0).map(|a| real(a.to_bits() >> count)),
                Kind::Add => each!(a, b => a + b),
                Kind::Sub => each!(a, b => a - b),
                Kind::Mul => each!(a, b => a * b),
                Kind::Div => each!(a, b => a / b),
                Kind::Min => each!(a, b => if a < b { a } else { b }),
                Kind::Max => each!(a, b => if a > b { a } else { b }),
                Kind::And => each!(a, b => real(a.to_bits() & b.to_bits())),
                Kind::Or => each!(a, b => real(a.to_bits() | b.to_bits())),
                Kind::Xor => each!(a, b => real(a.to_bits() ^ b.to_bits())),
                Kind::Less => each!(a, b => mask(a < b)),
                Kind::Unordered => each!(a, b => mask(a.is_nan() | b.is_nan())),
                Kind::MulAdd => ternary(|a, b, c| a * b + c),
                Kind::MulSub => ternary(|a, b, c| a * b - c),
                Kind::NegMulAdd => ternary(|a, b, c| c - a * b),
                Kind::Select => ternary(|a, b, c| if a.is_sign_negative() { b } else { c }),
                Kind::Load(_) | Kind::Constant(_) | Kind::Narrow => unreachable!("{kind:?} is no arithmetic"),
            };
            // SAFETY: as above.
            unsafe { transmute(result) }
        }
    };
}
arithmetic!(singles, f32, u32, 8);
arithmetic!(doubles, f64, u64, 4);

/// # Safety
/// The buffers hold the tape's extents, and `values` has room for a vector for each instruction.
pub(super) unsafe fn run(tape: &Tape, buffers: [*mut u8; BUFFERS], values: *mut Vector) {
    // SAFETY: places lie within the extents, and an operand is an earlier instruction, which has its value.
    unsafe {
        for (index, instruction) in tape.instructions.iter().enumerate() {
            let operand = |i: usize| values.add(instruction.operands[i] as usize).read();
            values.add(index).write(match (instruction.kind, instruction.precision) {
                (Kind::Constant(index), _) => tape.constants[index as usize],
                (Kind::Load(place), _) => {
                    let source = buffers[place.buffer as usize].add(place.offset as usize);
                    if place.wide {
                        source.cast::<Vector>().read_unaligned()
                    } else {
                        transmute::<[f64; 4], Vector>([source.cast::<f64>().read_unaligned(); 4])
                    }
                }
                (Kind::Narrow, _) => {
                    transmute::<[f32; 8], Vector>([transmute::<Vector, [f64; 4]>(operand(0))[0] as f32; 8])
                }
                (kind, Precision::Single) => singles(kind, operand),
                (kind, Precision::Double) => doubles(kind, operand),
            });
        }
        for &(value, place) in &tape.stores {
            let (source, target) =
                (values.add(value as usize), buffers[place.buffer as usize].add(place.offset as usize));
            if place.wide {
                target.cast::<Vector>().write_unaligned(source.read());
            } else {
                target.cast::<f64>().write_unaligned(source.cast::<f64>().read());
            }
        }
    }
}
