//! The lowest FER that a code of some length and rate can be expected to reach with BPSK on AWGN.
//!
//! It is the normal approximation of Polyanskiy, Poor and Verdú (2010), and not a bound.

use std::f64::consts::{LN_2, SQRT_2};

use statrs::function::erf::erfc;

/// The noise is summed over this many steps on each side, out to ten deviations.
const STEPS: i32 = 1000;

pub(super) fn fer((n, k): (usize, usize), ebn0_db: f64) -> f64 {
    let (n, k) = (n as f64, k as f64);
    let snr = 2.0 * k / n * 10f64.powf(ebn0_db / 10.0);
    // The moments of what one use of the channel falls short of a whole bit.
    let [mut total, mut mean, mut square] = [0.0; 3];
    for noise in (-STEPS..=STEPS).map(|step| f64::from(step) * 10.0 / f64::from(STEPS)) {
        let llr = 2.0 * snr + 2.0 * snr.sqrt() * noise;
        let (weight, loss) =
            ((-noise * noise / 2.0).exp(), ((-llr).max(0.0) + (-llr.abs()).exp().ln_1p()) / LN_2);
        (total, mean, square) =
            (total + weight, mean + weight * loss, square + weight * loss * loss);
    }
    let (capacity, dispersion) = (1.0 - mean / total, square / total - (mean / total).powi(2));
    0.5 * erfc((n * capacity - k + n.log2() / 2.0) / (n * dispersion).sqrt() / SQRT_2)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_meets_the_known_figures() {
        // A long code of rate 1/2 fails half its frames at capacity, 0.187 dB.
        assert!((fer((1 << 16, 1 << 15), 0.187) - 0.49).abs() < 0.03);
        // Coşkun et al. (2019) draw (128,64) through 1e-4 at about 2.9 dB.
        assert!((5e-5..2e-4).contains(&fer((128, 64), 2.9)), "{}", fer((128, 64), 2.9));
    }
}
