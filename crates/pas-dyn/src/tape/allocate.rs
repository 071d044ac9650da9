//! Register allocation for a tape, in one pass. When registers run out, the value whose next use is
//! furthest leaves its own (Belady, 1966), which is the best choice in straight-line code.

use rustc_hash::FxHashMap;

use super::instruction::{Instruction, Kind, Place, Precision, Tape};

pub(super) type Register = u8;

/// Where a value is kept outside the registers.
#[derive(Clone, Copy)]
pub(super) enum Memory {
    Buffer(Place),
    Constant(u32),
    /// This vector of the scratch memory.
    Scratch(u32),
}

#[derive(Clone, Copy)]
pub(super) enum Operand {
    Register(Register),
    Memory(Memory),
}

/// A processor's instructions.
pub(super) trait Assembler {
    /// How many vectors its registers hold.
    const REGISTERS: usize;
    /// Whether one operand of an instruction may be a vector in memory.
    const READS_MEMORY: bool;

    fn load(&mut self, target: Register, source: Operand);
    fn store(&mut self, target: Memory, source: Register);
    /// At most one operand is in memory: the second, or for a fused product any. One operand of a fused
    /// product is `target`.
    fn compute(&mut self, kind: Kind, precision: Precision, target: Register, operands: &[Operand]);
}

const NEVER: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Value {
    register: Option<Register>,
    memory: Option<Memory>,
    next_use: u32,
}

struct Allocator<'a, A> {
    assembler: &'a mut A,
    values: Vec<Value>,
    holders: Vec<Option<u32>>,
    /// A bit for each register that the current instruction reads.
    pinned: u32,
    free_scratch: Vec<u32>,
    scratch: u32,
}

/// Writes the tape through `assembler`, and gives the number of scratch vectors that the code needs.
pub(super) fn assemble<A: Assembler>(tape: &Tape, assembler: &mut A) -> usize {
    let mut values: Vec<_> = (tape.instructions.iter())
        .map(|instruction| match instruction.kind {
            Kind::Load(place) => Some(Memory::Buffer(place)),
            Kind::Constant(index) => Some(Memory::Constant(index)),
            _ => None,
        })
        .map(|memory| Value { register: None, memory, next_use: NEVER })
        .collect();
    // For each operand of each instruction, the instruction that reads it next.
    let mut later_uses = vec![[NEVER; 3]; values.len()];
    for (index, instruction) in tape.instructions.iter().enumerate().rev() {
        for (slot, &operand) in instruction.operands().iter().enumerate() {
            later_uses[index][slot] = values[operand as usize].next_use;
        }
        instruction.operands().iter().for_each(|&operand| values[operand as usize].next_use = index as u32);
    }
    let loads: FxHashMap<_, _> = tape.loads().map(|(value, place)| (place, value)).collect();
    let holders = vec![None; A::REGISTERS];
    let mut allocator =
        Allocator { assembler, values, holders, pinned: 0, free_scratch: Vec::new(), scratch: 0 };
    let mut stores = tape.stores.iter().peekable();
    for (instruction, index) in tape.instructions.iter().zip(0..) {
        if !instruction.operands().is_empty() {
            allocator.compute(index, instruction, later_uses[index as usize]);
        }
        while let Some(&(_, place)) = stores.next_if(|store| store.0 == index) {
            // An input that is still wanted, if only for a later store, must not be lost under this one.
            if let Some(&input) = loads.get(&place.aliased())
                && (input >= index || allocator.values[input as usize].next_use != NEVER)
            {
                allocator.rescue(input);
            }
            let source = allocator.in_register(index);
            allocator.assembler.store(Memory::Buffer(place), source);
            allocator.pinned = 0;
        }
        allocator.release_if_dead(index);
    }
    allocator.scratch as usize
}

impl<A: Assembler> Allocator<'_, A> {
    fn compute(&mut self, index: u32, instruction: &Instruction, later_uses: [u32; 3]) {
        let (kind, count) = (instruction.kind, instruction.operands().len());
        let (mut sources, dies) = (instruction.operands, later_uses.map(|next| next == NEVER));
        let fused = matches!(kind, Kind::MulAdd | Kind::MulSub | Kind::NegMulAdd);
        if matches!(kind, Kind::Add | Kind::Mul | Kind::And | Kind::Or | Kind::Xor)
            && self.readable(sources[0]).is_some()
        {
            sources.swap(0, 1);
        }
        for &source in &sources[..count] {
            self.values[source as usize].register.inspect(|register| self.pinned |= 1 << register);
        }
        let mut operands = [Operand::Register(0); 3];
        let mut overwritten = None;
        if fused {
            // The result replaces an operand: one that is no longer wanted, or else a copy of one.
            let held = |slot: usize| self.values[sources[slot] as usize].register.is_some();
            let slots = || (0..3).rev().take(if A::READS_MEMORY { 3 } else { 1 });
            let slot = slots()
                .find(|&slot| dies[slot] && held(slot))
                .or(slots().find(|&slot| !held(slot)))
                .unwrap_or(2);
            let register = if dies[slot] {
                self.in_register(sources[slot])
            } else {
                let (register, source) = (self.vacate(), self.location(sources[slot]));
                self.assembler.load(register, source);
                register
            };
            operands[slot] = Operand::Register(register);
            overwritten = Some((slot, register));
        }
        let mut may_read = true;
        for slot in (0..count).filter(|&slot| overwritten.is_none_or(|(taken, _)| taken != slot)) {
            operands[slot] = match self.readable(sources[slot]) {
                Some(memory) if (fused || slot == 1) && std::mem::take(&mut may_read) => {
                    Operand::Memory(memory)
                }
                _ => Operand::Register(self.in_register(sources[slot])),
            };
        }
        // The target is found first, so that a value it displaces cannot take an operand's scratch memory.
        let reusable = (0..count).find_map(|slot| {
            self.values[instruction.operands[slot] as usize].register.filter(|_| dies[slot])
        });
        let target = overwritten.map(|(_, register)| register).or(reusable).unwrap_or_else(|| self.vacate());
        self.assembler.compute(kind, instruction.precision, target, &operands[..count]);
        for (&operand, next_use) in instruction.operands().iter().zip(later_uses) {
            self.values[operand as usize].next_use = next_use;
            self.release_if_dead(operand);
        }
        self.hold(index, target);
        self.pinned = 0;
    }

    /// Where an instruction can read a value that is in no register.
    fn readable(&self, value: u32) -> Option<Memory> {
        match self.location(value) {
            Operand::Memory(Memory::Buffer(place)) if !place.wide => None,
            Operand::Memory(memory) if A::READS_MEMORY => Some(memory),
            _ => None,
        }
    }

    fn location(&self, value: u32) -> Operand {
        let Value { register, memory, .. } = self.values[value as usize];
        register.map(Operand::Register).or(memory.map(Operand::Memory)).expect("a wanted value is somewhere")
    }

    /// The pinned register that holds a value, which is loaded if need be.
    fn in_register(&mut self, value: u32) -> Register {
        let register = self.values[value as usize].register.unwrap_or_else(|| {
            let (register, source) = (self.vacate(), self.location(value));
            self.assembler.load(register, source);
            self.hold(value, register);
            register
        });
        self.pinned |= 1 << register;
        register
    }

    /// Takes an input out of its buffer.
    fn rescue(&mut self, input: u32) {
        if let Some(Memory::Buffer(_)) = self.values[input as usize].memory {
            self.in_register(input);
            self.values[input as usize].memory = None;
        }
    }

    fn hold(&mut self, value: u32, register: Register) {
        self.holders[usize::from(register)] = Some(value);
        self.values[value as usize].register = Some(register);
    }

    /// An empty register, now pinned.
    fn vacate(&mut self) -> Register {
        let urgency = |register: &usize| {
            self.holders[*register].map_or(u64::MAX, |value| self.values[value as usize].next_use.into())
        };
        let candidates = (0..A::REGISTERS).filter(|register| self.pinned >> register & 1 == 0);
        let register = candidates.max_by_key(urgency).expect("an instruction pins at most four registers");
        if let Some(value) = self.holders[register].take() {
            let value = &mut self.values[value as usize];
            value.register = None;
            if value.memory.is_none() {
                let slot = Memory::Scratch(self.free_scratch.pop().unwrap_or_else(|| {
                    self.scratch += 1;
                    self.scratch - 1
                }));
                value.memory = Some(slot);
                self.assembler.store(slot, register as Register);
            }
        }
        self.pinned |= 1 << register;
        register as Register
    }

    fn release_if_dead(&mut self, value: u32) {
        let value = &mut self.values[value as usize];
        if value.next_use == NEVER {
            if let Some(register) = value.register.take() {
                self.holders[usize::from(register)] = None;
            }
            if let Some(Memory::Scratch(slot)) = value.memory.take() {
                self.free_scratch.push(slot);
            }
        }
    }
}
