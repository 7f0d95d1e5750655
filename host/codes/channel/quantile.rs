//! The inverse error function from a table, for all but the tails of the uniform words.

use std::f64::consts::PI;
use std::sync::LazyLock;

use statrs::function::erf::erfc_inv;

/// The top bits of a word choose a piece.
const BITS: u32 = 12;
/// Pieces at each end in which the function bends too sharply.
const TAIL: usize = 64;
/// The table is never further out than this.
pub(super) const ERROR: f64 = 4e-10;

/// For each piece, the cubic that has the function's value and slope at both ends.
static CUBICS: LazyLock<Vec<[f64; 4]>> = LazyLock::new(|| {
    let width = 1.0 / f64::from(1 << BITS);
    let at = |edge: usize| {
        let value = erfc_inv(2.0 * width * edge as f64);
        (value, -PI.sqrt() * (value * value).exp() * width)
    };
    let cubic = |piece: usize| {
        let ((y0, s0), (y1, s1)) = (at(piece), at(piece + 1));
        [y0, s0, 3.0 * (y1 - y0) - 2.0 * s0 - s1, 2.0 * (y0 - y1) + s0 + s1]
    };
    (TAIL..(1 << BITS) - TAIL).map(cubic).collect()
});

pub(super) fn exactly(uniform: u32) -> f64 {
    erfc_inv(2.0 * ((f64::from(uniform) + 0.5) / 2f64.powi(32)))
}

/// Within `ERROR` of `exactly`, or `None` in the tails.
#[inline]
pub(super) fn roughly(uniform: u32) -> Option<f64> {
    const STEPS: u32 = 1 << (32 - BITS);
    let [a, b, c, d] = *CUBICS.get(((uniform / STEPS) as usize).wrapping_sub(TAIL))?;
    let t = (f64::from(uniform % STEPS) + 0.5) / f64::from(STEPS);
    Some(a + t * (b + t * (c + t * d)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_table_keeps_well_within_its_stated_error() {
        let errors =
            (0..=u32::MAX).step_by(40_009).filter_map(|u| Some((roughly(u)? - exactly(u)).abs()));
        let worst = errors.fold(0.0, f64::max);
        assert!(worst > 0.0 && worst < ERROR / 1.5, "{worst}");
    }
}
