//! The distribution of what is received when a 0 is sent as +1.

use std::f64::consts::SQRT_2;

use statrs::function::erf::erfc;

use super::quantile;
use crate::Quant;
use system::error::{Error, refuse};

/// What happens to a bit that is sent as ±1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Channel {
    /// Additive white Gaussian noise
    Awgn,
    /// Binary symmetric: hard decisions on AWGN at the same Eb/N0
    Bsc,
    /// Independent Rayleigh fading of each bit, with the gain known to the receiver
    Rayleigh,
}

/// Reads `awgn`, `bsc` or `rayleigh`.
impl std::str::FromStr for Channel {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let named = [Self::Awgn, Self::Bsc, Self::Rayleigh]
            .into_iter()
            .find(|it| it.name().eq_ignore_ascii_case(text));
        named.map_or_else(
            || refuse!("there is no channel `{text}`: choose awgn, bsc or rayleigh"),
            Ok,
        )
    }
}

impl Channel {
    #[doc(hidden)]
    pub fn name(self) -> &'static str {
        match self {
            Self::Awgn => "AWGN",
            Self::Bsc => "BSC",
            Self::Rayleigh => "Rayleigh",
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Noise {
    channel: Channel,
    variance: f64,
    /// The chance that the sign is wrong.
    pub crossover: f64,
    /// On AWGN, an LLR is this mean plus this slope times a value of `quantile`.
    mean: f64,
    slope: f64,
}

impl Noise {
    pub fn new(channel: Channel, rate: f64, ebn0_db: f64) -> Self {
        let variance = 1.0 / (2.0 * rate * 10f64.powf(ebn0_db / 10.0));
        let crossover = match channel {
            Channel::Awgn | Channel::Bsc => normal_cdf(-1.0 / variance.sqrt()),
            Channel::Rayleigh => 0.5 - 0.5 / (1.0 + 2.0 * variance).sqrt(),
        };
        let (mean, slope) = (2.0 / variance, -2.0 * SQRT_2 / variance.sqrt());
        Self { channel, variance, crossover, mean, slope }
    }

    /// For each quantised value but the lowest, the least uniform word that gives at least that.
    pub fn thresholds(&self, quant: Quant, gain: f64) -> Vec<u32> {
        let threshold = |chance: f64| (chance * 2f64.powi(32)).round() as u32;
        if quant == Quant::HARD {
            return vec![threshold(self.crossover)];
        }
        self.chances_below(quant, gain).map(threshold).collect()
    }

    /// For each quantised value but the lowest, the chance of a lower one.
    pub fn chances_below(&self, quant: Quant, gain: f64) -> impl Iterator<Item = f64> {
        let below = move |value: i8| {
            let edge = (f64::from(value) - 0.5) / (gain * quant.steps_per_unit());
            match self.channel {
                Channel::Awgn => normal_cdf((edge - 1.0) / self.variance.sqrt()),
                Channel::Bsc if value > quant.quantise(gain) => 1.0,
                Channel::Bsc if value > quant.quantise(-gain) => self.crossover,
                Channel::Bsc => 0.0,
                Channel::Rayleigh if edge < 0.0 => {
                    self.crossover * (edge * self.fading_decay().0).exp()
                }
                Channel::Rayleigh => {
                    1.0 - (1.0 - self.crossover) * (-edge * self.fading_decay().1).exp()
                }
            }
        };
        (1 - quant.max()..=quant.max()).map(below)
    }

    /// The true LLR that a uniform word stands for.
    #[inline]
    pub fn llr(&self, uniform: u32) -> f32 {
        if self.channel == Channel::Awgn
            && let Some(rough) = quantile::roughly(uniform)
        {
            // The table will do if the whole of its error rounds to the same float.
            let (llr, error) = (self.slope * rough + self.mean, self.slope * quantile::ERROR);
            if (llr - error) as f32 == (llr + error) as f32 {
                return llr as f32;
            }
        }
        self.exact_llr(uniform)
    }

    pub fn exact_llr(&self, uniform: u32) -> f32 {
        let p = (f64::from(uniform) + 0.5) / 2f64.powi(32);
        let wrong = p < self.crossover;
        let received = match self.channel {
            Channel::Awgn => 1.0 - self.variance.sqrt() * SQRT_2 * quantile::exactly(uniform),
            Channel::Bsc => {
                // The crossover underflows at a high Eb/N0, and the LLR must stay finite.
                let certainty = (1.0 / self.crossover.max(1e-30) - 1.0).ln() as f32;
                return if wrong { -certainty } else { certainty };
            }
            Channel::Rayleigh if wrong => (p / self.crossover).ln() / self.fading_decay().0,
            Channel::Rayleigh => ((1.0 - self.crossover) / (1.0 - p)).ln() / self.fading_decay().1,
        };
        (2.0 * received / self.variance) as f32
    }

    /// Under fading, the received value times the gain has an exponential tail on each side of
    /// zero. These are their rates: the negative side's, then the positive side's.
    fn fading_decay(&self) -> (f64, f64) {
        let spread = (1.0 + 2.0 * self.variance).sqrt();
        ((spread + 1.0) / self.variance, 2.0 / (spread + 1.0))
    }
}

fn normal_cdf(x: f64) -> f64 {
    0.5 * erfc(-x / SQRT_2)
}
