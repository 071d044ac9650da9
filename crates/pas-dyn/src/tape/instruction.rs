//! The instructions of a tape. Each works on a vector of 32 bytes, and a lone number fills every lane.

/// Four `f64` or eight `f32` lanes.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[repr(C, align(32))]
pub(super) struct Vector(pub [u8; Vector::BYTES]);

impl Vector {
    pub const BYTES: usize = 32;

    /// The vector whose lanes have the low bits that `lane` gives.
    pub fn of(precision: Precision, lane: impl Fn(usize) -> u64) -> Self {
        let (mut bytes, size) = ([0; Self::BYTES], precision.bytes());
        for (i, chunk) in bytes.chunks_exact_mut(size).enumerate() {
            match precision {
                Precision::Single => chunk.copy_from_slice(&(lane(i) as u32).to_ne_bytes()),
                Precision::Double => chunk.copy_from_slice(&lane(i).to_ne_bytes()),
            }
        }
        Self(bytes)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Precision {
    Single,
    Double,
}

impl Precision {
    pub const fn bytes(self) -> usize {
        self.choose(4, 8)
    }

    /// The lanes of a vector.
    pub const fn lanes(self) -> usize {
        Vector::BYTES / self.bytes()
    }

    pub(super) const fn choose<T: Copy>(self, single: T, double: T) -> T {
        match self {
            Self::Single => single,
            Self::Double => double,
        }
    }

    pub(super) fn bits(self, value: f64) -> u64 {
        self.choose(u64::from((value as f32).to_bits()), value.to_bits())
    }
}

/// The arguments of a kernel. `State` and `Output` may be the same memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Buffer {
    State,
    Action,
    Dt,
    Output,
    Jacobian,
}

pub(super) const BUFFERS: usize = 5;

/// Where a value is in memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Place {
    pub(super) buffer: Buffer,
    /// In bytes.
    pub(super) offset: u32,
    /// A whole vector, or else one `f64`.
    pub(super) wide: bool,
}

impl Place {
    /// The buffer's `f64` with this index.
    pub fn number(buffer: Buffer, index: usize) -> Self {
        Self { buffer, offset: (index * size_of::<f64>()) as u32, wide: false }
    }

    /// The buffer's vector with this index.
    pub fn vector(buffer: Buffer, index: usize) -> Self {
        Self { buffer, offset: (index * Vector::BYTES) as u32, wide: true }
    }

    pub(super) fn bytes(self) -> usize {
        if self.wide { Vector::BYTES } else { size_of::<f64>() }
    }

    /// The input that a store here may overwrite.
    pub(super) fn aliased(self) -> Self {
        if self.buffer == Buffer::Output { Self { buffer: Buffer::State, ..self } } else { self }
    }
}

/// What an instruction makes of its operands a, b and c.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Kind {
    Load(Place),
    /// The tape's constant with this index.
    Constant(u32),
    /// An `f64` that fills its lanes, as an `f32` that does.
    Narrow,
    Sqrt,
    ShiftLeft(u8),
    ShiftRight(u8),
    Add,
    Sub,
    Mul,
    Div,
    /// a if it is less than b, and else b, which may be NaN.
    Min,
    /// a if it is greater than b, and else b, which may be NaN.
    Max,
    And,
    Or,
    Xor,
    /// All ones where a < b.
    Less,
    /// All ones where a or b is NaN.
    Unordered,
    /// a · b + c.
    MulAdd,
    /// a · b − c.
    MulSub,
    /// c − a · b.
    NegMulAdd,
    /// b where a's sign bit is set, and else c.
    Select,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Instruction {
    pub kind: Kind,
    pub precision: Precision,
    /// Indices of earlier instructions, and zeros after those.
    pub operands: [u32; 3],
}

impl Instruction {
    pub fn operands(&self) -> &[u32] {
        let count = match self.kind {
            Kind::Load(_) | Kind::Constant(_) => 0,
            Kind::Narrow | Kind::Sqrt | Kind::ShiftLeft(_) | Kind::ShiftRight(_) => 1,
            Kind::MulAdd | Kind::MulSub | Kind::NegMulAdd | Kind::Select => 3,
            _ => 2,
        };
        &self.operands[..count]
    }
}

/// Each instruction defines the value with its own index. Every load sees memory as it was before any store.
#[derive(Default)]
pub(super) struct Tape {
    pub instructions: Vec<Instruction>,
    pub constants: Vec<Vector>,
    /// In the order of their values.
    pub stores: Vec<(u32, Place)>,
}

impl Tape {
    pub fn loads(&self) -> impl Iterator<Item = (u32, Place)> {
        self.instructions.iter().zip(0..).filter_map(|(instruction, index)| match instruction.kind {
            Kind::Load(place) => Some((index, place)),
            _ => None,
        })
    }

    /// How many bytes of each buffer it touches.
    pub fn extents(&self) -> [usize; BUFFERS] {
        let mut extents = [0; BUFFERS];
        for (_, place) in self.loads().chain(self.stores.iter().copied()) {
            let extent = &mut extents[place.buffer as usize];
            *extent = (place.offset as usize + place.bytes()).max(*extent);
        }
        extents
    }

    /// Drops the instructions that no store needs.
    pub fn prune(&mut self) {
        let mut needed = vec![false; self.instructions.len()];
        self.stores.iter().for_each(|&(value, _)| needed[value as usize] = true);
        for (index, instruction) in self.instructions.iter().enumerate().rev() {
            if needed[index] {
                instruction.operands().iter().for_each(|&operand| needed[operand as usize] = true);
            }
        }
        let (mut moved_to, mut kept) = (vec![0; needed.len()], 0);
        for index in (0..needed.len()).filter(|&index| needed[index]) {
            let instruction = self.instructions[index];
            let operands = instruction.operands.map(|operand| moved_to[operand as usize]);
            self.instructions[kept] = Instruction { operands, ..instruction };
            moved_to[index] = kept as u32;
            kept += 1;
        }
        self.instructions.truncate(kept);
        self.stores.iter_mut().for_each(|(value, _)| *value = moved_to[*value as usize]);
        self.stores.sort_by_key(|&(value, _)| value);
    }
}
