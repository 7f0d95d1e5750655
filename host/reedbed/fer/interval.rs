//! Two-sided 95% intervals for frame and bit error rates.
//!
//! Both kinds are quantiles of a beta distribution. Library quantiles of it lose their accuracy
//! long before 1e11 trials, so this inverts the binomial tail itself.

use std::collections::BTreeMap;

const TAIL: f64 = 0.025;
/// The normal distribution's quantile for that tail, in standard deviations.
const NORMAL_QUANTILE: f64 = 1.959964;
/// With more events than this, the beta distribution is as good as normal, and slow to sum.
const MANY_EVENTS: f64 = 1e7;

/// For each number of wrong message bits, the failed frames that had so many.
pub(crate) type BitErrorHistogram = BTreeMap<u32, u64>;

/// The wrong bits of all the frames in `histogram`.
pub(crate) fn total_bit_errors(histogram: &BitErrorHistogram) -> u128 {
    histogram.iter().map(|(&bits, &frames)| u128::from(bits) * u128::from(frames)).sum()
}

/// The Clopper-Pearson interval for a probability, from `events` in `trials`. It also holds
/// where a run stops at its Nth event: the exact interval for that rule lies inside this one.
pub(crate) fn clopper_pearson(events: f64, trials: f64) -> (f64, f64) {
    let others = trials - events;
    let low = if events == 0.0 { 0.0 } else { beta_bound(events, others + 1.0, End::Low) };
    let high = if others <= 0.0 { 1.0 } else { beta_bound(events + 1.0, others, End::High) };
    (low, high)
}

/// The interval for a BER, from `bit_errors` in `frames` of `message_bits` each.
///
/// Wrong bits come in bursts, so the independent trials are frames, and each has a share of its
/// bits wrong. Clopper and Pearson's low end amounts to adding one good frame to those seen, and
/// their high end to adding one bad frame. The same is done here, with the beta distribution that
/// has the mean and variance of a randomly weighted average of the shares. If every failed frame
/// has all its bits wrong, this is their interval exactly.
///
/// Wrong bits that `histogram` does not account for are taken to have come in the largest bursts
/// possible, which makes the interval safe from the totals alone.
pub(crate) fn ber_interval(
    frames: f64,
    message_bits: f64,
    bit_errors: f64,
    histogram: &BitErrorHistogram,
) -> (f64, f64) {
    let unaccounted = (bit_errors - total_bit_errors(histogram) as f64).max(0.0);
    let squares = histogram.iter().map(|(&bits, &count)| f64::from(bits).powi(2) * count as f64);
    let squares = squares.sum::<f64>() + unaccounted * unaccounted.min(message_bits);

    // The bad frame stands for a kind of failure that the run has not met. With all k bits wrong
    // it would triple the interval of a high-rate code even after 100 failures, and with only the
    // most seen it would miss a decoder whose rare failures are large. So it moves from the first
    // to the second as the failures grow in number. The tests hold both kinds of decoder.
    let failures = histogram.values().sum::<u64>() as f64;
    let most_seen = histogram.keys().next_back().map_or(0.0, |&bits| bits.into());
    let bad_frame = match unaccounted > 0.0 {
        true => message_bits,
        false => most_seen + (message_bits - most_seen) / (failures + 1.0).sqrt(),
    };

    let bound = |added_bits: f64, end| {
        let bits = (frames + 1.0) * message_bits;
        let mean = (bit_errors + added_bits) / bits;
        if mean <= 0.0 || mean >= 1.0 {
            return mean.min(1.0);
        }
        let mean_square = (squares + added_bits.powi(2)) / (bits * message_bits);
        let variance = (mean_square - mean * mean).max(0.0) / (frames + 2.0);
        // However alike the frames are, they say no more than independent bits would.
        let trials = (mean * (1.0 - mean) / variance - 1.0).min(bits);
        fractional_beta_bound(mean * trials, (1.0 - mean) * trials, end)
    };
    (bound(0.0, End::Low), bound(bad_frame, End::High))
}

#[derive(Clone, Copy, PartialEq)]
enum End {
    Low,
    High,
}

/// Interpolates between the bounds for whole parameters.
fn fractional_beta_bound(a: f64, b: f64, end: End) -> f64 {
    let neighbours = |value: f64| {
        let value = value.max(1.0);
        [(value.floor(), 1.0 - value.fract()), (value.floor() + 1.0, value.fract())]
    };
    let over_b = |a| neighbours(b).map(|(b, weight)| weight * beta_bound(a, b, end));
    neighbours(a).map(|(a, weight)| weight * over_b(a).iter().sum::<f64>()).iter().sum()
}

/// One end of the central 95% of the beta distribution, for whole parameters.
fn beta_bound(a: f64, b: f64, end: End) -> f64 {
    if a.min(b) > MANY_EVENTS {
        let mean = a / (a + b);
        let margin = NORMAL_QUANTILE * (mean * (1.0 - mean) / (a + b)).sqrt();
        return if end == End::Low { mean - margin } else { mean + margin };
    }
    chance_for(a - 1.0, a + b - 1.0, if end == End::Low { 1.0 - TAIL } else { TAIL })
}

/// The chance at which `at_most(events)` has the value `wanted`.
fn chance_for(events: f64, trials: f64, wanted: f64) -> f64 {
    let reach = 3.0 * events.sqrt() + 6.0;
    let (mut low, mut high) =
        (((events - reach) / trials).max(0.0), ((events + reach) / trials).min(1.0));
    for _ in 0..36 {
        let middle = (low + high) / 2.0;
        *(if at_most(events, trials, middle) > wanted { &mut low } else { &mut high }) = middle;
    }
    (low + high) / 2.0
}

/// The binomial distribution function. Terms are relative to the one at `events`, so no
/// factorial is needed.
fn at_most(events: f64, trials: f64, chance: f64) -> f64 {
    let odds = chance / (1.0 - chance);
    let series = |ratio: &dyn Fn(f64) -> f64| {
        let (mut sum, mut term, mut step) = (0.0, 1.0, 0.0);
        while term > 1e-12 * sum && sum < 1e100 {
            term *= ratio(step);
            sum += term;
            step += 1.0;
        }
        sum
    };
    let below = series(&|step| (events - step) / (trials - events + step + 1.0) / odds);
    let above = series(&|step| (trials - events - step) / (events + step + 1.0) * odds);
    (1.0 + below) / (1.0 + below + above)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The expected values are SciPy's `beta.ppf`.
    #[test]
    fn agrees_with_scipy_from_ten_trials_to_a_trillion() {
        let cases = [
            (0.0, 10.0, 0.000000e+00, 3.084971e-01),
            (1.0, 10.0, 2.528579e-03, 4.450161e-01),
            (10.0, 10.0, 6.915029e-01, 1.000000e+00),
            (100.0, 7400.0, 1.100829e-02, 1.641198e-02),
            (0.0, 1000000000000.0, 0.000000e+00, 3.688879e-12),
            (100.0, 1000000000000.0, 8.136399e-11, 1.216268e-10),
            (5000000.0, 10000000.0, 4.996901e-01, 5.003099e-01),
            (20000000.0, 1000000000.0, 1.999132e-02, 2.000868e-02),
        ];
        for (events, trials, low, high) in cases {
            let found = clopper_pearson(events, trials);
            assert!((found.0 - low).abs() <= 1e-5 * low, "{found:?}");
            assert!((found.1 - high).abs() <= 1e-5 * high, "{found:?}");
        }
    }

    #[test]
    fn frames_that_fail_whole_give_the_interval_of_the_fer() {
        for (failures, frames) in [(0, 1e4), (1, 1e4), (10, 10.0), (100, 1e12)] {
            let expected = clopper_pearson(failures as f64, frames);
            for histogram in [[(7, failures)].into(), BitErrorHistogram::new()] {
                let (low, high) = ber_interval(frames, 7.0, 7.0 * failures as f64, &histogram);
                assert!((low - expected.0).abs() <= 1e-6 * low, "{failures}: {low}");
                assert!((high - expected.1).abs() <= 1e-6 * high, "{failures}: {high}");
            }
        }
    }

    #[test]
    fn a_huge_run_of_equal_frames_has_a_narrow_interval() {
        let (low, high) = ber_interval(1e15, 8.0, 2e15, &[(2, 1_000_000_000_000_000)].into());
        assert!(0.249_999 < low && low < 0.25 && 0.25 < high && high < 0.250_001);
    }

    /// Decoders that real ones only approach. Each failure draws its wrong bits from a list.
    #[test]
    fn the_ber_is_held_where_failures_are_rarely_large_or_nearly_every_frame_fails() {
        const RUNS: usize = 400;
        let rarely = |usual, times, large| [vec![usual; times], vec![large]].concat();
        let mut rng = fastrand::Rng::with_seed(1);
        for (k, fer, sizes) in [
            (64.0, 0.1, rarely(2, 19, 32)),
            (500.0, 0.1, rarely(2, 9, 250)),
            (11.0, 0.1, rarely(0, 3, 1)),
            (22.0, 0.98, vec![4, 8, 12]),
        ] {
            let ber = fer * f64::from(sizes.iter().sum::<u32>()) / sizes.len() as f64 / k;
            // A run ends at so many errors or so many frames.
            for (errors, most_frames) in [(1, 1e9), (10, 1e9), (100, 1e9), (1000, 20.0)] {
                let mut held = [0; 3];
                for _ in 0..RUNS {
                    let (mut frames, mut histogram) = (0.0, BitErrorHistogram::new());
                    while histogram.values().sum::<u64>() < errors && frames < most_frames {
                        frames += 1.0;
                        if rng.f64() < fer {
                            *histogram.entry(sizes[rng.usize(..sizes.len())]).or_default() += 1;
                        }
                    }
                    let bit_errors = total_bit_errors(&histogram) as f64;
                    let intervals = [
                        ber_interval(frames, k, bit_errors, &histogram),
                        ber_interval(frames, k, bit_errors, &BitErrorHistogram::new()),
                        clopper_pearson(bit_errors, frames * k),
                    ];
                    for (held, (low, high)) in held.iter_mut().zip(intervals) {
                        *held += usize::from((low..=high).contains(&ber));
                    }
                }
                let [by_frame, by_totals, as_independent] = held.map(|held| 100 * held / RUNS);
                assert!(by_frame >= 92 && by_totals >= 92, "k = {k}, {errors} errors: {held:?}");
                assert!(k < 64.0 || as_independent < 92, "a narrow interval must show");
            }
        }
    }
}
