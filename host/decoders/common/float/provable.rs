//! Spares the iterations where their result is certain, as for most frames at a low error rate.
//!
//! Negate a frame's LLRs where some codeword has a 1, and let d be the code's minimum distance. If
//! the d least of those values have a positive sum, one iteration gives that codeword:
//!
//! - A projection keeps d, and each of its values is at least the lesser of a pair. So the same
//!   holds for it, and so on down to order 1.
//! - There, any other word differs in d positions or more, and so correlates worse.
//! - With all projections decoded right, a position's votes are the other n − 1 values, whose sum is
//!   positive.

use super::Rule;
use super::iteration::CERTAIN;
use codes::ReedMuller;

/// The tanh rule gives at most ln 2 less than min-sum. This is rounded up, for its approximations.
const TANH_LOSS: f32 = 0.7;
/// Well above what rounding can do to a sum, as a share of all the magnitudes.
const ROUNDING: f32 = 1e-4;
/// Nearer to zero, a mean could underflow and lose its sign.
const TINY: f32 = 1e-30;

/// Whether an iteration must give the codeword with which the LLRs were `aligned`. It reorders them.
pub(super) fn is_provable(aligned: &mut [f32], code: ReedMuller, rule: Rule) -> bool {
    let margin = TINY + ROUNDING * aligned.iter().map(|value| value.abs()).sum::<f32>();
    let least = aligned.select_nth_unstable_by(code.distance(), f32::total_cmp).0;
    let after_projections = |&value: &f32| match rule {
        Rule::MinSum => value,
        Rule::Tanh => value.min(CERTAIN) - TANH_LOSS * (code.r() - 1) as f32,
    };
    least.iter().map(after_projections).sum::<f32>() > margin
}
