//! The factor on the channel's output, before it is quantised.
//!
//! Too small a gain rounds weak values to 0, and too large a one clips the strong ones. Under
//! fading, the values that decide a frame shrink with the noise, so any fixed gain gives a floor.

use super::ChipThresholds;
use super::noise::{Channel, Noise};
use crate::{Code, Quant};

/// The fixed gain of Reed-Muller codes, whose decoders were tuned with it.
pub const REED_MULLER_GAIN: f64 = 1.5;
/// The fixed gain is kept while it loses less than this share of the best error exponent. That is
/// about 0.02 dB on AWGN.
const NEGLIGIBLE_LOSS: f64 = 0.005;
/// The gains that are tried in each decade, about a fifth apart.
const MANTISSAS: [f64; 12] = [10., 12., 15., 18., 22., 27., 33., 39., 47., 56., 68., 82.];
/// Below this a bound is rounding error, and no frame would fail anyway.
const LEAST_BOUND: f64 = 1e-12;

/// A gain that depends on the code alone. It must never change, since a stored bundle makes its
/// frames again with it.
///
/// The lower a code's rate, the stronger the noise at which it works. This brings the output of
/// AWGN at 3 dB to an RMS of 1.6, so that Q(3:2), which saturates at 3.75, clips about 2% of it.
pub fn fixed_gain(code: &Code) -> f64 {
    if code.reed_muller().is_some() {
        return REED_MULLER_GAIN;
    }
    let noise_variance = 1.0 / (4.0 * code.rate());
    (100.0 * 1.6 / (1.0 + noise_variance).sqrt()).round() / 100.0
}

/// The gain unless the user chooses one.
pub fn default_gain(code: &Code, quant: Quant, channel: Channel, ebn0_db: f64) -> f64 {
    let fixed = fixed_gain(code);
    match channel {
        Channel::Awgn if is_the_papers(code) => return fixed,
        // All values have one magnitude, and any will do but 0.
        Channel::Bsc if quant.quantise(fixed) == 0 => return 1.0 / quant.steps_per_unit(),
        Channel::Bsc => return fixed,
        Channel::Awgn | Channel::Rayleigh => {}
    }
    let noise = Noise::new(channel, code.rate(), ebn0_db);
    let rated = |gain: f64| (gain, error_exponent(&noise, quant, gain));
    // Dividing by an exact power of ten gives gains that print as short decimals.
    let gains = (0..15).flat_map(|decade| MANTISSAS.map(|it| it * 10f64.powi(decade) / 1e7));
    let (_, fixed_exponent) = rated(fixed);
    let mut by_exponent = Vec::from_iter(gains.map(rated));
    by_exponent.sort_by(|a, b| b.1.total_cmp(&a.1));
    // Now and then the best gain is too large for a board's table, and the next is as good.
    let suits_a_chip =
        |&(gain, _): &(f64, f64)| ChipThresholds::new(&noise.thresholds(quant, gain)).is_some();
    let (best, best_exponent) =
        by_exponent.into_iter().find(suits_a_chip).unwrap_or((fixed, fixed_exponent));
    if fixed_exponent >= (1.0 - NEGLIGIBLE_LOSS) * best_exponent { fixed } else { best }
}

/// Where the median magnitude of a frame of unknown scale is put, before it is quantised.
///
/// At a low rate a frame is nearly all noise. Its median is then two thirds of its RMS, and this
/// gives it about the RMS that `default_gain` does.
pub fn median_magnitude(code: &Code) -> f64 {
    if is_the_papers(code) || code.rate() >= 0.25 { REED_MULLER_GAIN } else { 1.0 }
}

/// RM(7,2) and RM(6,3), whose published curves we reproduce with one gain.
fn is_the_papers(code: &Code) -> bool {
    code.reed_muller().is_some_and(|code| matches!((code.m(), code.r()), (7, 2) | (6, 3)))
}

/// Chernoff's exponent E: a word at distance d from the one that was sent correlates as well with
/// the quantised frame with a chance of at most exp(−d·E).
fn error_exponent(noise: &Noise, quant: Quant, gain: f64) -> f64 {
    let below: Vec<f64> =
        [0.0].into_iter().chain(noise.chances_below(quant, gain)).chain([1.0]).collect();
    let chances: Vec<f64> = below.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let (negative, rest) = chances.split_at(quant.max() as usize);
    // The mean of `base` to the power of the quantised value, which is convex in `base`.
    let bound = |base: f64| {
        negative.iter().fold(0.0, |sum, chance| (sum + chance) / base)
            + rest.iter().rfold(0.0, |sum, chance| sum * base + chance)
    };
    let (mut low, mut high) = (0.0, 1.0);
    for _ in 0..50 {
        let third = (high - low) / 3.0;
        if bound(low + third) < bound(high - third) {
            high -= third;
        } else {
            low += third;
        }
    }
    -bound(high).max(LEAST_BOUND).ln()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fine_quantiser_has_the_exponent_of_theory() {
        // At rate 1/2 and 0 dB the variance is 1. These are Bhattacharyya's bounds.
        for (channel, theory) in [(Channel::Awgn, 0.5), (Channel::Rayleigh, 1.5f64.ln())] {
            let exponent =
                error_exponent(&Noise::new(channel, 0.5, 0.0), "4:4".parse().unwrap(), 1.0);
            assert!((exponent / theory - 1.0).abs() < 0.002, "{channel:?}: {exponent}");
        }
    }

    #[test]
    fn the_papers_codes_keep_their_gain_on_awgn_alone() {
        for code in ["7,2", "6,3"].map(|name| name.parse().unwrap()) {
            for (quant, ebn0_db) in [("3:2", -5.0), ("3:2", 9.0), ("2:2", 3.0)] {
                assert_eq!(
                    default_gain(&code, quant.parse().unwrap(), Channel::Awgn, ebn0_db),
                    1.5
                );
            }
            assert!(default_gain(&code, Quant::default(), Channel::Rayleigh, 15.0) > 4.0);
        }
    }

    #[test]
    fn a_sent_bit_is_never_rounded_to_nothing() {
        let code: Code = "nr:1024,3".parse().unwrap();
        for quant in ["2:1", "3:0", "3:2", "8:0", "1:7"].map(|name| name.parse::<Quant>().unwrap())
        {
            for channel in [Channel::Awgn, Channel::Bsc, Channel::Rayleigh] {
                let gain = |ebn0_db| default_gain(&code, quant, channel, ebn0_db);
                assert!(quant.quantise(gain(100.0)) > 0, "{quant}, {channel:?}");
                assert!((1e-6..=1e9).contains(&gain(-100.0)), "{quant}, {channel:?}");
            }
        }
    }
}
