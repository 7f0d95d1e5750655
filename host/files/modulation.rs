//! Complex samples, and whether they look like the modulation that is claimed for them.

use std::str::FromStr;

use system::error::{Error, Mention, Result, advise, refuse};

/// How bits were mapped to complex samples.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Modulation {
    /// A bit in the real part of each sample.
    Bpsk,
    /// A bit in the real part, and the next in the imaginary part.
    Qpsk,
}

/// Reads `bpsk` or `qpsk`.
impl FromStr for Modulation {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text {
            "bpsk" => Ok(Self::Bpsk),
            "qpsk" => Ok(Self::Qpsk),
            _ => refuse!("the modulation must be bpsk or qpsk, not `{text}`"),
        }
    }
}

/// The mean of the squared samples, over their power. It is near 0 for QPSK. For BPSK its length is
/// the signal's share of the power, and its angle twice the carrier's phase.
fn mean_square(parts: &[f64]) -> (f64, f64) {
    let samples = || parts.as_chunks().0.iter().filter(|[i, q]| (i * i + q * q).is_finite());
    let power: f64 = samples().map(|[i, q]| i * i + q * q).sum();
    let real: f64 = samples().map(|[i, q]| i * i - q * q).sum();
    let imaginary: f64 = samples().map(|[i, q]| 2.0 * i * q).sum();
    (real / power, imaginary / power)
}

/// The real parts of BPSK samples, once their line has been turned onto the real axis.
pub(super) fn turned(parts: &[f64]) -> Vec<f64> {
    let (real, imaginary) = mean_square(parts);
    let (sine, cosine) = (imaginary.atan2(real) / 2.0).sin_cos();
    parts.as_chunks().0.iter().map(|[i, q]| i * cosine + q * sine).collect()
}

/// `sample` has the first parts of a complex array, and is `None` for a real one.
pub(super) fn check(sample: Option<&[f64]>, chosen: Option<Modulation>) -> Result<()> {
    let [bpsk, qpsk] = ["bpsk", "qpsk"].map(|word| Mention::word("modulation", word));
    let flag = Mention::name("modulation");
    let parts = match (sample, chosen) {
        (None, None) | (Some(_), Some(Modulation::Bpsk)) => return Ok(()),
        (None, _) => advise!("it holds real numbers, and ", flag, " is for complex ones"),
        (Some(parts), _) => parts,
    };
    let (real, imaginary) = mean_square(parts);
    // About three times what noise alone would give.
    let margin = (3.0 / (parts.len() as f64 / 2.0).sqrt()).clamp(0.08, 0.8);
    let is_aligned = real > margin && real > imaginary.abs();
    match chosen {
        _ if !is_aligned && real.hypot(imaginary) > margin + 0.2 => refuse!(
            "it holds complex samples that lie along a slanted line. If they are BPSK with a phase, \
             turn them onto the real axis first"
        ),
        None if is_aligned => advise!("it holds complex samples, which look like BPSK. Add ", bpsk),
        None => {
            advise!("it holds complex samples, with both parts alike. If they are QPSK, add ", qpsk)
        }
        _ if is_aligned && real > margin + 0.1 => {
            advise!("its samples look like BPSK, not QPSK. Use ", bpsk)
        }
        _ => Ok(()),
    }
}
