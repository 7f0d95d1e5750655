//! One point of a curve: its counts, its rates, and when it ends.

use serde::{Deserialize, Serialize};

use super::decibels::esn0_db;
use super::interval::{BitErrorHistogram, ber_interval, clopper_pearson, total_bit_errors};
use super::rare::Estimate;
use super::reference::Reference;
use super::work::FrameError;
use codes::Code;
use codes::channel::MAX_FRAMES;
use decoders::interface::Experiment;

/// Failed frames that a point records by index. Later ones are only counted.
const MOST_RECORDED: usize = 10_000;

/// A point ends at the first of these.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Stop {
    /// 0 is no limit.
    pub errors: u64,
    pub max_frames: u64,
    pub max_seconds: Option<f64>,
    /// Whether a point that ends with too few errors is then estimated.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub rare: bool,
}

/// Where the rates of a [`Point`] come from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Method {
    /// From its frames and their errors.
    #[default]
    Count,
    /// The FER and the BER are from its [`Estimate`].
    Splitting,
}

impl Stop {
    pub fn is_counted(&self, point: &Point) -> bool {
        self.enough_errors(point.frame_errors) || point.frames >= self.max_frames
    }

    pub fn is_out_of_time(&self, point: &Point) -> bool {
        self.max_seconds.is_some_and(|limit| point.seconds >= limit)
    }

    pub fn enough_errors(&self, errors: u64) -> bool {
        self.errors != 0 && errors >= self.errors
    }

    /// How much of the point is done, from 0 to 1.
    pub fn progress(&self, point: &Point) -> f64 {
        let errors =
            if self.errors == 0 { 0.0 } else { point.frame_errors as f64 / self.errors as f64 };
        let time = self.max_seconds.map_or(0.0, |limit| point.seconds / limit);
        errors.max(time).max(point.frames as f64 / self.max_frames as f64).min(1.0)
    }
}

/// The counts at one Eb/N0, for the frames with indices below `frames`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Point {
    /// Eb/N0 in dB.
    pub ebn0_db: f64,
    /// Es/N0 in dB, which follows from the code's rate.
    #[serde(skip_deserializing)]
    pub esn0_db: f64,
    /// The factor on the channel's output, unless that is left as floats or cut to hard decisions.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub gain: Option<f64>,
    /// Frames that were decoded.
    pub frames: u64,
    /// For a user's core: its Verilog itself decoded at least so many of them, and its model the rest.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub verilog_frames: Option<u64>,
    /// Frames that were decoded wrongly.
    pub frame_errors: u64,
    /// Their wrong bits, among the k of an information set.
    pub bit_errors: u64,
    /// For a core that can say that it failed: the frame errors in which it did not say so.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub unflagged_errors: Option<u64>,
    /// With a rate of false alarms: the frames that were taken for noise alone, whether or not
    /// their words were right.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub missed_frames: Option<u64>,
    /// For a decoder with a limit on the work for a frame: the frames that reached it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub out_of_work_frames: Option<u64>,
    /// Failures on which maximum likelihood would fail too, among the frames from `ml_first_frame`.
    #[serde(default)]
    pub ml_errors: u64,
    /// Above 0 where the point began in release 0.1.0, which did not count them.
    #[serde(default = "after_every_frame")]
    pub ml_first_frame: u64,
    /// Derived from the counts. A run file has them for its readers' sake.
    #[serde(flatten, skip_deserializing)]
    pub rates: Rates,
    /// Whether those are counted or estimated.
    #[serde(skip_deserializing)]
    pub method: Method,
    /// For a point of a rare sweep that has too few errors.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub estimate: Option<Estimate>,
    /// The time that it has taken.
    pub seconds: f64,
    /// For a core with no model: how it compares with a decoder that is near maximum likelihood.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reference: Option<Reference>,
    /// For each number of wrong bits, the failed frames that had so many. A run file may lack
    /// some of them, and the BER's interval then assumes the worst of those.
    #[serde(default)]
    pub failures_by_bit_errors: BitErrorHistogram,
    /// The indices of the first 10,000 failed frames.
    pub failed_frames: Vec<u64>,
}

fn after_every_frame() -> u64 {
    u64::MAX
}

/// Error rates, with their two-sided 95% intervals.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Rates {
    /// The frame error rate.
    pub fer: f64,
    /// The low end of its interval.
    pub fer_low: f64,
    /// The high end.
    pub fer_high: f64,
    /// The bit error rate.
    pub ber: f64,
    /// The low end of its interval, which allows for wrong bits coming together in frames.
    pub ber_low: f64,
    /// The high end.
    pub ber_high: f64,
    /// The rate of ML errors, which estimates a lower bound on the FER of maximum likelihood.
    pub ml_bound: f64,
    /// The low end of its interval.
    pub ml_bound_low: f64,
    /// The high end.
    pub ml_bound_high: f64,
    /// The rate of missed frames, if they are counted.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub miss_rate: Option<f64>,
    /// The low end of its interval.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub miss_rate_low: Option<f64>,
    /// The high end.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub miss_rate_high: Option<f64>,
}

impl Point {
    /// The frames among which `ml_errors` were counted.
    pub fn ml_frames(&self) -> u64 {
        self.frames - self.ml_first_frame
    }

    /// A point of `experiment` with nothing counted yet.
    pub(crate) fn empty(experiment: &Experiment, ebn0_db: f64) -> Self {
        let Experiment { decoder, detector, .. } = experiment;
        let mut point = Self {
            ebn0_db,
            gain: experiment.transmission().gain_at(ebn0_db),
            unflagged_errors: decoder.output().has_failure_flag.then_some(0),
            missed_frames: detector.as_ref().map(|_| 0),
            out_of_work_frames: decoder.can_run_out_of_work().then_some(0),
            ..Self::default()
        };
        point.derive_rates(&decoder.code());
        point
    }

    pub(super) fn add_failure(&mut self, failure: FrameError) {
        let FrameError { frame, bit_errors, fails_ml, is_flagged } = failure;
        self.frame_errors += 1;
        self.bit_errors += u64::from(bit_errors);
        *self.failures_by_bit_errors.entry(bit_errors).or_default() += 1;
        self.ml_errors += u64::from(fails_ml);
        if let Some(unflagged) = &mut self.unflagged_errors {
            *unflagged += u64::from(!is_flagged);
        }
        if self.failed_frames.len() < MOST_RECORDED {
            self.failed_frames.push(frame);
        }
    }

    /// Whether a run could have given these counts.
    pub(super) fn is_consistent(&self, message_bits: usize) -> bool {
        let histogram = &self.failures_by_bit_errors;
        let itemised: u128 = histogram.values().map(|&frames| u128::from(frames)).sum();
        self.frames <= MAX_FRAMES
            && self.ml_errors <= self.frame_errors.min(self.ml_frames())
            && self.frame_errors <= self.frames
            && self.unflagged_errors.is_none_or(|unflagged| unflagged <= self.frame_errors)
            && [self.missed_frames, self.out_of_work_frames, self.verilog_frames]
                .iter()
                .all(|count| count.is_none_or(|count| count <= self.frames))
            && self.gain.is_none_or(|gain| gain > 0.0)
            && self.bit_errors <= self.frame_errors.saturating_mul(message_bits as u64)
            && histogram.keys().all(|&bits| bits as usize <= message_bits)
            && itemised <= self.frame_errors.into()
            && total_bit_errors(histogram) <= self.bit_errors.into()
            && self.failed_frames.iter().all(|&frame| frame < self.frames)
            && (-100.0..=100.0).contains(&self.ebn0_db)
            && self.seconds >= 0.0
    }

    /// Works out all that follows from the counts.
    pub(crate) fn derive_rates(&mut self, code: &Code) {
        let rate = |events: u64, trials: u64| {
            let (low, high) = clopper_pearson(events as f64, trials as f64);
            [events as f64 / trials.max(1) as f64, low, high]
        };
        let mut all = Rates::default();
        [all.fer, all.fer_low, all.fer_high] = rate(self.frame_errors, self.frames);
        [all.ml_bound, all.ml_bound_low, all.ml_bound_high] =
            rate(self.ml_errors, self.ml_frames());
        if let Some(missed) = self.missed_frames {
            [all.miss_rate, all.miss_rate_low, all.miss_rate_high] =
                rate(missed, self.frames).map(Some);
        }
        let (frames, k, bits) = (self.frames as f64, code.k() as f64, self.bit_errors as f64);
        all.ber = bits / (frames * k).max(1.0);
        (all.ber_low, all.ber_high) = ber_interval(frames, k, bits, &self.failures_by_bit_errors);
        self.estimate.iter_mut().for_each(|estimate| estimate.judge((all.fer_low, all.fer_high)));
        self.method = Method::Count;
        if let Some([fer, ber]) = self.estimate.as_ref().and_then(Estimate::rates) {
            ([all.fer, all.fer_low, all.fer_high], [all.ber, all.ber_low, all.ber_high]) =
                (fer, ber);
            self.method = Method::Splitting;
        }
        self.rates = all;
        self.esn0_db = esn0_db(self.ebn0_db, code);
    }
}
