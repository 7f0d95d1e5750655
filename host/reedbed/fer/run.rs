//! A run: its settings and counts, as stored in RUN.json.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::{Point, Stop};
use codes::channel::{Channel, Prng, default_gain, fixed_gain};
use codes::{Code, Detector, Quant};
use decoders::interface::{Config, Experiment, Pipeline};
use hardware::backend::Target;
use signoff::choice;
use system::error::{Result, mismatch, refuse};
use system::{Context, json, read_versioned_json};

/// Versions 1 and 2 have one gain for all points, and never held a core's Verilog to its model.
const LATEST_VERSION: u64 = 3;

/// A sweep's settings and counts, as a run file holds them.
///
/// ```
/// use reedbed::{Config, Code, Context, Decoder, Run, Sweep, Targets};
///
/// # let folder = tempfile::tempdir().unwrap();
/// # let path = folder.path().join("run.json");
/// let choice = Config::new(Code::new(5, 2)?);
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
    decoder: Config,
    /// Names the decoder in a plot, even once a core's manifest is gone. Release 0.1.0 wrote none.
    #[serde(default)]
    pub(crate) label: Option<String>,
    pub(crate) channel: Channel,
    /// That of every point, unless they differ.
    gain: Option<f64>,
    /// Whether a new point takes the default for its Eb/N0, and not `gain`.
    #[serde(default)]
    gain_by_point: bool,
    pub(crate) seed: u64,
    #[serde(default = "Prng::unnamed")]
    pub(crate) prng: Prng,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) false_alarm: Option<f64>,
    pub(crate) stop: Stop,
    /// Everything that has worked on the run.
    pub(crate) targets: Vec<String>,
    pub(crate) link_retries: u64,
    /// How a user's core failed during the run. The counts are then kept, but are no curve of it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) mismatch: Option<String>,
    pub(crate) points: Vec<Point>,
}

impl Run {
    pub(crate) fn new(experiment: &Experiment, stop: Stop, command: String) -> Self {
        let mut run = Self {
            version: LATEST_VERSION,
            reedbed: env!("CARGO_PKG_VERSION").into(),
            command,
            decoder: experiment.decoder.config(),
            label: Some(experiment.decoder.label()),
            channel: experiment.channel,
            gain: experiment.gain,
            gain_by_point: experiment.gain.is_none(),
            seed: experiment.seed,
            prng: experiment.prng,
            false_alarm: experiment.detector.as_ref().map(Detector::false_alarm),
            stop,
            targets: Vec::new(),
            link_retries: 0,
            mismatch: None,
            points: Vec::new(),
        };
        if run.scaled_format().is_none() {
            // No gain has any effect, but readers of earlier versions expect a number.
            (run.gain, run.gain_by_point) = (run.code().ok().map(|code| fixed_gain(&code)), false);
        }
        run
    }

    /// Its points, in order of Eb/N0.
    pub fn points(&self) -> &[Point] {
        &self.points
    }

    /// How a user's core failed during the run, if it did. The points are then not that core's.
    pub fn mismatch(&self) -> Option<&str> {
        self.mismatch.as_deref()
    }

    /// What `fer --format json` prints.
    pub fn to_json(&self) -> String {
        json(self)
    }

    /// Reads a run file of any release.
    pub fn load(path: &Path) -> Result<Self> {
        let mut run: Self = read_versioned_json(path, "run file", LATEST_VERSION)?;
        let file = path.display();
        let code = run.code().map_err(|error| error.at(&file))?;
        let common_gain = run.scaled_format().and(run.gain);
        for point in &mut run.points {
            point.gain = point.gain.or(common_gain);
            point.ml_first_frame = point.ml_first_frame.min(point.frames);
            if !point.is_consistent(code.k()) {
                refuse!("{file}: the counts at {} dB contradict each other", point.ebn0_db);
            }
            point.derive_rates(&code);
        }
        Ok(Self { version: LATEST_VERSION, ..run })
    }

    /// Takes over the counts in `path`, if it exists. They must be of the same experiment.
    /// The stored run goes on with its own generator and, unless a gain was given, its own gain.
    pub(crate) fn resume(mut self, path: &Path) -> Result<Self> {
        if std::fs::metadata(path).map_or(true, |file| file.len() == 0) {
            return Ok(self);
        }
        let stored = Self::load(path).map_err(|error| error.at("--out will not overwrite it"))?;
        if stored.points.is_empty() {
            return Ok(self);
        } else if self.gain_by_point {
            (self.gain, self.gain_by_point) = (stored.gain, stored.gain_by_point);
        }
        if let Some((key, ours, theirs)) = self.first_difference(&stored) {
            let key = if key.ends_with("_hash") { key.into() } else { Config::flag(key) };
            refuse!(
                "{} holds a different run, with {key} {theirs} rather than {ours}. Choose another --out",
                path.display()
            );
        }
        stored.refuse_mismatch().map_err(|error| error.at(path.display()))?;
        (self.prng, self.targets, self.link_retries, self.points) =
            (stored.prng, stored.targets, stored.link_retries, stored.points);
        Ok(self)
    }

    /// In whatever decides the counts: its key, our value and theirs.
    fn first_difference(&self, other: &Self) -> Option<(&'static str, String, String)> {
        let of_channel = |run: &Self| {
            [
                ("channel", run.channel.name().to_lowercase()),
                ("gain", run.gain.map_or("by point".into(), |gain| gain.to_string())),
                ("seed", run.seed.to_string()),
                ("false_alarm", run.false_alarm.map_or("unset".into(), |rate| rate.to_string())),
            ]
        };
        let differing = of_channel(self).into_iter().zip(of_channel(other)).find(|(a, b)| a != b);
        let in_channel = differing.map(|((key, ours), (_, theirs))| (key, ours, theirs));
        self.decoder.clone().deciding().first_difference(&other.decoder).or(in_channel)
    }

    /// The number format, if a gain has an effect on it.
    fn scaled_format(&self) -> Option<Quant> {
        self.decoder.quant?.quant().filter(|&quant| quant != Quant::HARD)
    }

    /// The gain of any new point, unless that is the default for its Eb/N0.
    pub(crate) fn constant_gain(&self) -> Option<f64> {
        self.gain.filter(|_| !self.gain_by_point)
    }

    /// The run's one gain, if that is not the default at all of these points.
    pub(crate) fn unusual_gain(&self, all_ebn0_db: &[f64]) -> Option<f64> {
        let (gain, quant, code) = (self.constant_gain()?, self.scaled_format()?, self.code().ok()?);
        let is_usual = |&ebn0_db| default_gain(&code, quant, self.channel, ebn0_db) == gain;
        (!all_ebn0_db.iter().all(is_usual)).then_some(gain)
    }

    pub(super) fn is_of_a_users_core(&self) -> bool {
        self.decoder.core.is_some()
    }

    /// Whether it is of a user's core, and that core's model has counted frames or is about to.
    pub(crate) fn rests_on_a_users_model(&self) -> bool {
        let is_model = |target: &String| target.starts_with(&Target::Model.to_string());
        self.is_of_a_users_core() && self.targets.iter().any(is_model)
    }

    /// Its name in a plot: `label`, and whatever else sets its counts apart.
    pub(crate) fn curve_name(&self, mut label: String) -> Result<String> {
        self.refuse_mismatch()?;
        if self.rests_on_a_users_model() && self.points.iter().any(|it| it.verilog_frames.is_none())
        {
            label = format!("The model of {label}");
        }
        if self.channel != Channel::Awgn {
            label += &format!(", {}", self.channel.name());
        }
        let all_ebn0_db = Vec::from_iter(self.points.iter().map(|point| point.ebn0_db));
        if let Some(gain) = self.unusual_gain(&all_ebn0_db) {
            label += &format!(", gain {gain}");
        }
        Ok(label)
    }

    fn refuse_mismatch(&self) -> Result<()> {
        let Some(ending) = &self.mismatch else { return Ok(()) };
        mismatch!(
            "its counts are no curve of the core. Mend the core or its model, and measure it into \
             another file. The run ended with: {}",
            ending.replace(char::is_control, " ")
        )
    }

    /// `given`, with this run's decoder if it names none, and this run's matrix in place of its
    /// file. A run keeps the reading of the file that it began with, and goes on if the file is gone.
    pub(crate) fn config_to_resume(
        &self,
        given: &Config,
        path: &Path,
        context: &Context,
    ) -> Result<Config> {
        let (mut config, code) = (given.clone(), self.code()?);
        let (Some(name), [_, ..]) = (&self.decoder.decoder, self.points()) else {
            return Ok(config);
        };
        if let Some(named) = &given.code_file {
            let read = choice::read_stored_code(named, Path::new(""), &context.silenced());
            let after_prefix = named.split_once(':').map_or("", |(_, file)| file);
            let exists = [named, after_prefix].iter().any(|it| Path::new(it).exists());
            let is_gone = read.is_err() && code.is_matrix() && !exists;
            if is_gone {
                context.warn(format!(
                    "there is no file {named}, so the run goes on with {code}, which {} holds.",
                    path.display()
                ));
            }
            if is_gone || read.is_ok_and(|read| read == code) {
                (config.code, config.code_file) = (Some(code.clone()), None);
            }
        }
        let config = choice::with_code_read(&config, context)?;
        Ok(if config.code == Some(code) { decoders::defaulting_to(name, config) } else { config })
    }

    pub(crate) fn code(&self) -> Result<Code> {
        self.decoder.code.clone().map_or_else(|| refuse!("it names no code"), Ok)
    }

    /// Whether `experiment` still is what it was: a user may have edited their core since.
    pub(crate) fn is_of(&self, experiment: &Experiment) -> bool {
        experiment.decoder.config().deciding().first_difference(&self.decoder).is_none()
    }

    pub(crate) fn experiment(&self, context: &Context) -> Result<Experiment> {
        let decoder = choice::resolve(&self.decoder, Pipeline::Shallow, context)?;
        let detector = self
            .false_alarm
            .map(|rate| Detector::new(&decoder.code().linear(), rate))
            .transpose()?;
        let Self { channel, seed, .. } = *self;
        Ok(Experiment {
            decoder,
            channel,
            gain: self.constant_gain(),
            seed,
            prng: self.prng,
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
        if self.gain_by_point {
            let first = self.points[0].gain;
            self.gain = first.filter(|_| self.points.iter().all(|point| point.gain == first));
        }
    }
}
