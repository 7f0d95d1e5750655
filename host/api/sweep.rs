//! Error rates over a range of Eb/N0.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::Decoder;
use crate::backend::note_retries;
use crate::channel::{Channel, MAX_FRAMES};
use crate::error::{Error, Result, refuse};
use crate::fer::{BoardMode, Counters, Decibels, LocalCounter, Point, Run, Stop, measure_point};
use crate::interface::Experiment;
use crate::system::{Context, LockedFile, json};

const SAVE_INTERVAL: Duration = Duration::from_secs(1);
/// So that a point at which no frame ever fails still ends.
const DEFAULT_MAX_FRAMES: u64 = 1_000_000_000;

/// What the `fer` command does. One seed gives the same counts on any targets.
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
    ebn0_db: Vec<f64>,
    errors: u64,
    max_frames: Option<u64>,
    max_seconds: Option<f64>,
    channel: Channel,
    gain: Option<f64>,
    seed: u64,
    mode: BoardMode,
    run_file: Option<PathBuf>,
    /// For the run file to record.
    pub(crate) command: String,
}

/// How a point is getting on. A [`Sweep`] tells this as the point begins, and several times a second.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress<'a> {
    /// The counts so far, earlier runs of the same file included.
    pub point: &'a Point,
    /// How much of the point is done, from 0 to 1.
    pub share: f64,
}

/// Why a [`Sweep`] ended early, and what it had counted.
#[derive(Debug, thiserror::Error)]
#[error("{error}")]
#[non_exhaustive]
pub struct SweepError {
    /// [`Error::Cancelled`], if it was asked to stop.
    pub error: Box<Error>,
    /// `None` if it never began.
    pub so_far: Option<Box<Run>>,
    /// Whether the run file holds those counts.
    pub is_saved: bool,
}

impl From<Error> for SweepError {
    fn from(error: Error) -> Self {
        Self { error: error.into(), so_far: None, is_saved: false }
    }
}

impl From<SweepError> for Error {
    fn from(ended: SweepError) -> Self {
        *ended.error
    }
}

impl Sweep {
    /// Up to 1,000 values of Eb/N0 in dB, on the AWGN channel with seed 1. Each point ends at its
    /// 100th error, or after 1e9 frames.
    pub fn new(ebn0_db: impl IntoIterator<Item = f64>) -> Result<Self> {
        Ok(Self {
            ebn0_db: Decibels::new(ebn0_db)?.0,
            errors: 100,
            max_frames: None,
            max_seconds: None,
            channel: Channel::Awgn,
            gain: None,
            seed: 1,
            mode: BoardMode::default(),
            run_file: None,
            command: String::new(),
        })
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

    /// The channel.
    pub fn channel(self, channel: Channel) -> Self {
        Self { channel, ..self }
    }

    /// The quantiser's input is this times the channel's output. The default is 1.5 for a
    /// Reed-Muller code, and follows the rate for any other.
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

    /// Measures each point, unless the decoder's [`Context`] is cancelled.
    pub fn run<C>(
        &self,
        decoder: Decoder<C>,
        progress: impl FnMut(Progress),
    ) -> std::result::Result<Run, SweepError> {
        let context = decoder.context.clone();
        let (experiment, counters) = self.prepare(decoder)?;
        self.measure(&experiment, counters, &context, progress)
    }

    pub(crate) fn stop(&self) -> Result<Stop> {
        let Self { errors, max_frames, max_seconds, .. } = *self;
        if errors == 0 && max_frames.is_none() && max_seconds.is_none() {
            refuse!("--errors 0 needs --max-frames or --max-time");
        } else if max_frames.is_some_and(|frames| !(1..=MAX_FRAMES).contains(&frames)) {
            refuse!("--max-frames must be from 1 to 2^56");
        }
        let unlimited = if max_seconds.is_some() { MAX_FRAMES } else { DEFAULT_MAX_FRAMES };
        Ok(Stop { errors, max_frames: max_frames.unwrap_or(unlimited), max_seconds })
    }

    pub(crate) fn prepare<C>(
        &self,
        Decoder { decoder, workers, context, .. }: Decoder<C>,
    ) -> Result<(Experiment, Counters)> {
        if decoder.fastest_engine().is_none() {
            context.note("The core has no model, so its words are counted but not checked.");
        }
        let gain = self.gain.unwrap_or(decoder.default_gain());
        if self.gain.is_some() && decoder.quant().is_none() {
            refuse!("--gain belongs to the quantiser, and {} has none", decoder.label());
        } else if !(1e-6..=1e9).contains(&gain) {
            refuse!("--gain must be a positive number, from 1e-6 to 1e9");
        }
        let counters =
            workers.into_iter().map(|worker| Box::new(LocalCounter::new(worker, self.mode)) as _);
        Ok((
            Experiment { decoder, channel: self.channel, gain, seed: self.seed },
            counters.collect(),
        ))
    }

    pub(crate) fn measure(
        &self,
        experiment: &Experiment,
        mut counters: Counters,
        context: &Context,
        mut progress: impl FnMut(Progress),
    ) -> std::result::Result<Run, SweepError> {
        let stop = self.stop()?;
        let mut run = Run::new(experiment, stop, self.command.clone());
        let mut file = self.run_file.as_deref().map(LockedFile::take).transpose()?;
        if let Some(path) = &self.run_file {
            run = run.resume(path)?;
        }
        for name in counters.iter().map(|counter| counter.name()) {
            if !run.targets.contains(&name) {
                run.targets.push(name);
            }
        }
        let mut save = |run: &Run| file.as_mut().map_or(Ok(()), |file| file.write(&json(run)));
        save(&run)?;

        let (mut retries, k) = (0, experiment.decoder.code().k());
        let outcome = self.ebn0_db.iter().try_for_each(|&ebn0_db| {
            context.cancel.check()?;
            let earlier = run.point(ebn0_db);
            if stop.reached(&earlier) {
                return Ok(());
            }
            progress(Progress { point: &earlier, share: stop.progress(&earlier) });
            let (mut latest, mut saved_at) = (earlier.clone(), Instant::now());
            let source = experiment.source(ebn0_db);
            let outcome = measure_point(&source, earlier, stop, &mut counters, &mut retries, context, |point| {
                latest.clone_from(point);
                latest.derive_rates(k);
                progress(Progress { point: &latest, share: stop.progress(point) });
                if self.run_file.is_some() && saved_at.elapsed() > SAVE_INTERVAL {
                    run.record(point.clone());
                    save(&run)?;
                    saved_at = Instant::now();
                }
                Ok(())
            });
            if latest.frames == 0 && stop.is_out_of_time(&latest) {
                context.note(format!("warning: at {ebn0_db} dB, --max-time passed before the first frames were decoded."));
            }
            run.record(latest);
            outcome.and(save(&run))
        });
        run.link_retries += retries;
        note_retries(retries, context);
        let saved = save(&run);
        let is_saved = saved.is_ok() && self.run_file.is_some();
        run.points.retain(|point| self.ebn0_db.contains(&point.ebn0_db));
        match outcome.and(saved).and(context.cancel.check()) {
            Ok(()) => Ok(run),
            Err(error) => {
                Err(SweepError { error: error.into(), so_far: Some(Box::new(run)), is_saved })
            }
        }
    }
}
