//! A run: its settings and counts, as stored in RUN.json.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::{Point, Stop};
use crate::channel::Channel;
use crate::code::{BlockCode, Detector};
use crate::decoders;
use crate::error::{Result, refuse};
use crate::interface::{Experiment, Options, Pipeline};
use crate::system::{Context, json, read_versioned_json};

/// Version 2 has the layout of version 1. It marks a run that release 0.2.0 could not make, so
/// that the release refuses the file instead of misreading it.
const LATEST_VERSION: u64 = 2;

/// A sweep's settings and counts, as a run file holds them.
///
/// ```
/// use reedbed::{Choice, Code, Context, Decoder, Run, Sweep, Targets};
///
/// # let folder = tempfile::tempdir().unwrap();
/// # let path = folder.path().join("run.json");
/// let choice = Choice::new(Code::new(5, 2)?);
/// let decoder = Decoder::open(&choice, &Targets::default(), &Context::default())?;
/// Sweep::new([2.0, 3.0])?.errors(50).run_file(&path).run(decoder, |_| {})?;
///
/// let run = Run::load(&path)?;
/// let [first, second] = run.points() else { panic!("there are two points") };
/// assert_eq!((first.ebn0_db, first.frame_errors), (2.0, 50));
/// assert!(second.rates.fer < first.rates.fer);
/// # Ok::<(), reedbed::Error>(())
/// ```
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
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) false_alarm: Option<f64>,
    pub(crate) stop: Stop,
    /// Everything that has worked on the run.
    pub(crate) targets: Vec<String>,
    pub(crate) link_retries: u64,
    pub(crate) points: Vec<Point>,
}

impl Run {
    pub(crate) fn new(experiment: &Experiment, stop: Stop, command: String) -> Self {
        Self {
            version: if decoders::is_of_release_0_2_0(&experiment.decoder)
                && experiment.detector.is_none()
            {
                1
            } else {
                LATEST_VERSION
            },
            reedbed: env!("CARGO_PKG_VERSION").into(),
            command,
            decoder: experiment.decoder.options(),
            label: Some(experiment.decoder.label()),
            channel: experiment.channel,
            gain: experiment.gain,
            seed: experiment.seed,
            false_alarm: experiment.detector.as_ref().map(Detector::false_alarm),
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
        let mut run: Self = read_versioned_json(path, "run file", LATEST_VERSION)?;
        let code = run.code().map_err(|error| error.at(path.display()))?;
        for point in &mut run.points {
            point.ml_first_frame = point.ml_first_frame.min(point.frames);
            if !point.is_consistent(code.k()) {
                refuse!(
                    "{}: the counts at {} dB contradict each other",
                    path.display(),
                    point.ebn0_db
                );
            }
            point.derive_rates(&code);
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
            // A matrix's title is short, and its name holds all of it.
            let (ours, theirs) = match key {
                Options::CODE => (self.code()?.to_string(), stored.code()?.to_string()),
                _ => (ours, theirs),
            };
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
            .with("false_alarm", self.false_alarm.map_or("unset".into(), |rate| rate.to_string()))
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
        let detector =
            self.false_alarm.map(|rate| Detector::new(&decoder.code(), rate)).transpose()?;
        Ok(Experiment {
            decoder,
            channel: self.channel,
            gain: self.gain,
            seed: self.seed,
            detector,
        })
    }

    /// The counts so far at `ebn0_db`.
    pub(crate) fn point(&self, ebn0_db: f64) -> Option<&Point> {
        self.points.iter().find(|point| point.ebn0_db == ebn0_db)
    }

    /// Puts `point` in place of any earlier counts at its Eb/N0.
    pub(crate) fn record(&mut self, point: Point) {
        if point.frames == 0 {
            return;
        }
        self.points.retain(|old| old.ebn0_db != point.ebn0_db);
        self.points.insert(self.points.partition_point(|old| old.ebn0_db < point.ebn0_db), point);
    }
}
