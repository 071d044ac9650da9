//! Machine code for x86-64 with AVX2 and FMA. The encodings are those of volume 2 of Intel's manual.

use super::allocate::{Assembler, Memory, Operand, Register};
use super::instruction::{BUFFERS, Kind, Precision, Vector};

/// The System V registers of the buffers and then the scratch memory: rdi, rsi, rdx, rcx, r8 and r9.
const ARGUMENTS: [u8; BUFFERS + 1] = [7, 6, 2, 1, 8, 9];

/// The fields of a VEX prefix, and the byte after it.
#[derive(Clone, Copy)]
struct Opcode {
    /// 1 for 0F, 2 for 0F 38 and 3 for 0F 3A.
    map: u8,
    /// 0 for none, 1 for 66 and 3 for F2.
    prefix: u8,
    w: bool,
    /// Whether it works on 256 bits.
    long: bool,
    byte: u8,
}

const fn opcode(map: u8, prefix: u8, byte: u8) -> Opcode {
    Opcode { map, prefix, w: false, long: true, byte }
}

const VMOVUPS_LOAD: Opcode = opcode(1, 0, 0x10);
const VMOVUPS_STORE: Opcode = opcode(1, 0, 0x11);
const VMOVSD_STORE: Opcode = Opcode { long: false, ..opcode(1, 3, 0x11) };
const VBROADCASTSS: Opcode = opcode(2, 1, 0x18);
const VBROADCASTSD: Opcode = opcode(2, 1, 0x19);
const VCVTPD2PS: Opcode = opcode(1, 1, 0x5A);
/// `vzeroupper` and `ret`.
const RETURN: [u8; 4] = [0xC5, 0xF8, 0x77, 0xC3];

/// The constants, and then the code, which finds them relative to itself.
pub(super) struct X86(Vec<u8>);

impl X86 {
    pub fn new(constants: &[Vector]) -> Self {
        Self(constants.iter().flat_map(|constant| constant.0).collect())
    }

    pub fn finish(mut self) -> Vec<u8> {
        self.0.extend(RETURN);
        self.0
    }

    /// One instruction, with its operands in the fields ModRM.reg, VEX.vvvv and ModRM.r/m.
    fn emit(&mut self, opcode: Opcode, reg: u8, vvvv: u8, rm: Operand, immediate: Option<u8>) {
        let (base, offset) = match rm {
            Operand::Register(register) => (register, 0),
            Operand::Memory(Memory::Buffer(place)) => (ARGUMENTS[place.buffer as usize], place.offset),
            Operand::Memory(Memory::Scratch(slot)) => (ARGUMENTS[BUFFERS], slot * Vector::BYTES as u32),
            // This base stands for the next instruction's address.
            Operand::Memory(Memory::Constant(index)) => (5, index * Vector::BYTES as u32),
        };
        let (r, b) = (u8::from(reg < 8) << 7, u8::from(base < 8) << 5);
        let last = (!vvvv & 15) << 3 | u8::from(opcode.long) << 2 | opcode.prefix;
        if opcode.map == 1 && !opcode.w && base < 8 {
            self.0.extend([0xC5, r | last]);
        } else {
            self.0.extend([0xC4, r | 1 << 6 | b | opcode.map, u8::from(opcode.w) << 7 | last]);
        }
        let fields = (reg & 7) << 3 | base & 7;
        self.0.push(opcode.byte);
        match rm {
            Operand::Register(_) => self.0.push(0xC0 | fields),
            Operand::Memory(Memory::Constant(_)) => {
                let end = self.0.len() + 5 + usize::from(immediate.is_some());
                self.0.push(fields);
                self.0.extend(offset.wrapping_sub(end as u32).to_le_bytes());
            }
            Operand::Memory(_) if offset < 128 => self.0.extend([0x40 | fields, offset as u8]),
            Operand::Memory(_) => {
                self.0.push(0x80 | fields);
                self.0.extend(offset.to_le_bytes());
            }
        }
        self.0.extend(immediate);
    }

    /// A fused product, from the first of the three opcodes whose names end in 132, 213 and 231.
    fn fuse(&mut self, byte: u8, precision: Precision, target: Register, operands: &[Operand]) {
        let is_target = |operand| matches!(operand, Operand::Register(register) if register == target);
        let (a, b, c) = (operands[0], operands[1], operands[2]);
        let factor = if is_target(a) { b } else { a };
        let (form, second, third) = match (b, c) {
            (Operand::Memory(_), _) if is_target(c) => (0x20, a, b),
            _ if is_target(c) => (0x20, b, a),
            (_, Operand::Memory(_)) => (0x10, factor, c),
            _ => (0, c, factor),
        };
        let opcode = Opcode { w: precision == Precision::Double, ..opcode(2, 1, byte + form) };
        self.emit(opcode, target, register(second), third, None);
    }
}

fn register(operand: Operand) -> Register {
    match operand {
        Operand::Register(register) => register,
        Operand::Memory(_) => unreachable!("the allocator has loaded this operand"),
    }
}

impl Assembler for X86 {
    const REGISTERS: usize = 16;
    const READS_MEMORY: bool = true;

    fn load(&mut self, target: Register, source: Operand) {
        let lone = matches!(source, Operand::Memory(Memory::Buffer(place)) if !place.wide);
        self.emit(if lone { VBROADCASTSD } else { VMOVUPS_LOAD }, target, 0, source, None);
    }

    fn store(&mut self, target: Memory, source: Register) {
        let lone = matches!(target, Memory::Buffer(place) if !place.wide);
        self.emit(if lone { VMOVSD_STORE } else { VMOVUPS_STORE }, source, 0, Operand::Memory(target), None);
    }

    fn compute(&mut self, kind: Kind, precision: Precision, target: Register, operands: &[Operand]) {
        let packed = |byte| opcode(1, precision.choose(0, 1), byte);
        let shift = opcode(1, 1, precision.choose(0x72, 0x73));
        let mut binary =
            |byte, predicate| self.emit(packed(byte), target, register(operands[0]), operands[1], predicate);
        match kind {
            Kind::Add => binary(0x58, None),
            Kind::Mul => binary(0x59, None),
            Kind::Sub => binary(0x5C, None),
            Kind::Min => binary(0x5D, None),
            Kind::Div => binary(0x5E, None),
            Kind::Max => binary(0x5F, None),
            Kind::And => binary(0x54, None),
            Kind::Or => binary(0x56, None),
            Kind::Xor => binary(0x57, None),
            Kind::Less => binary(0xC2, Some(0x11)),
            Kind::Unordered => binary(0xC2, Some(0x03)),
            Kind::Sqrt => self.emit(packed(0x51), target, 0, operands[0], None),
            Kind::ShiftLeft(count) => self.emit(shift, 6, target, operands[0], Some(count)),
            Kind::ShiftRight(count) => self.emit(shift, 2, target, operands[0], Some(count)),
            Kind::Narrow => {
                self.emit(Opcode { long: false, ..VCVTPD2PS }, target, 0, operands[0], None);
                self.emit(VBROADCASTSS, target, 0, Operand::Register(target), None);
            }
            Kind::MulAdd => self.fuse(0x98, precision, target, operands),
            Kind::MulSub => self.fuse(0x9A, precision, target, operands),
            Kind::NegMulAdd => self.fuse(0x9C, precision, target, operands),
            Kind::Select => {
                let (blend, mask) = (opcode(3, 1, precision.choose(0x4A, 0x4B)), register(operands[0]) << 4);
                self.emit(blend, target, register(operands[2]), operands[1], Some(mask));
            }
            Kind::Load(_) | Kind::Constant(_) => unreachable!("{kind:?} is no arithmetic"),
        }
    }
}
