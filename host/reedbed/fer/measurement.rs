//! A sweep that is under way: its points in turn, and the run file that keeps them.

use std::path::Path;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use super::audit::Audit;
use super::rare::Splitter;
use super::reference::ReferenceDecoder;
use super::{Point, Run, Team};
use hardware::backend::note_retries;
use system::error::{Error, ErrorKind, Result};
use system::{LockedFile, json};

const SAVE_INTERVAL: Duration = Duration::from_secs(1);

/// How a point is getting on. A sweep tells this as the point begins, and several times a second.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress<'a> {
    /// The counts so far, earlier runs of the same file included.
    pub point: &'a Point,
    /// How much of the point is done, from 0 to 1.
    pub share: f64,
}

/// Why a [`Sweep`](crate::Sweep) ended early, and what it had counted.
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

/// The counts that stand, and where they are kept.
struct Record {
    run: Run,
    file: Option<LockedFile>,
    /// Only for a user's core whose model counts frames.
    audit: Option<Audit>,
}

impl Record {
    /// Takes `point` once it has passed any audit, so that a run file never holds counts that the
    /// Verilog has not answered for.
    fn add(&mut self, mut point: Point) -> Result<()> {
        point.verilog_frames = match &mut self.audit {
            Some(audit) => Some(audit.check(self.run.point(point.ebn0_db), &point)?),
            None => self.run.is_of_a_users_core().then_some(point.frames),
        };
        self.run.record(point);
        Ok(())
    }

    fn save(&mut self) -> Result<()> {
        self.file.as_mut().map_or(Ok(()), |file| file.write(&json(&self.run)))
    }
}

pub(crate) struct Measurement {
    team: Team,
    /// Only for a core that has no model.
    reference: Option<ReferenceDecoder>,
    splitter: Splitter,
    record: Record,
}

impl Measurement {
    /// Takes the file at `path`, and goes on from any counts in it.
    pub fn begin(
        mut run: Run,
        path: Option<&Path>,
        mut team: Team,
        all_ebn0_db: &[f64],
    ) -> Result<Self> {
        let file = path.map(LockedFile::take).transpose()?;
        if let Some(path) = path {
            run = run.resume(path)?;
        }
        for name in team.counters.iter().map(|counter| counter.name()) {
            if !run.targets.contains(&name) {
                run.targets.push(name);
            }
        }
        if let (None, Some(gain)) = (team.experiment.gain, run.unusual_gain(all_ebn0_db)) {
            team.context.note(format!(
                "The stored run goes on with its own gain of {gain}. A new run file would get the \
                 gain that suits each point."
            ));
        }
        (team.experiment.gain, team.experiment.prng) = (run.constant_gain(), run.prng);
        let has_model = team.experiment.decoder.fastest_engine().is_some();
        let reference = if has_model { None } else { ReferenceDecoder::open(&team)? };
        let mut record = Record { run, file, audit: None };
        record.save()?;
        Ok(Self { team, reference, splitter: Splitter::default(), record })
    }

    /// Measures each point, but none above the first whose FER is below `min_fer`.
    pub fn sweep(
        mut self,
        all_ebn0_db: &[f64],
        min_fer: Option<f64>,
        mut progress: impl FnMut(Progress),
    ) -> std::result::Result<Run, SweepError> {
        let context = self.team.context.clone();
        if let Err(error) = self.begin_audit() {
            return Err(self.end_without_curve(error));
        }

        // The lowest Eb/N0 at which the FER is below `min_fer`.
        let mut enough_db = f64::INFINITY;
        let outcome: Result<()> = all_ebn0_db.iter().try_for_each(|&ebn0_db| {
            context.cancel.check()?;
            if ebn0_db < enough_db {
                self.count(ebn0_db, &mut progress)?;
                self.estimate(ebn0_db, &mut progress)?;
                self.compare(ebn0_db)?;
                let fer = self.record.run.point(ebn0_db).map(|point| point.rates.fer);
                if fer.zip(min_fer).is_some_and(|(fer, target)| fer < target) {
                    enough_db = ebn0_db;
                }
            }
            Ok(())
        });
        let run = &mut self.record.run;
        if all_ebn0_db.iter().any(|&ebn0_db| ebn0_db > enough_db && run.point(ebn0_db).is_none()) {
            context.note(format!(
                "The FER is below --min-fer at Eb/N0 = {enough_db} dB, so the sweep ends there."
            ));
        }

        run.link_retries += self.team.retries;
        note_retries(self.team.retries, &context);
        if let Err(error) = &outcome
            && error.kind() == ErrorKind::Mismatch
        {
            return Err(self.end_without_curve(error.clone()));
        }
        let saved = self.record.save();
        let (mut run, is_saved) = (self.record.run, saved.is_ok() && self.record.file.is_some());
        run.points.retain(|point| all_ebn0_db.contains(&point.ebn0_db));
        match outcome.and(saved).and(context.cancel.check()) {
            Ok(()) => Ok(run),
            Err(error) => Err(SweepError { so_far: Some(run.into()), is_saved, ..error.into() }),
        }
    }

    /// Opens the audit if the run needs one, and gives it the points of an earlier release.
    fn begin_audit(&mut self) -> Result<()> {
        let Self { team, record, .. } = self;
        if record.run.rests_on_a_users_model() {
            record.audit = Some(Audit::open(&team.experiment, &team.context)?);
        }
        let stored = record.run.points.clone().into_iter();
        stored.filter(|it| it.verilog_frames.is_none()).try_for_each(|it| record.add(it))
    }

    /// Adds to the point at `ebn0_db` until one of the run's limits ends it.
    fn count(&mut self, ebn0_db: f64, progress: &mut impl FnMut(Progress)) -> Result<()> {
        let Self { team, record, .. } = self;
        let (mut stop, stored) = (record.run.stop, record.run.point(ebn0_db).cloned());
        // The estimate needs its share of the time.
        stop.max_seconds =
            stop.max_seconds.map(|limit| if stop.rare { limit / 4.0 } else { limit });
        let mut point = stored.unwrap_or_else(|| Point::empty(&team.experiment, ebn0_db));
        if stop.is_counted(&point)
            || stop.is_out_of_time(&point)
            || stop.rare && point.estimate.is_some()
        {
            return Ok(());
        }
        (point.reference, point.estimate) = (None, None);
        progress(Progress { point: &point, share: stop.progress(&point) });
        let mut saved_at = Instant::now();
        let outcome = team.measure(&mut point, stop, |point| {
            progress(Progress { point, share: stop.progress(point) });
            if saved_at.elapsed() > SAVE_INTERVAL {
                record.add(point.clone())?;
                record.save()?;
                saved_at = Instant::now();
            }
            Ok(())
        });
        if point.frames == 0 && stop.is_out_of_time(&point) {
            team.context.warn(format!(
                "at {ebn0_db} dB, --max-time passed before the first frames were decoded."
            ));
        }
        outcome.and(record.add(point)).and(record.save()).and(team.context.cancel.check())
    }

    /// Estimates the point at `ebn0_db`, if the run is of rare errors and it has too few.
    fn estimate(&mut self, ebn0_db: f64, progress: &mut impl FnMut(Progress)) -> Result<()> {
        let Self { team, splitter, record, .. } = self;
        let stop = record.run.stop;
        let is_wanted = |point: &&Point| stop.rare && !stop.enough_errors(point.frame_errors);
        let Some(mut point) = record.run.point(ebn0_db).filter(is_wanted).cloned() else {
            return Ok(());
        };
        let outcome = splitter.estimate(team, &mut point, stop, |point, share| {
            progress(Progress { point, share });
            record.add(point.clone()).and_then(|()| record.save())
        });
        outcome.and(record.add(point)).and(record.save())
    }

    /// Sets the point at `ebn0_db` beside the reference decoder, unless that has been done.
    fn compare(&mut self, ebn0_db: f64) -> Result<()> {
        let run = &mut self.record.run;
        if let Some(decoder) = &mut self.reference
            && let Some(point) = run.points.iter_mut().find(|point| point.ebn0_db == ebn0_db)
            && point.reference.as_ref().is_none_or(|stored| stored.decoder != decoder.label())
        {
            point.reference = Some(decoder.compare(point, run.stop.max_seconds)?);
            self.record.save()?;
        }
        Ok(())
    }

    /// The file keeps its counts. After a mismatch, those of a user's core are marked as no curve
    /// of it, unless they are all a board's own, since then only that board may be at fault.
    fn end_without_curve(mut self, error: Error) -> SweepError {
        let (context, run) = (&self.team.context, &mut self.record.run);
        let is_simulated =
            run.is_of_a_users_core() && !context.has_used_board.load(Ordering::Relaxed);
        if error.kind() == ErrorKind::Mismatch && (is_simulated || run.rests_on_a_users_model()) {
            run.mismatch = Some(error.to_string());
        }
        self.record.save().unwrap_or_else(|unsaved| context.warn(unsaved.to_string()));
        error.into()
    }
}
