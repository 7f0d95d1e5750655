//! BCH and Reed-Solomon codes, as the multiples of a polynomial that has consecutive roots.

use super::definition::Structure;
use super::linear::{LinearMap, add};
use super::{BitMatrix, Bits, Field};

/// It may be shortened, and a binary one extended by a parity bit at the end.
pub struct Cyclic {
    pub field: Field,
    pub roots: Roots,
    pub layout: Layout,
    pub check_bits: usize,
    divider: Divider,
}

/// Every codeword is zero at α^(step·(first + i)), for each i below `count`.
#[derive(Clone, Copy)]
pub struct Roots {
    pub first: usize,
    pub step: usize,
    pub count: usize,
}

#[derive(Clone, Copy)]
pub struct Layout {
    /// 1 for a binary code. A symbol's top bit comes first.
    pub symbol_bits: usize,
    /// In a codeword, without the parity bit.
    pub symbols: usize,
    /// Whether the highest power comes first, or else the lowest.
    pub is_message_first: bool,
    pub is_extended: bool,
}

impl Layout {
    /// The position at which the coefficient of x^`power` starts.
    pub fn position(self, power: usize) -> usize {
        self.symbol_bits * if self.is_message_first { self.symbols - 1 - power } else { power }
    }

    /// Turns a symbol into the bits as they lie in a word, or back.
    #[inline]
    pub fn turned(self, bits: u64) -> u64 {
        bits.reverse_bits() >> (64 - self.symbol_bits)
    }
}

/// The textbook's shift register, which takes several symbols at a step. Its bits are in the order in
/// which they are sent, from the highest power.
struct Divider {
    step_bits: usize,
    /// From the bits that leave the register, plus those that enter, to what is fed back.
    feedback: LinearMap,
}

impl Divider {
    /// Fills `register` with the check bits of the first `length` bits of `message`.
    #[inline(always)]
    fn divide(&self, message: Bits, length: usize, register: &mut [u64]) {
        match register.len() {
            1 => self.divide_short::<1>(message, length, register),
            2 => self.divide_short::<2>(message, length, register),
            4 => self.divide_short::<4>(message, length, register),
            _ => self.shift(message, length, register, |fed_back, register| {
                self.feedback.add_product(Bits::new(&[fed_back], self.step_bits), register)
            }),
        }
    }

    /// With its length known, the register of a common code is kept out of memory.
    #[inline(always)]
    fn divide_short<const LIMBS: usize>(&self, message: Bits, length: usize, checks: &mut [u64]) {
        let mut register = [0; LIMBS];
        self.shift(message, length, &mut register, |fed_back, register| {
            add(register, &self.feedback.short_product::<LIMBS>(fed_back))
        });
        checks.copy_from_slice(&register);
    }

    #[inline(always)]
    fn shift(
        &self,
        message: Bits,
        length: usize,
        register: &mut [u64],
        feed_back: impl Fn(u64, &mut [u64]),
    ) {
        let step = self.step_bits;
        register.fill(0);
        // Zeros before the message change nothing, so they make up the first step.
        let first = (length - 1) % step + 1;
        let later = (first..length).step_by(step).map(|start| message.run(start, step));
        for entering in [message.run(0, first) << (step - first)].into_iter().chain(later) {
            let fed_back = (register[0] ^ entering) & u64::MAX >> (64 - step);
            for limb in 0..register.len() {
                let above = u128::from(register.get(limb + 1).copied().unwrap_or(0));
                register[limb] = ((above << 64 | u128::from(register[limb])) >> step) as u64;
            }
            feed_back(fed_back, register);
        }
    }
}

impl Cyclic {
    /// `polynomial` has the coefficients of the generator polynomial, lowest first.
    pub(super) fn new(field: Field, roots: Roots, layout: Layout, polynomial: &[u16]) -> Self {
        let (bits, checks) = (layout.symbol_bits, polynomial.len() - 1);
        let mut feedback = BitMatrix::zeros(bits, checks * bits);
        for (bit, (place, &coefficient)) in (0..bits)
            .flat_map(|bit| polynomial[..checks].iter().rev().enumerate().map(move |it| (bit, it)))
        {
            let product = field.multiply(coefficient, 1 << (bits - 1 - bit));
            feedback.add_run(bit, place * bits, layout.turned(product.into()));
        }
        let by_symbols = Divider { step_bits: bits, feedback: LinearMap::new(&feedback) };

        let step_bits = 64 / bits * bits;
        let mut feedback = BitMatrix::zeros(step_bits, checks * bits);
        for (bit, unit) in BitMatrix::identity(step_bits).iter().enumerate() {
            by_symbols.divide(unit, step_bits, feedback.limbs_mut(bit));
        }
        let divider = Divider { step_bits, feedback: LinearMap::new(&feedback) };
        Self { field, roots, layout, check_bits: checks * bits, divider }
    }

    fn k(&self) -> usize {
        self.layout.symbols * self.layout.symbol_bits - self.check_bits
    }

    /// What is left of `word` after a division by the generator polynomial. Both have their highest
    /// power first, whatever the layout.
    #[inline(always)]
    pub fn remainder(&self, word: Bits, remainder: &mut [u64]) {
        self.divider.divide(word, self.k(), remainder);
        for (start, limb) in (0..self.check_bits).step_by(64).zip(remainder) {
            *limb ^= word.run(self.k() + start, (self.check_bits - start).min(64));
        }
    }

    /// Turns rows from the code's layout to the highest power first, or back.
    pub fn highest_power_first(&self, rows: BitMatrix) -> BitMatrix {
        if self.layout.is_message_first { rows } else { rows.mirrored() }
    }
}

impl Structure for Cyclic {
    fn codewords(&self, messages: &BitMatrix) -> BitMatrix {
        let (k, messages) = (self.k(), self.highest_power_first(messages.clone()));
        let mut words = messages.with_columns(k + self.check_bits);
        let mut checks = vec![0; self.check_bits.div_ceil(64)];
        for (row, message) in messages.iter().enumerate() {
            self.divider.divide(message, k, &mut checks);
            (k..)
                .step_by(64)
                .zip(&checks)
                .for_each(|(start, &limb)| words.add_run(row, start, limb));
        }
        let words = self.highest_power_first(words);
        if self.layout.is_extended { super::families::extended(&words) } else { words }
    }

    fn messages(&self, codewords: &BitMatrix) -> BitMatrix {
        let words = self.highest_power_first(codewords.with_columns(self.k() + self.check_bits));
        self.highest_power_first(words.with_columns(self.k()))
    }

    fn message_positions(&self) -> Option<Vec<usize>> {
        let first = if self.layout.is_message_first { 0 } else { self.check_bits };
        Some((first..first + self.k()).collect())
    }
}
