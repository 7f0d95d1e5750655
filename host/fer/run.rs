//! A run: its settings and counts, as stored in RUN.json.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::interval::clopper_pearson;
use super::work::FrameError;
use crate::channel::{Channel, MAX_FRAMES};
use crate::code::BlockCode;
use crate::decoders;
use crate::error::{Result, refuse};
use crate::interface::{Experiment, Options, Pipeline};
use crate::system::{Context, json, read_versioned_json};

const VERSION: u64 = 1;
/// Failed frames that a point records by index. Later ones are only counted.
const MOST_RECORDED: usize = 10_000;

/// A point ends at the first of these.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Stop {
    /// 0 is no limit.
    pub errors: u64,
    pub max_frames: u64,
    pub max_seconds: Option<f64>,
}

impl Stop {
    pub fn reached(&self, point: &Point) -> bool {
        self.is_counted(point) || self.is_out_of_time(point)
    }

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
    /// Frames that were decoded.
    pub frames: u64,
    /// Those that were decoded wrongly.
    pub frame_errors: u64,
    /// Their wrong bits, among the k of an information set.
    pub bit_errors: u64,
    /// Failures on which maximum likelihood would fail too, among the frames from `ml_first_frame`.
    #[serde(default)]
    pub ml_errors: u64,
    /// Above 0 where the point began in release 0.1.0, which did not count them.
    #[serde(default = "after_every_frame")]
    pub ml_first_frame: u64,
    /// Derived from the counts. A run file has them for its readers' sake.
    #[serde(flatten, skip_deserializing)]
    pub rates: Rates,
    /// The time that it has taken.
    pub seconds: f64,
    /// The indices of the first 10,000 failed frames.
    pub failed_frames: Vec<u64>,
}

fn after_every_frame() -> u64 {
    u64::MAX
}

/// Error rates, with their two-sided 95% Clopper-Pearson intervals.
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
    /// The low end of its interval, which treats bits as independent and so is too narrow.
    pub ber_low: f64,
    /// The high end.
    pub ber_high: f64,
}

impl Point {
    /// The frames among which `ml_errors` were counted.
    pub fn ml_frames(&self) -> u64 {
        self.frames - self.ml_first_frame
    }

    pub(super) fn add_failure(&mut self, FrameError { frame, bit_errors, fails_ml }: FrameError) {
        self.frame_errors += 1;
        self.bit_errors += u64::from(bit_errors);
        self.ml_errors += u64::from(fails_ml);
        if self.failed_frames.len() < MOST_RECORDED {
            self.failed_frames.push(frame);
        }
    }

    pub(crate) fn derive_rates(&mut self, message_bits: usize) {
        let rate = |events: u64, trials: f64| {
            (events as f64 / trials.max(1.0), clopper_pearson(events as f64, trials))
        };
        let (fer, (fer_low, fer_high)) = rate(self.frame_errors, self.frames as f64);
        let (ber, (ber_low, ber_high)) =
            rate(self.bit_errors, self.frames as f64 * message_bits as f64);
        self.rates = Rates { fer, fer_low, fer_high, ber, ber_low, ber_high };
    }
}

/// A sweep's settings and counts, as a run file holds them.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Run {
    version: u64,
    /// The program's version.
    reedbed: String,
    pub(crate) command: String,
    #[serde(flatten)]
    decoder: Options,
    /// Names the decoder in a plot, even once a core's manifest is gone. Release 0.1.0 wrote none.
    #[serde(default)]
    pub(crate) label: Option<String>,
    pub(crate) channel: Channel,
    pub(crate) gain: f64,
    pub(crate) seed: u64,
    pub(crate) stop: Stop,
    /// Everything that has worked on the run.
    pub(crate) targets: Vec<String>,
    pub(crate) link_retries: u64,
    pub(crate) points: Vec<Point>,
}

impl Run {
    pub(crate) fn new(experiment: &Experiment, stop: Stop, command: String) -> Self {
        Self {
            version: VERSION,
            reedbed: env!("CARGO_PKG_VERSION").into(),
            command,
            decoder: experiment.decoder.options(),
            label: Some(experiment.decoder.label()),
            channel: experiment.channel,
            gain: experiment.gain,
            seed: experiment.seed,
            stop,
            targets: Vec::new(),
            link_retries: 0,
            points: Vec::new(),
        }
    }

    /// Its points, in order of Eb/N0.
    pub fn points(&self) -> &[Point] {
        &self.points
    }

    /// What `fer --format json` prints.
    pub fn to_json(&self) -> String {
        json(self)
    }

    /// Reads a run file of any release.
    pub fn load(path: &Path) -> Result<Self> {
        let mut run: Self = read_versioned_json(path, "run file", VERSION)?;
        let k = run.code().map_err(|error| error.at(path.display()))?.k();
        for point in &mut run.points {
            point.ml_first_frame = point.ml_first_frame.min(point.frames);
            let sound = point.frames <= MAX_FRAMES
                && point.ml_errors <= point.frame_errors.min(point.ml_frames())
                && point.frame_errors <= point.frames
                && point.bit_errors <= point.frame_errors * k as u64
                && point.failed_frames.iter().all(|&frame| frame < point.frames)
                && (-100.0..=100.0).contains(&point.ebn0_db)
                && point.seconds >= 0.0;
            if !sound {
                refuse!(
                    "{}: the counts at {} dB contradict each other",
                    path.display(),
                    point.ebn0_db
                );
            }
            point.derive_rates(k);
        }
        Ok(run)
    }

    /// Takes over the counts in `path`, if it exists. They must be of the same experiment.
    pub(crate) fn resume(mut self, path: &Path) -> Result<Self> {
        if std::fs::metadata(path).map_or(true, |file| file.len() == 0) {
            return Ok(self);
        }
        let stored = Self::load(path).map_err(|error| error.at("--out will not overwrite it"))?;
        if let Some((key, ours, theirs)) = self.settings().first_difference(&stored.settings()) {
            let is_flag = !key.ends_with("_hash");
            refuse!(
                "{} holds a different run, with {} {theirs} rather than {ours}. Choose another --out",
                path.display(),
                if is_flag { Options::flag(key) } else { key.into() }
            );
        }
        (self.targets, self.link_retries, self.points) =
            (stored.targets, stored.link_retries, stored.points);
        Ok(self)
    }

    /// Whatever decides the counts.
    fn settings(&self) -> Options {
        decoders::deciding(self.decoder.clone())
            .with("channel", self.channel.name().to_lowercase())
            .with("gain", self.gain.to_string())
            .with("seed", self.seed)
    }

    pub(crate) fn code(&self) -> Result<BlockCode> {
        self.decoder.get(Options::CODE)?.map_or_else(|| refuse!("it names no code"), Ok)
    }

    /// Whether `experiment` still is what it was: a user may have edited their core since.
    pub(crate) fn is_of(&self, experiment: &Experiment) -> bool {
        decoders::deciding(experiment.decoder.options()).first_difference(&self.decoder).is_none()
    }

    pub(crate) fn experiment(&self, context: &Context) -> Result<Experiment> {
        let decoder = decoders::resolve(&self.decoder, Pipeline::Shallow, context)?;
        Ok(Experiment { decoder, channel: self.channel, gain: self.gain, seed: self.seed })
    }

    /// The counts so far at `ebn0_db`, which may be none.
    pub(crate) fn point(&self, ebn0_db: f64) -> Point {
        let found = self.points.iter().find(|point| point.ebn0_db == ebn0_db);
        found.cloned().unwrap_or(Point { ebn0_db, ..Point::default() })
    }

    pub(crate) fn record(&mut self, mut point: Point) {
        if point.frames == 0 {
            return;
        }
        point.derive_rates(self.code().map_or(1, |code| code.k()));
        self.points.retain(|old| old.ebn0_db != point.ebn0_db);
        self.points.insert(self.points.partition_point(|old| old.ebn0_db < point.ebn0_db), point);
    }
}
