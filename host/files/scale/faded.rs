//! Frames whose decoding rests on their weakest values.
//!
//! Under fading, all the positions in which two codewords differ can be weak at once. At the usual
//! scale those values round to nothing, and a decoder must guess however little noise there is. That
//! would be an error floor, so such a frame is given a larger scale.

use codes::{BitMatrix, Bits, Code};

/// A quantised value is weak up to this magnitude.
const WEAK: i8 = 1;

#[derive(Clone)]
pub(super) struct Fades {
    distance: usize,
    /// The columns of G and of H, as rows.
    generator_columns: BitMatrix,
    check_columns: BitMatrix,
    weak: Vec<usize>,
    span: Span,
}

impl Fades {
    pub fn new(code: &Code) -> Self {
        Self {
            distance: code.distance_bound().at_least,
            generator_columns: code.generator().transposed(),
            check_columns: code.independent_checks().transposed(),
            weak: Vec::new(),
            span: Span::default(),
        }
    }

    /// If two codewords differ only where `quantised` is weak: the least magnitude in `frame` that
    /// is the largest of such a difference. Erasures, which no scale helps, do not count.
    #[inline(always)]
    pub fn deciding_magnitude(&mut self, frame: &[f64], quantised: &[i8]) -> Option<f64> {
        let weak = quantised.iter().map(|value| u32::from(value.abs() <= WEAK)).sum::<u32>();
        if (weak as usize) < self.distance { None } else { self.search(frame, quantised) }
    }

    fn search(&mut self, frame: &[f64], quantised: &[i8]) -> Option<f64> {
        let Self { generator_columns, check_columns, weak, span, .. } = self;
        let is_weak = |&position: &usize| quantised[position].abs() <= WEAK;
        weak.clear();
        weak.extend((0..frame.len()).filter(is_weak));
        // At a low rate it is quicker to see that the strong positions settle the whole message.
        let k = generator_columns.columns();
        if k < weak.len() {
            span.clear();
            let strong = (0..frame.len()).filter(|position| !is_weak(position));
            if strong.filter(|&at| span.grows_by(generator_columns.row(at))).nth(k - 1).is_some() {
                return None;
            }
        }
        // Positions hold a codeword just when their columns of H are dependent.
        weak.sort_unstable_by_key(|&position| frame[position].abs().to_bits());
        span.clear();
        let dependent = weak.iter().filter(|&&at| !span.grows_by(check_columns.row(at)));
        dependent.map(|&position| frame[position].abs()).find(|&magnitude| magnitude > 0.0)
    }
}

/// The sums of some vectors over GF(2).
#[derive(Clone, Default)]
struct Span {
    /// The limbs of independent vectors. None has a one at the pivot of an earlier one.
    basis: Vec<u64>,
    pivots: Vec<usize>,
}

impl Span {
    fn clear(&mut self) {
        self.basis.clear();
        self.pivots.clear();
    }

    /// Takes in `vector`, and says whether it was outside the span.
    fn grows_by(&mut self, vector: Bits) -> bool {
        let (start, stride) = (self.basis.len(), vector.limbs().len());
        self.basis.extend(vector.limbs());
        let (basis, rest) = self.basis.split_at_mut(start);
        for (row, pivot) in basis.chunks_exact(stride.max(1)).zip(&self.pivots) {
            let mask = (rest[pivot / 64] >> (pivot % 64) & 1).wrapping_neg();
            rest.iter_mut().zip(row).for_each(|(limb, row)| *limb ^= row & mask);
        }
        let pivot = Bits::new(rest, 64 * stride).ones().next();
        match pivot {
            Some(pivot) => self.pivots.push(pivot),
            None => self.basis.truncate(start),
        }
        pivot.is_some()
    }
}
