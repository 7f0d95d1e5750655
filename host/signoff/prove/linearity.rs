//! What a circuit gives for all messages at once, as far as the message goes only through XORs.
//!
//! In a syndrome decoder the message cancels before any other gate. So each wire is a sum of message
//! bits, plus something that depends only on the errors.

use super::circuit::{Circuit, Cone, Gate, Input, Wire};
use codes::Bits;

/// A sum of message bits, as its number among [`Sums`].
type Sum = u32;
const NO_BITS: Sum = 0;
/// A sum, plus a wire for all that is not linear.
type Split = (Sum, Wire);

struct Sums {
    limbs: Vec<u64>,
    k: usize,
}

impl Sums {
    /// It starts with the empty sum, and that of each single bit.
    fn new(k: usize) -> Self {
        let stride = k.div_ceil(64);
        let mut limbs = vec![0; (1 + k) * stride];
        (0..k).for_each(|bit| limbs[(1 + bit) * stride + bit / 64] = 1 << (bit % 64));
        Self { limbs, k }
    }

    fn bits(&self, sum: Sum) -> Bits<'_> {
        let stride = self.k.div_ceil(64);
        Bits::new(&self.limbs[sum as usize * stride..][..stride], self.k)
    }

    fn are_equal(&self, a: Sum, b: Sum) -> bool {
        a == b || self.bits(a) == self.bits(b)
    }

    fn add(&mut self, a: Sum, b: Sum) -> Sum {
        if a == NO_BITS || b == NO_BITS {
            return a | b;
        } else if self.are_equal(a, b) {
            return NO_BITS;
        }
        let stride = self.k.div_ceil(64);
        for limb in 0..stride {
            self.limbs.push(
                self.limbs[a as usize * stride + limb] ^ self.limbs[b as usize * stride + limb],
            );
        }
        (self.limbs.len() / stride - 1) as Sum
    }

    fn joined(&self, (sum, rest): Split, circuit: &mut Circuit) -> Wire {
        let bits = self.bits(sum).ones().fold(Wire::ZERO, |so_far, bit| {
            let bit = circuit.input(Input::Message(bit as u32));
            circuit.xor(so_far, bit)
        });
        circuit.xor(bits, rest)
    }

    fn forget_all_but_single_bits(&mut self) {
        self.limbs.truncate((1 + self.k) * self.k.div_ceil(64));
    }
}

/// Whether the output depends on the errors alone, whatever they are. One simulation with a message
/// of zeros then stands for every message.
pub(super) fn ignores_message(cone: &Cone, k: usize) -> bool {
    // For each gate, the sum that it adds to a function of the errors, if it is of that form.
    let (mut sums, mut of_gates) = (Sums::new(k), Vec::<Option<Sum>>::new());
    for gate in &cone.gates {
        let of = |wire: Wire| of_gates[wire.gate()];
        of_gates.push(match *gate {
            Gate::Zero | Gate::Input(Input::Error(_)) => Some(NO_BITS),
            Gate::Input(Input::Message(bit)) => Some(1 + bit),
            Gate::Input(Input::Unknown(_)) => None,
            Gate::Xor([a, b]) => of(a).zip(of(b)).map(|(a, b)| sums.add(a, b)),
            Gate::And(both) => (both.map(of) == [Some(NO_BITS); 2]).then_some(NO_BITS),
            Gate::Mux(wires) => match wires.map(of) {
                [Some(NO_BITS), Some(one), Some(zero)] if sums.are_equal(one, zero) => Some(one),
                _ => None,
            },
        });
    }
    of_gates[cone.output.gate()] == Some(NO_BITS)
}

/// A sum of message bits, perhaps inverted. With no bits it is a constant.
type Affine = (Sum, bool);
const ZERO: Affine = (NO_BITS, false);
const ONE: Affine = (NO_BITS, true);

/// Follows the message through a circuit, for one pattern of errors at a time.
pub(super) struct Tracer {
    sums: Sums,
    /// For each gate, unless it is not affine.
    values: Vec<Option<Affine>>,
}

impl Tracer {
    pub fn new(k: usize) -> Self {
        Self { sums: Sums::new(k), values: Vec::new() }
    }

    fn value(&self, wire: Wire) -> Option<Affine> {
        self.values[wire.gate()].map(|(sum, is_inverted)| (sum, is_inverted != wire.is_inverted()))
    }

    /// `None` if, with these ascending `errors`, the output is 0 for every message. Otherwise, what is
    /// left of the circuit.
    pub fn residue(&mut self, cone: &Cone, errors: &[usize]) -> Option<Cone> {
        self.sums.forget_all_but_single_bits();
        self.values.clear();
        for gate in &cone.gates {
            let value = self.trace(*gate, errors);
            self.values.push(value);
        }
        (self.value(cone.output) != Some(ZERO)).then(|| self.without_affine_gates(cone))
    }

    fn trace(&mut self, gate: Gate, errors: &[usize]) -> Option<Affine> {
        match gate {
            Gate::Zero => Some(ZERO),
            Gate::Input(Input::Error(position)) => {
                Some((NO_BITS, errors.contains(&(position as usize))))
            }
            Gate::Input(Input::Message(bit)) => Some((1 + bit, false)),
            Gate::Input(Input::Unknown(_)) => None,
            Gate::Xor([a, b]) => {
                let (a, b) = (self.value(a)?, self.value(b)?);
                Some((self.sums.add(a.0, b.0), a.1 != b.1))
            }
            Gate::And(both) => match both.map(|wire| self.value(wire)) {
                [Some(ZERO), _] | [_, Some(ZERO)] => Some(ZERO),
                [Some(ONE), other] | [other, Some(ONE)] => other,
                [Some(a), Some(b)] if self.sums.are_equal(a.0, b.0) => {
                    Some(if a.1 == b.1 { a } else { ZERO })
                }
                _ => None,
            },
            Gate::Mux(wires) => match wires.map(|wire| self.value(wire)) {
                [Some(ONE), chosen, _] | [Some(ZERO), _, chosen] => chosen,
                [select, Some(one), Some(zero)] if self.sums.are_equal(one.0, zero.0) => {
                    let select = if one.1 == zero.1 { ZERO } else { select? };
                    Some((self.sums.add(select.0, zero.0), select.1 != zero.1))
                }
                _ => None,
            },
        }
    }

    /// The XORs of an encoder and of a syndrome, on which a solver would be slow, have cancelled in it.
    fn without_affine_gates(&mut self, cone: &Cone) -> Cone {
        let (mut circuit, mut copies) = (Circuit::new(), Vec::<Split>::new());
        let copy = |copies: &[Split], wire: Wire| {
            let (sum, rest) = copies[wire.gate()];
            (sum, rest.inverted_if(wire.is_inverted()))
        };
        for (gate, value) in cone.gates.iter().zip(&self.values) {
            let (sums, of) = (&mut self.sums, |wire| copy(&copies, wire));
            copies.push(match (*gate, *value) {
                (_, Some((sum, is_inverted))) => (sum, Wire::constant(is_inverted)),
                (Gate::Xor(both), _) => {
                    let [a, b] = both.map(of);
                    (sums.add(a.0, b.0), circuit.xor(a.1, b.1))
                }
                (Gate::And(both), _) => match both.map(of) {
                    [(NO_BITS, Wire::ONE), other] | [other, (NO_BITS, Wire::ONE)] => other,
                    both => {
                        let [a, b] = both.map(|it| sums.joined(it, &mut circuit));
                        (NO_BITS, circuit.and(a, b))
                    }
                },
                (Gate::Mux(wires), _) => match wires.map(of) {
                    [(NO_BITS, Wire::ONE), chosen, _] | [(NO_BITS, Wire::ZERO), _, chosen] => {
                        chosen
                    }
                    // What the two choices share stays outside the gate, where it may yet cancel.
                    [select, one, zero] => {
                        let difference = (sums.add(one.0, zero.0), one.1);
                        let [select, one] =
                            [select, difference].map(|it| sums.joined(it, &mut circuit));
                        (zero.0, circuit.mux(select, one, zero.1))
                    }
                },
                _ => (NO_BITS, circuit.unknown()),
            });
        }
        let output = self.sums.joined(copy(&copies, cone.output), &mut circuit);
        circuit.cone(output)
    }
}
