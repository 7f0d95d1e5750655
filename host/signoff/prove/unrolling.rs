//! A core's life from power-up to its first word, as one combinational circuit.
//!
//! Its ports are driven as verilator/core_shim.cpp drives them, so that the simulator can confirm
//! whatever is found here.

use super::circuit::{Circuit, Wire};
use hardware::synth::gates::{Bit, Gates, Logic};
use system::Cancel;
use system::error::{Result, refuse};

pub(super) const MOST_GATES: usize = 4_000_000;
/// Twice the longest `reset_cycles`, and more.
const MOST_CYCLES_UNTIL_READY: u64 = 25_000;

/// What comes of one frame.
pub(super) struct Answer {
    pub word: Vec<Wire>,
    /// Whether a word comes, and only after the frame has entered.
    pub is_given: Wire,
    pub cycles: u64,
}

struct Machine<'a> {
    gates: &'a Gates,
    circuit: &'a mut Circuit,
    /// In this cycle, by their numbers. One that nothing drives has none.
    nets: Vec<Option<Wire>>,
}

/// `frame` is offered after a reset of one cycle. The core has `patience` cycles for its word.
pub(super) fn unroll(
    gates: &Gates,
    circuit: &mut Circuit,
    frame: &[Wire],
    patience: u64,
    cancel: &Cancel,
) -> Result<Answer> {
    let mut machine = Machine { gates, circuit, nets: Vec::new() };
    for register in &gates.registers {
        let value = register.initial.map_or_else(|| machine.circuit.unknown(), Wire::constant);
        machine.write(register.output, value);
    }
    for port in ["in_valid_i", "in_llr_i", "out_ready_i"] {
        let anything = Vec::from_iter(gates.ports[port].iter().map(|_| machine.circuit.unknown()));
        machine.drive(port, &anything);
    }
    machine.drive("rst_i", &[Wire::ONE]);
    machine.settle();
    machine.clock();
    machine.drive("rst_i", &[Wire::ZERO]);
    machine.drive("out_ready_i", &[Wire::ONE]);

    let word = vec![Wire::ZERO; gates.ports["out_word_o"].len()];
    let mut answer = Answer { word, is_given: Wire::ZERO, cycles: 0 };
    let (mut has_entered, mut has_left, mut waited) = (Wire::ZERO, Wire::ZERO, 0);
    while has_left != Wire::ONE && waited < patience {
        cancel.check()?;
        if machine.circuit.size() > MOST_GATES {
            refuse!(
                "it has over {MOST_GATES} gates once it is unrolled for {} cycles",
                answer.cycles
            );
        }
        // A core that reads its input late must not find the frame still there.
        let offered =
            Vec::from_iter(frame.iter().map(|&bit| machine.circuit.xor(bit, has_entered)));
        machine.drive("in_llr_i", &offered);
        machine.drive("in_valid_i", &[!has_entered]);
        machine.settle();
        let [ready, valid, word] =
            ["in_ready_o", "out_valid_o", "out_word_o"].map(|it| machine.port(it));
        let circuit = &mut *machine.circuit;
        let is_leaving = circuit.and(valid[0], !has_left);
        for (kept, bit) in answer.word.iter_mut().zip(word) {
            *kept = circuit.mux(is_leaving, bit, *kept);
        }
        answer.is_given = circuit.mux(is_leaving, has_entered, answer.is_given);
        (has_entered, has_left) =
            (circuit.or(has_entered, ready[0]), circuit.or(has_left, valid[0]));
        machine.clock();
        answer.cycles += 1;
        waited += u64::from(has_entered != Wire::ZERO || answer.cycles > MOST_CYCLES_UNTIL_READY);
    }
    Ok(answer)
}

impl Machine<'_> {
    /// An X, a Z or a net with no driver may have another value each time that it is read.
    fn read(&mut self, bit: Bit) -> Wire {
        match bit {
            Bit::Constant('0') => Wire::ZERO,
            Bit::Constant('1') => Wire::ONE,
            Bit::Net(net) if let Some(&Some(wire)) = self.nets.get(net as usize) => wire,
            _ => self.circuit.unknown(),
        }
    }

    fn write(&mut self, bit: Bit, value: Wire) {
        if let Bit::Net(net) = bit {
            self.nets.resize(self.nets.len().max(net as usize + 1), None);
            self.nets[net as usize] = Some(value);
        }
    }

    fn port(&mut self, name: &str) -> Vec<Wire> {
        self.gates.ports[name].iter().map(|&bit| self.read(bit)).collect()
    }

    fn drive(&mut self, port: &str, values: &[Wire]) {
        self.gates.ports[port].iter().zip(values).for_each(|(&bit, &value)| self.write(bit, value));
    }

    fn clock(&mut self) {
        let next = Vec::from_iter(self.gates.registers.iter().map(|it| self.read(it.input)));
        self.gates.registers.iter().zip(next).for_each(|(it, value)| self.write(it.output, value));
    }

    fn settle(&mut self) {
        for (logic, outputs) in &self.gates.logic {
            let value = match *logic {
                Logic::Not(a) => !self.read(a),
                Logic::And(both) => self.apply(Circuit::and, both),
                Logic::Or(both) => self.apply(Circuit::or, both),
                Logic::Xor(both) => self.apply(Circuit::xor, both),
                Logic::Xnor(both) => !self.apply(Circuit::xor, both),
                Logic::Mux { select, if_one, if_zero } => match self.read(select) {
                    Wire::ZERO => self.read(if_zero),
                    Wire::ONE => self.read(if_one),
                    select => {
                        let [if_one, if_zero] = [if_one, if_zero].map(|bit| self.read(bit));
                        self.circuit.mux(select, if_one, if_zero)
                    }
                },
                Logic::Part { ref data, ref index, is_index_signed } => {
                    let part = self.part(data, index, is_index_signed, outputs.len());
                    outputs.iter().zip(part).for_each(|(&bit, value)| self.write(bit, value));
                    continue;
                }
            };
            self.write(outputs[0], value);
        }
    }

    fn apply(&mut self, gate: fn(&mut Circuit, Wire, Wire) -> Wire, operands: [Bit; 2]) -> Wire {
        let [a, b] = operands.map(|bit| self.read(bit));
        gate(self.circuit, a, b)
    }

    /// `width` bits of `data` from `index` on. Those outside it are unknown, and for a negative index all.
    fn part(&mut self, data: &[Bit], index: &[Bit], is_signed: bool, width: usize) -> Vec<Wire> {
        let mut bits = Vec::from_iter(data.iter().map(|&bit| self.read(bit)));
        for (place, &bit) in index.iter().enumerate().rev() {
            let is_sign = is_signed && place + 1 == index.len();
            let step = if is_sign { usize::MAX } else { 1 << place.min(32) };
            let select = self.read(bit);
            bits = Vec::from_iter((0..bits.len().min(step.saturating_add(width - 1))).map(|at| {
                match bits.get(at.saturating_add(step)) {
                    _ if select == Wire::ZERO => bits[at],
                    further => {
                        let further = further.copied().unwrap_or_else(|| self.circuit.unknown());
                        self.circuit.mux(select, further, bits[at])
                    }
                }
            }));
        }
        bits.resize_with(width, || self.circuit.unknown());
        bits
    }
}
