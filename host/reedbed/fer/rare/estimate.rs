//! What the populations of one point say together, and whether that can be trusted.

use serde::{Deserialize, Serialize};
use statrs::distribution::{ContinuousCDF, StudentsT};

use super::trial::{Sample, Trial};
use codes::{BitMatrix, Frames};

/// With fewer, their spread says too little.
const FEWEST_POPULATIONS: usize = 8;
/// A population that remembers more of its noise than this, after all its moves, has not mixed.
const MOST_MEMORY: f32 = 0.7;
/// An interval whose ends are further apart than this factor rests on one or two populations.
const WIDEST_INTERVAL: f64 = 10.0;

/// The error rates of a point that has too few errors to count, from independent populations of
/// failed frames.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Estimate {
    /// The Eb/N0 at which the populations' first failures were counted, in dB.
    pub from_ebn0_db: f64,
    /// Why it gives no figure, if it does not. The point's rates are then those of its counts.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub rejected: Option<String>,
    pub(crate) populations: Vec<Outcome>,
}

/// What one population gives for a point.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Outcome {
    pub fer: f64,
    pub ber: f64,
    /// The largest share of the noise's energy that the moves of any step left as it was.
    pub memory: f32,
    /// For this point, beyond those for the points before it.
    pub decoded_frames: u64,
    pub failed_frame: Option<FailedFrame>,
}

/// It has no index to be made again from, so it is kept whole.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct FailedFrame {
    /// A digit for each position.
    sent: String,
    /// As the decoder took them, with spaces between.
    values: String,
}

impl FailedFrame {
    pub(super) fn new(trial: &Trial, frame: &Sample) -> Self {
        let values = trial.frames(frame).to_rows(trial.n());
        Self { sent: frame.sent.to_string().trim().into(), values: values.trim().into() }
    }
}

impl Estimate {
    /// The FER and the BER, each with the ends of its 95% interval, unless it gives no figure.
    pub(crate) fn rates(&self) -> Option<[[f64; 3]; 2]> {
        self.rejected.is_none().then(|| [self.interval(|it| it.fer), self.interval(|it| it.ber)])
    }

    /// The high end of the FER's interval over its low end.
    pub(super) fn spread(&self) -> f64 {
        let [_, low, high] = self.interval(|it| it.fer);
        high / low
    }

    /// Each population's figure is unbiased, and skewed as a product is. So Student's interval is laid
    /// around the logarithm of their mean.
    fn interval(&self, rate: fn(&Outcome) -> f64) -> [f64; 3] {
        let count = self.populations.len() as f64;
        let mean = self.populations.iter().map(rate).sum::<f64>() / count;
        let Some(student) = StudentsT::new(0.0, 1.0, count - 1.0).ok().filter(|_| mean > 0.0)
        else {
            return [0.0, 0.0, 1.0];
        };
        let squares: f64 = self.populations.iter().map(|it| (rate(it) / mean - 1.0).powi(2)).sum();
        let factor = (student.inverse_cdf(0.975) * (squares / (count - 1.0) / count).sqrt()).exp();
        [mean, mean / factor, mean * factor]
    }

    /// Decides whether it gives a figure. The point's own counts put its FER within `counted`.
    pub(crate) fn judge(&mut self, counted: (f64, f64)) {
        let [fer, low, high] = self.interval(|it| it.fer);
        let memory = self.populations.iter().map(|it| it.memory).fold(0.0, f32::max);
        let cause = match self.populations.len() {
            count @ ..FEWEST_POPULATIONS => Some(format!("only {count} populations are done")),
            _ if memory > MOST_MEMORY => Some(format!(
                "the frames mix too slowly: a step's moves left {:.0}% of their noise",
                100.0 * memory
            )),
            _ if fer < f64::MIN_POSITIVE => Some("the FER is too low for floating point".into()),
            _ if high > WIDEST_INTERVAL * low => Some("the populations disagree too widely".into()),
            // Two intervals of 95% would miss each other by chance now and then.
            _ if 2.0 * high < counted.0 || low > 2.0 * counted.1 => Some(format!(
                "the counts contradict its {fer:.1e}, so there is a kind of failure that it does not follow"
            )),
            _ => None,
        };
        self.rejected = cause;
    }

    /// A frame of each population that the decoder fails on, and the codewords of `n` bits that were
    /// sent. `None` if a run file holds anything else.
    pub(crate) fn failed_frames(
        &self,
        n: usize,
        are_quantised: bool,
    ) -> Option<(Frames, BitMatrix)> {
        let (mut values, mut sent) = (Vec::<f32>::new(), BitMatrix::new(n));
        for frame in self.populations.iter().filter_map(|it| it.failed_frame.as_ref()) {
            let own: Vec<f32> =
                frame.values.split(' ').map(|it| it.parse().ok()).collect::<Option<_>>()?;
            if [own.len(), frame.sent.len()] != [n; 2] || own.iter().any(|it| !it.is_finite()) {
                return None;
            }
            values.extend(own);
            sent.push_bits(frame.sent.bytes().map(|digit| digit == b'1'));
        }
        let frames = if are_quantised {
            Frames::Quantised(values.iter().map(|&it| it as i8).collect())
        } else {
            Frames::Llrs(values)
        };
        Some((frames, sent))
    }
}
