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
struct MeanSquare {
    real: f64,
    imaginary: f64,
    /// About three times what noise alone would give.
    noise_margin: f64,
}

impl MeanSquare {
    fn of(parts: &[f64]) -> Self {
        let samples = || parts.as_chunks().0.iter().filter(|[i, q]| (i * i + q * q).is_finite());
        let power: f64 = samples().map(|[i, q]| i * i + q * q).sum();
        Self {
            real: samples().map(|[i, q]| i * i - q * q).sum::<f64>() / power,
            imaginary: samples().map(|[i, q]| 2.0 * i * q).sum::<f64>() / power,
            noise_margin: (3.0 / (samples().count() as f64).sqrt()).clamp(0.08, 0.8),
        }
    }

    fn is_aligned(&self) -> bool {
        self.real > self.noise_margin && self.real > self.imaginary.abs()
    }

    fn is_turned(&self) -> bool {
        !self.is_aligned() && self.real.hypot(self.imaginary) > self.noise_margin + 0.2
    }
}

/// The real parts of BPSK samples, once their line has been turned onto the real axis.
pub(super) fn turned(parts: &[f64]) -> Vec<f64> {
    let MeanSquare { real, imaginary, .. } = MeanSquare::of(parts);
    let (sine, cosine) = (imaginary.atan2(real) / 2.0).sin_cos();
    parts.as_chunks().0.iter().map(|[i, q]| i * cosine + q * sine).collect()
}

/// `sample` has the first parts of a complex array, and is `None` for a real one.
pub(super) fn check(sample: Option<&[f64]>, chosen: Option<Modulation>) -> Result<()> {
    const TURN: &str = "If they are BPSK with a phase, turn them onto the real axis first";
    let [bpsk, qpsk] = ["bpsk", "qpsk"].map(|word| Mention::word("modulation", word));
    let Some(square) = sample.map(MeanSquare::of) else {
        if chosen.is_some() {
            advise!(
                "it holds real numbers, and ",
                Mention::name("modulation"),
                " is for complex ones"
            );
        }
        return Ok(());
    };
    match chosen {
        None | Some(Modulation::Qpsk) if square.is_turned() => {
            refuse!("it holds complex samples that lie along a slanted line. {TURN}")
        }
        None if square.is_aligned() => {
            advise!("it holds complex samples, which look like BPSK. Add ", bpsk)
        }
        None => {
            advise!("it holds complex samples, with both parts alike. If they are QPSK, add ", qpsk)
        }
        Some(Modulation::Qpsk)
            if square.is_aligned() && square.real > square.noise_margin + 0.1 =>
        {
            advise!("its samples look like BPSK, not QPSK. Use ", bpsk)
        }
        Some(_) => Ok(()),
    }
}
