//! Combinational logic over a message, a pattern of errors and unknown bits.
//!
//! Constants are folded and equal gates shared as it is built. So when a core is unrolled over its
//! cycles, its counters and handshakes vanish, and only what happens to the data is left.

use std::collections::HashMap;
use std::ops::Not;

/// A gate's output, perhaps inverted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Wire(u32);

impl Wire {
    pub const ZERO: Self = Self(0);
    pub const ONE: Self = Self(1);

    pub fn constant(value: bool) -> Self {
        Self::ZERO.inverted_if(value)
    }

    /// An index into the circuit's gates.
    pub fn gate(self) -> usize {
        self.0 as usize >> 1
    }

    pub fn is_inverted(self) -> bool {
        self.0 & 1 == 1
    }

    pub fn inverted_if(self, condition: bool) -> Self {
        Self(self.0 ^ u32::from(condition))
    }
}

impl Not for Wire {
    type Output = Self;

    fn not(self) -> Self {
        self.inverted_if(true)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Input {
    Message(u32),
    /// Whether this position is wrong.
    Error(u32),
    /// A register at power-up, or an X. Each has a number of its own.
    Unknown(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Gate {
    Zero,
    Input(Input),
    And([Wire; 2]),
    Xor([Wire; 2]),
    /// The select, what it picks when it is 1, and what it picks when it is 0.
    Mux([Wire; 3]),
}

impl Gate {
    pub fn operands(&self) -> &[Wire] {
        match self {
            Self::Zero | Self::Input(_) => &[],
            Self::And(wires) | Self::Xor(wires) => wires,
            Self::Mux(wires) => wires,
        }
    }
}

pub(super) struct Circuit {
    gates: Vec<Gate>,
    built: HashMap<Gate, Wire>,
}

/// The gates that one wire depends on, each after its operands.
pub(super) struct Cone {
    pub gates: Vec<Gate>,
    pub output: Wire,
}

impl Circuit {
    pub fn new() -> Self {
        Self { gates: vec![Gate::Zero], built: HashMap::new() }
    }

    pub fn size(&self) -> usize {
        self.gates.len()
    }

    fn shared(&mut self, gate: Gate) -> Wire {
        *self.built.entry(gate).or_insert_with(|| {
            self.gates.push(gate);
            Wire(2 * (self.gates.len() as u32 - 1))
        })
    }

    pub fn input(&mut self, input: Input) -> Wire {
        self.shared(Gate::Input(input))
    }

    /// One that is independent of all others.
    pub fn unknown(&mut self) -> Wire {
        self.gates.push(Gate::Input(Input::Unknown(self.gates.len() as u32)));
        Wire(2 * (self.gates.len() as u32 - 1))
    }

    pub fn and(&mut self, a: Wire, b: Wire) -> Wire {
        let (a, b) = (a.min(b), a.max(b));
        if a == Wire::ZERO || a == !b {
            return Wire::ZERO;
        } else if a == Wire::ONE || a == b {
            return b;
        }
        // An XOR that was written with ANDs and an OR must become one again.
        match [a, b].map(|wire| (wire.is_inverted(), self.gates[wire.gate()])) {
            [(true, Gate::And([x, y])), (true, Gate::And(others))] if others == [!x, !y] => {
                self.xor(x, y)
            }
            _ => self.shared(Gate::And([a, b])),
        }
    }

    pub fn or(&mut self, a: Wire, b: Wire) -> Wire {
        !self.and(!a, !b)
    }

    pub fn xor(&mut self, a: Wire, b: Wire) -> Wire {
        let is_inverted = a.is_inverted() != b.is_inverted();
        let [a, b] = [a.min(b), a.max(b)].map(|wire| wire.inverted_if(wire.is_inverted()));
        let sum = match a {
            _ if a == b => Wire::ZERO,
            Wire::ZERO => b,
            _ => self.shared(Gate::Xor([a, b])),
        };
        sum.inverted_if(is_inverted)
    }

    pub fn mux(&mut self, select: Wire, if_one: Wire, if_zero: Wire) -> Wire {
        match (select, if_one, if_zero) {
            _ if select.is_inverted() => self.mux(!select, if_zero, if_one),
            _ if select == Wire::ZERO || if_one == if_zero => if_zero,
            _ if if_one == !if_zero => self.xor(select, if_zero),
            (_, Wire::ZERO, _) => self.and(!select, if_zero),
            (_, Wire::ONE, _) => self.or(select, if_zero),
            (_, _, Wire::ZERO) => self.and(select, if_one),
            (_, _, Wire::ONE) => self.or(!select, if_one),
            _ => self.shared(Gate::Mux([select, if_one, if_zero])),
        }
    }

    pub fn cone(&self, output: Wire) -> Cone {
        let mut is_needed = vec![false; self.gates.len()];
        (is_needed[0], is_needed[output.gate()]) = (true, true);
        for (index, gate) in self.gates.iter().enumerate().rev() {
            if is_needed[index] {
                gate.operands().iter().for_each(|wire| is_needed[wire.gate()] = true);
            }
        }
        let (mut gates, mut places) = (Vec::new(), vec![0; self.gates.len()]);
        let moved = |places: &[u32], wire: Wire| {
            Wire(2 * places[wire.gate()]).inverted_if(wire.is_inverted())
        };
        for (index, &gate) in self.gates.iter().enumerate().filter(|(index, _)| is_needed[*index]) {
            places[index] = gates.len() as u32;
            let moved = |wire| moved(&places, wire);
            gates.push(match gate {
                Gate::And(wires) => Gate::And(wires.map(moved)),
                Gate::Xor(wires) => Gate::Xor(wires.map(moved)),
                Gate::Mux(wires) => Gate::Mux(wires.map(moved)),
                input => input,
            });
        }
        Cone { gates, output: moved(&places, output) }
    }
}

/// One bit for each of many cases that are worked out side by side.
pub(super) type Lanes = wide::u64x4;
pub(super) const LANES: usize = 256;

impl Cone {
    /// The output. `values` is room for that of every gate.
    pub fn simulate(
        &self,
        mut input: impl FnMut(Input) -> Lanes,
        values: &mut Vec<Lanes>,
    ) -> Lanes {
        let read = |values: &[Lanes], wire: Wire| {
            values[wire.gate()] ^ Lanes::splat(u64::from(wire.is_inverted()).wrapping_neg())
        };
        values.clear();
        for gate in &self.gates {
            let of = |wire| read(values, wire);
            let value = match *gate {
                Gate::Zero => Lanes::ZERO,
                Gate::Input(which) => input(which),
                Gate::And([a, b]) => of(a) & of(b),
                Gate::Xor([a, b]) => of(a) ^ of(b),
                Gate::Mux([select, one, zero]) => of(zero) ^ (of(select) & (of(one) ^ of(zero))),
            };
            values.push(value);
        }
        read(values, self.output)
    }
}
