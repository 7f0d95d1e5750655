//! Error rates over a range of Eb/N0.

use std::path::{Path, PathBuf};
use std::time::Duration;

use super::{Decoder, Targets};
use crate::fer::{self, BoardMode, Decibels, Measurement, Progress, Run, Stop, SweepError, Team};
use codes::channel::{Channel, MAX_FRAMES};
use codes::{Detector, Quant};
use decoders::interface::{Config, Experiment};
use signoff::regress;
use system::Context;
use system::error::{Error, Result, refuse};

/// So that a point at which no frame ever fails still ends.
const DEFAULT_MAX_FRAMES: u64 = 1_000_000_000;

/// What the `fer` command does. One seed gives the same counts on any targets.
///
/// Where the model of a user's core counts the frames, the core's Verilog decodes some of every
/// point again, and a difference is an [`Error::Mismatch`].
///
/// ```
/// use reedbed::{Context, Decoder, Sweep, Targets};
///
/// let context = Context::default();
/// let open = || Decoder::open(&"--code 5,2".parse()?, &Targets::default(), &context);
/// let run = Sweep::new([2.0, 3.0])?.errors(50).run(open()?, |_| {})?;
/// assert_eq!(run.points()[1].frame_errors, 50);
/// assert!(run.points()[1].rates.fer < run.points()[0].rates.fer);
///
/// // This one would take days. Cancelling it loses nothing.
/// let endless = Sweep::new([3.0])?.errors(0).max_frames(1 << 50);
/// let stopped = endless.run(open()?, |progress| {
///     if progress.point.frames > 0 {
///         context.cancel().request();
///     }
/// });
/// assert!(stopped.unwrap_err().so_far.is_some_and(|run| run.points()[0].frames > 0));
/// # Ok::<(), reedbed::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Sweep {
    decibels: Vec<f64>,
    /// Whether those are Es/N0, and not Eb/N0.
    is_esn0: bool,
    errors: u64,
    max_frames: Option<u64>,
    max_seconds: Option<f64>,
    min_fer: Option<f64>,
    rare: bool,
    false_alarm: Option<f64>,
    channel: Channel,
    gain: Option<f64>,
    seed: u64,
    mode: BoardMode,
    run_file: Option<PathBuf>,
    /// For the run file to record.
    pub(crate) command: String,
}

impl Sweep {
    /// Up to 1,000 values of Eb/N0 in dB, on the AWGN channel with seed 1. Each point ends at its
    /// 100th error, or after 1e9 frames.
    pub fn new(ebn0_db: impl IntoIterator<Item = f64>) -> Result<Self> {
        Ok(Self {
            decibels: Decibels::new(ebn0_db)?.0,
            is_esn0: false,
            errors: 100,
            max_frames: None,
            max_seconds: None,
            min_fer: None,
            rare: false,
            false_alarm: None,
            channel: Channel::Awgn,
            gain: None,
            seed: 1,
            mode: BoardMode::default(),
            run_file: None,
            command: String::new(),
        })
    }

    /// The same for values of Es/N0, which is Eb/N0 + 10 log10(k/n).
    pub fn over_esn0(esn0_db: impl IntoIterator<Item = f64>) -> Result<Self> {
        Ok(Self { is_esn0: true, ..Self::new(esn0_db)? })
    }

    /// Ends a point at the frame that makes this many errors. 0 is no limit.
    pub fn errors(self, errors: u64) -> Self {
        Self { errors, ..self }
    }

    /// Ends a point after this many frames.
    pub fn max_frames(self, frames: impl Into<Option<u64>>) -> Self {
        Self { max_frames: frames.into(), ..self }
    }

    /// Ends a point after this long, resumed runs included. It lifts the default limit on frames.
    pub fn max_time(self, time: impl Into<Option<Duration>>) -> Self {
        Self { max_seconds: time.into().map(|time| time.as_secs_f64()), ..self }
    }

    /// Once a point has ended with a FER below this, leaves out the points at higher Eb/N0.
    pub fn min_fer(self, fer: impl Into<Option<f64>>) -> Self {
        Self { min_fer: fer.into(), ..self }
    }

    /// Counts only as many frames as are cheap, or as `max_frames` says, and gives a point that then has
    /// too few errors an [`Estimate`](crate::Estimate).
    pub fn rare(self, rare: bool) -> Self {
        Self { rare, ..self }
    }

    /// Also counts the frames that a [`Detector`] with this rate of false alarms takes for noise.
    /// It needs each frame's word, so a board is sent every frame.
    pub fn false_alarm(self, rate: impl Into<Option<f64>>) -> Self {
        Self { false_alarm: rate.into(), ..self }
    }

    /// The channel.
    pub fn channel(self, channel: Channel) -> Self {
        Self { channel, ..self }
    }

    /// The quantiser's input is this times the channel's output. The default suits the code, the
    /// number format, the channel and each Eb/N0. A run that is resumed keeps its own.
    pub fn gain(self, gain: impl Into<Option<f64>>) -> Self {
        Self { gain: gain.into(), ..self }
    }

    /// Decides every frame.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Whether a board is sent every frame, instead of making them on the chip.
    pub fn stream(self, stream: bool) -> Self {
        Self { mode: BoardMode { stream, ..self.mode }, ..self }
    }

    /// Whether every block of a board's own frames is checked against the model, or one in sixteen.
    pub fn check_all(self, check_all: bool) -> Self {
        Self { mode: BoardMode { check_all, ..self.mode }, ..self }
    }

    /// Keeps the counts in this file as the run goes, and resumes from it.
    pub fn run_file(self, path: impl AsRef<Path>) -> Self {
        Self { run_file: Some(path.as_ref().into()), ..self }
    }

    /// Opens a decoder for this sweep as [`Decoder::open`] does, after checking the settings.
    /// If `config` names a matrix's file that is gone, the matrix in the run file takes its place.
    /// If it names no decoder, the run file's own goes on.
    pub fn open(&self, config: &Config, targets: &Targets, context: &Context) -> Result<Decoder> {
        self.check()?;
        if let Some(path) = &self.run_file
            && let Ok(run) = Run::load(path)
        {
            return Decoder::open(&run.config_to_resume(config, path, context)?, targets, context);
        }
        Decoder::open(config, targets, context)
    }

    /// Measures each point, unless the decoder's [`Context`] is cancelled.
    pub fn run(
        &self,
        decoder: Decoder,
        progress: impl FnMut(Progress),
    ) -> std::result::Result<Run, SweepError> {
        self.measure(self.team(decoder)?, progress)
    }

    /// The one place in which the settings' ranges are checked, for the command too.
    fn check(&self) -> Result<()> {
        if self.errors == 0 && self.rare {
            refuse!(
                "--rare estimates the points that have too few errors, so --errors cannot be 0"
            );
        } else if self.errors == 0 && self.max_frames.is_none() && self.max_seconds.is_none() {
            refuse!("--errors 0 needs --max-frames or --max-time");
        } else if self.max_frames.is_some_and(|frames| !(1..=MAX_FRAMES).contains(&frames)) {
            refuse!("--max-frames must be from 1 to 2^56");
        } else if self.gain.is_some_and(|gain| !(1e-6..=1e9).contains(&gain)) {
            refuse!("--gain must be a positive number, from 1e-6 to 1e9");
        } else if self.min_fer.is_some_and(|fer| !(fer > 0.0 && fer <= 1.0)) {
            refuse!("--min-fer must be above 0 and at most 1, such as 1e-5");
        }
        Ok(())
    }

    fn stop(&self, experiment: &Experiment) -> Result<Stop> {
        let Self { errors, max_frames, max_seconds, rare, .. } = *self;
        let usual = match max_seconds {
            _ if rare => fer::cheap_frames(experiment)?,
            Some(_) => MAX_FRAMES,
            None => DEFAULT_MAX_FRAMES,
        };
        Ok(Stop { errors, max_frames: max_frames.unwrap_or(usual), max_seconds, rare })
    }

    pub(crate) fn team(&self, decoder: Decoder) -> Result<Team> {
        let Decoder { decoder, mut workers, context, .. } = decoder;
        self.check()?;
        if decoder.fastest_engine().is_none() {
            context.note("The core has no model, so its words are counted but not checked.");
        }
        if self.gain.is_some() && decoder.quant().is_none() {
            refuse!("--gain belongs to the quantiser, and {} has none", decoder.label());
        } else if self.gain.is_some() && decoder.quant() == Some(Quant::HARD) {
            refuse!("--gain cannot change a hard decision: leave it out");
        }
        let detector = self
            .false_alarm
            .map(|rate| Detector::new(&decoder.code().linear(), rate))
            .transpose()?;
        if detector.is_some() && self.channel != Channel::Awgn {
            refuse!(
                "--false-alarm sets a threshold for Gaussian noise, so it needs --channel awgn"
            );
        }
        match regress::check_before_measuring(&decoder, &mut workers, &context) {
            // The measurement then ends at once, and gives the caller the counts of the run file.
            Err(error) if *error.root() == Error::Cancelled => {}
            checked => checked?,
        }
        let mode = BoardMode { stream: self.mode.stream || detector.is_some(), ..self.mode };
        let Self { channel, gain, seed, .. } = *self;
        let experiment = Experiment { channel, gain, detector, ..Experiment::awgn(decoder, seed) };
        Ok(Team::new(experiment, workers, mode, context))
    }

    pub(crate) fn measure(
        &self,
        team: Team,
        progress: impl FnMut(Progress),
    ) -> std::result::Result<Run, SweepError> {
        let code = team.experiment.decoder.code();
        let as_ebn0 = |&value| if self.is_esn0 { fer::ebn0_db(value, &code) } else { Ok(value) };
        let all_ebn0_db = self.decibels.iter().map(as_ebn0).collect::<Result<Vec<f64>>>()?;
        let run = Run::new(&team.experiment, self.stop(&team.experiment)?, self.command.clone());
        let measurement = Measurement::begin(run, self.run_file.as_deref(), team, &all_ebn0_db)?;
        measurement.sweep(&all_ebn0_db, self.min_fer, progress)
    }
}
