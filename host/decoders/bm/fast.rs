//! The model with its two long loops as sums of table rows, which become vector instructions.
//!
//! A polynomial's values are linear in its bits. So the syndromes follow from the bits of the short
//! remainder that the encoder's shift register leaves, and Chien's search from those of the locator.

use super::algebra::{correct, root_exponent};
use super::{Bm, hard_decisions};
use crate::common::simd::{Lanes, Vectorised};
use crate::interface::{Decoded, Engine, Frames};
use codes::{BitMatrix, Bits, Cyclic, LinearMap};
use system::Cancel;
use system::error::Result;

/// A row of a table holds an element of the field in each 16 bits.
const ELEMENT_BITS: usize = 16;
const MOST_TABLE_BITS: usize = 1 << 30;

pub(super) struct Tables {
    syndromes: LinearMap,
    locator_values: LinearMap,
}

impl Tables {
    /// Only a code that corrects hundreds of errors in a long frame needs more.
    pub fn would_fit(code: &Cyclic) -> bool {
        let locator_bits = (code.roots.count / 2 + 1) * code.field.bits();
        let elements = code.check_bits * code.roots.count + locator_bits * code.layout.symbols;
        elements * ELEMENT_BITS <= MOST_TABLE_BITS
    }

    fn new(code: &Cyclic) -> Self {
        let Cyclic { field, roots, layout, check_bits, .. } = code;
        let table = |rows: usize, elements: usize, exponent: &dyn Fn(usize, usize) -> usize| {
            let mut matrix = BitMatrix::zeros(rows, elements * ELEMENT_BITS);
            for (row, at) in (0..rows).flat_map(|row| (0..elements).map(move |at| (row, at))) {
                matrix.add_run(row, at * ELEMENT_BITS, field.power(exponent(row, at)).into());
            }
            LinearMap::new(&matrix)
        };
        // The remainder has its highest power first, and each symbol's top bit first.
        let of_remainder = |bit: usize, root: usize| {
            let from_end = check_bits - 1 - bit;
            let (power, in_symbol) = (from_end / layout.symbol_bits, from_end % layout.symbol_bits);
            in_symbol + power * roots.step * (roots.first + root)
        };
        let m = field.bits();
        let of_locator = |bit: usize, power: usize| bit % m + bit / m * root_exponent(code, power);
        Self {
            syndromes: table(*check_bits, roots.count, &of_remainder),
            locator_values: table((roots.count / 2 + 1) * m, layout.symbols, &of_locator),
        }
    }

    /// The powers of x at which `locator` is zero. `values` is room for its value at each.
    #[inline(always)]
    fn chien_search(&self, code: &Cyclic, locator: &[u16], values: &mut [u64]) -> Vec<usize> {
        let m = code.field.bits();
        let mut bits = BitMatrix::zeros(1, locator.len() * m);
        for (degree, &coefficient) in locator.iter().enumerate() {
            bits.add_run(0, degree * m, coefficient.into());
        }
        values.fill(0);
        self.locator_values.add_product(bits.row(0), values);

        let mut powers = Vec::with_capacity(locator.len());
        for (sixteen, values) in values.as_chunks::<4>().0.iter().enumerate() {
            let values: wide::i16x16 = bytemuck::cast(*values);
            let zeros = [u64::from(values.simd_eq(wide::i16x16::ZERO).to_bitmask())];
            powers.extend(Bits::new(&zeros, 16).ones().map(|lane| 16 * sixteen + lane));
        }
        powers.retain(|&power| power < code.layout.symbols);
        powers
    }
}

struct Fast<L> {
    bm: Bm,
    lanes: L,
}

impl Vectorised for Bm {
    fn fast<L: Lanes>(&self, lanes: L) -> Box<dyn Engine> {
        Box::new(Fast { bm: self.clone(), lanes })
    }
}

impl<L: Lanes> Engine for Fast<L> {
    fn decode(&mut self, frames: &Frames) -> Result<Decoded> {
        self.lanes.enter(
            #[inline(always)]
            || decode(&self.bm, frames),
        )
    }

    fn cancel_with(&mut self, cancel: &Cancel) {
        self.bm.cancel_with(cancel);
    }
}

#[inline(always)]
fn decode(bm: &Bm, frames: &Frames) -> Result<Decoded> {
    let code = bm.cyclic();
    let tables = bm.tables.get_or_init(|| Tables::new(code));
    let mut words = hard_decisions(frames, bm.code.n());
    let ordered = code.highest_power_first(match code.layout.is_extended {
        true => words.with_columns(code.layout.symbols),
        false => words.clone(),
    });
    let mut remainder = vec![0; code.check_bits.div_ceil(64)];
    let mut syndromes = vec![0; code.roots.count.div_ceil(4)];
    let mut values = vec![0; code.layout.symbols.next_multiple_of(16) / 4];
    for (row, word) in ordered.iter().enumerate() {
        bm.cancel.check()?;
        code.remainder(word, &mut remainder);
        if remainder.iter().all(|&limb| limb == 0) && !code.layout.is_extended {
            continue;
        }
        syndromes.fill(0);
        tables.syndromes.add_product(Bits::new(&remainder, code.check_bits), &mut syndromes);
        correct(
            code,
            &bytemuck::cast_slice(&syndromes)[..code.roots.count],
            #[inline(always)]
            |locator| tables.chien_search(code, locator, &mut values),
            &mut words,
            row,
        );
    }
    Ok(words.into())
}
