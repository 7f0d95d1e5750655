//! Error rates over a range of Eb/N0.

use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use super::{Decoder, Targets};
use crate::fer::{
    self, Audit, BoardMode, Counters, Decibels, LocalCounter, Point, ReferenceDecoder, Run, Stop,
    measure_point,
};
use codes::channel::{Channel, FrameSource, MAX_FRAMES};
use codes::{Code, Detector, Quant};
use decoders::interface::{Config, Experiment};
use hardware::backend::note_retries;
use signoff::choice;
use signoff::regress;
use system::error::{Error, ErrorKind, Result, refuse};
use system::{Context, LockedFile, json};

const SAVE_INTERVAL: Duration = Duration::from_secs(1);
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
    false_alarm: Option<f64>,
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
    /// `None` if it never began, or if the hardware was at fault.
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
            decibels: Decibels::new(ebn0_db)?.0,
            is_esn0: false,
            errors: 100,
            max_frames: None,
            max_seconds: None,
            min_fer: None,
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
        let mut config = config.clone();
        if let Some(path) = &self.run_file
            && let Ok(run) = Run::load(path)
            && let (Ok(code), Some(name), [_, ..]) = (run.code(), run.decoder_name(), run.points())
        {
            if is_stored_matrix(&config, &code, path, context) {
                (config.code, config.code_file) = (Some(code.clone()), None);
            }
            config = choice::with_code_read(&config, context)?;
            if config.code == Some(code) {
                config = decoders::defaulting_to(&name, config);
            }
        }
        Decoder::open(&config, targets, context)
    }

    /// Measures each point, unless the decoder's [`Context`] is cancelled.
    pub fn run(
        &self,
        decoder: Decoder,
        progress: impl FnMut(Progress),
    ) -> std::result::Result<Run, SweepError> {
        let context = decoder.context.clone();
        let (experiment, counters) = self.prepare(decoder)?;
        self.measure(&experiment, counters, &context, progress)
    }

    /// The one place in which the settings' ranges are checked, for the command too.
    fn check(&self) -> Result<()> {
        if self.errors == 0 && self.max_frames.is_none() && self.max_seconds.is_none() {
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

    fn stop(&self) -> Stop {
        let Self { errors, max_frames, max_seconds, .. } = *self;
        let unlimited = if max_seconds.is_some() { MAX_FRAMES } else { DEFAULT_MAX_FRAMES };
        Stop { errors, max_frames: max_frames.unwrap_or(unlimited), max_seconds }
    }

    pub(crate) fn prepare(
        &self,
        Decoder { decoder, mut workers, context, .. }: Decoder,
    ) -> Result<(Experiment, Counters)> {
        self.check()?;
        if decoder.fastest_engine().is_none() {
            context.note("The core has no model, so its words are counted but not checked.");
        }
        if self.gain.is_some() && decoder.quant().is_none() {
            refuse!("--gain belongs to the quantiser, and {} has none", decoder.label());
        } else if self.gain.is_some() && decoder.quant() == Some(Quant::HARD) {
            refuse!("--gain cannot change a hard decision: leave it out");
        }
        let detector =
            self.false_alarm.map(|rate| Detector::new(&decoder.code(), rate)).transpose()?;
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
        let counters =
            workers.into_iter().map(|worker| Box::new(LocalCounter::new(worker, mode)) as _);
        Ok((
            Experiment {
                decoder,
                channel: self.channel,
                gain: self.gain,
                seed: self.seed,
                detector,
            },
            counters.collect(),
        ))
    }

    pub(crate) fn measure(
        &self,
        experiment: &Experiment,
        counters: Counters,
        context: &Context,
        mut progress: impl FnMut(Progress),
    ) -> std::result::Result<Run, SweepError> {
        let code = experiment.decoder.code();
        let as_ebn0 = |&value| if self.is_esn0 { fer::ebn0_db(value, &code) } else { Ok(value) };
        let all_ebn0_db = self.decibels.iter().map(as_ebn0).collect::<Result<Vec<f64>>>()?;
        let mut measurement = Measurement::begin(self, experiment, counters, context)?;
        let run = &measurement.run;
        if let (None, Some(gain)) = (self.gain, run.unusual_gain(all_ebn0_db.iter().copied())) {
            context.note(format!(
                "The stored run goes on with its own gain of {gain}. A new run file would get the \
                 gain that suits each point."
            ));
        }

        if let Err(error) = measurement.begin_audit() {
            return Err(measurement.end_without_curve(error));
        }

        // The lowest Eb/N0 at which the FER is below `min_fer`.
        let mut enough_db = f64::INFINITY;
        let outcome: Result<()> = all_ebn0_db.iter().try_for_each(|&ebn0_db| {
            context.cancel.check()?;
            if ebn0_db < enough_db {
                measurement.count(ebn0_db, &mut progress)?;
                measurement.compare(ebn0_db)?;
                let fer = measurement.run.point(ebn0_db).map(|point| point.rates.fer);
                if fer.zip(self.min_fer).is_some_and(|(fer, target)| fer < target) {
                    enough_db = ebn0_db;
                }
            }
            Ok(())
        });
        let left_out =
            |&ebn0_db: &f64| ebn0_db > enough_db && measurement.run.point(ebn0_db).is_none();
        if all_ebn0_db.iter().any(left_out) {
            context.note(format!(
                "The FER is below --min-fer at Eb/N0 = {enough_db} dB, so the sweep ends there."
            ));
        }

        measurement.run.link_retries += measurement.retries;
        note_retries(measurement.retries, context);
        if let Err(error) = &outcome
            && error.kind() == ErrorKind::Mismatch
        {
            return Err(measurement.end_without_curve(error.clone()));
        }
        let saved = measurement.file.save(&measurement.run);
        let (mut run, is_saved) = (measurement.run, saved.is_ok() && self.run_file.is_some());
        run.points.retain(|point| all_ebn0_db.contains(&point.ebn0_db));
        match outcome.and(saved).and(context.cancel.check()) {
            Ok(()) => Ok(run),
            Err(error) => {
                Err(SweepError { error: error.into(), so_far: Some(Box::new(run)), is_saved })
            }
        }
    }
}

/// Whether the file that `options` name as their code stands for the matrix that a run file holds.
/// A run keeps the reading of the file that it began with, and goes on if the file is gone.
fn is_stored_matrix(config: &Config, stored: &Code, run_file: &Path, context: &Context) -> bool {
    let Some(named) = &config.code_file else {
        return false;
    };
    if let Ok(read) = files::read_stored_code(named, Path::new(""), &context.silenced()) {
        return read == *stored;
    }
    let after_prefix = named.split_once(':').map_or("", |(_, file)| file);
    let is_gone =
        stored.is_matrix() && ![named, after_prefix].iter().any(|it| Path::new(it).exists());
    if is_gone {
        context.warn(format!(
            "there is no file {named}, so the run goes on with {stored}, which {} holds.",
            run_file.display()
        ));
    }
    is_gone
}

/// Puts `point` into `run` once it has passed any audit, so that a run file never holds counts
/// that the Verilog has not answered for.
fn record(
    run: &mut Run,
    audit: Option<&mut Audit>,
    experiment: &Experiment,
    source: &FrameSource,
    mut point: Point,
) -> Result<()> {
    point.verilog_frames = match audit {
        Some(audit) => Some(audit.check(
            source,
            run.point(point.ebn0_db).unwrap_or(&Point::default()),
            &point,
        )?),
        None => experiment.decoder.manifest().map(|_| point.frames),
    };
    run.record(point);
    Ok(())
}

/// Where a run is kept, if anywhere.
struct RunFile(Option<LockedFile>);

impl RunFile {
    fn save(&mut self, run: &Run) -> Result<()> {
        self.0.as_mut().map_or(Ok(()), |file| file.write(&json(run)))
    }
}

/// A sweep that is under way.
struct Measurement<'a> {
    experiment: Experiment,
    context: &'a Context,
    counters: Counters,
    /// Only for a core that has no model.
    reference: Option<ReferenceDecoder>,
    /// Only for a user's core whose model counts frames.
    audit: Option<Audit>,
    run: Run,
    file: RunFile,
    /// Requests that the links have had to send again, in this process.
    retries: u64,
}

impl<'a> Measurement<'a> {
    fn begin(
        sweep: &Sweep,
        experiment: &Experiment,
        counters: Counters,
        context: &'a Context,
    ) -> Result<Self> {
        let mut run = Run::new(experiment, sweep.stop(), sweep.command.clone());
        let mut file = RunFile(sweep.run_file.as_deref().map(LockedFile::take).transpose()?);
        if let Some(path) = &sweep.run_file {
            run = run.resume(path)?;
        }
        for name in counters.iter().map(|counter| counter.name()) {
            if !run.targets.contains(&name) {
                run.targets.push(name);
            }
        }
        let experiment = Experiment { gain: run.constant_gain(), ..experiment.clone() };
        let reference = match experiment.decoder.fastest_engine() {
            Some(_) => None,
            None => Some(ReferenceDecoder::open(&experiment, counters.len(), context)?),
        };
        file.save(&run)?;
        Ok(Self { experiment, context, counters, reference, audit: None, run, file, retries: 0 })
    }

    /// Opens the audit if the run needs one, and gives it the points of an earlier release.
    fn begin_audit(&mut self) -> Result<()> {
        let Self { experiment, context, run, .. } = self;
        if run.rests_on_a_users_model() {
            let audit = self.audit.insert(Audit::open(&experiment.decoder, context)?);
            let workers = std::slice::from_mut(&mut audit.worker);
            regress::check_before_measuring(&experiment.decoder, workers, context)?;
        }
        for point in run.points.clone().into_iter().filter(|it| it.verilog_frames.is_none()) {
            let source = experiment.source_with_gain(point.ebn0_db, point.gain);
            record(run, self.audit.as_mut(), experiment, &source, point)?;
        }
        Ok(())
    }

    /// Adds to the point at `ebn0_db` until one of the run's limits ends it.
    fn count(&mut self, ebn0_db: f64, progress: &mut impl FnMut(Progress)) -> Result<()> {
        let Self { experiment, context, counters, audit, run, file, retries, .. } = self;
        let (stop, stored) = (run.stop, run.point(ebn0_db).cloned());
        let mut latest = stored.unwrap_or_else(|| Point::empty(experiment, ebn0_db));
        if stop.reached(&latest) {
            return Ok(());
        }
        let source = experiment.source_with_gain(ebn0_db, latest.gain);
        latest.reference = None;
        progress(Progress { point: &latest, share: stop.progress(&latest) });
        let (earlier, mut saved_at) = (latest.clone(), Instant::now());
        let watch = |point: &Point| {
            latest.clone_from(point);
            latest.derive_rates(&source.code);
            progress(Progress { point: &latest, share: stop.progress(point) });
            if saved_at.elapsed() > SAVE_INTERVAL {
                record(run, audit.as_mut(), experiment, &source, latest.clone())?;
                file.save(run)?;
                saved_at = Instant::now();
            }
            Ok(())
        };
        let outcome = measure_point(&source, earlier, stop, counters, retries, context, watch);
        if latest.frames == 0 && stop.is_out_of_time(&latest) {
            context.warn(format!(
                "at {ebn0_db} dB, --max-time passed before the first frames were decoded."
            ));
        }
        let recorded = record(run, audit.as_mut(), experiment, &source, latest);
        outcome.and(recorded).and(file.save(run)).and(context.cancel.check())
    }

    /// The file keeps its counts. After a mismatch, those of a user's core are marked as no curve
    /// of it, unless they are all a board's own, since then only that board may be at fault.
    fn end_without_curve(mut self, error: Error) -> SweepError {
        let is_simulated = !self.context.has_used_board.load(Ordering::Relaxed);
        if error.kind() == ErrorKind::Mismatch
            && self.experiment.decoder.manifest().is_some()
            && (is_simulated || self.run.rests_on_a_users_model())
        {
            self.run.mismatch = Some(error.to_string());
        }
        if let Err(unsaved) = self.file.save(&self.run) {
            self.context.warn(format!("{unsaved}"));
        }
        error.into()
    }

    /// Sets the point at `ebn0_db` beside the reference decoder, unless that has been done.
    fn compare(&mut self, ebn0_db: f64) -> Result<()> {
        let point = self.run.point(ebn0_db).cloned();
        let (Some(decoder), Some(mut point)) = (&mut self.reference, point) else {
            return Ok(());
        };
        if point.reference.as_ref().is_some_and(|stored| stored.decoder == decoder.label()) {
            return Ok(());
        }
        point.reference = Some(decoder.compare(&point, self.run.stop.max_seconds)?);
        self.run.record(point);
        self.file.save(&self.run)
    }
}
