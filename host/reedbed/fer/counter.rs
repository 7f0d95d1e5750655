//! Turns a target into something that counts errors.

use std::ops::Range;
use std::time::{Duration, Instant};

use super::ledger::Ledger;
use super::on_chip::OnChip;
use super::work::{Counter, Tally, Work, failures};
use super::{Point, Stop};
use codes::channel::FrameSource;
use hardware::backend::Worker;
use system::Cancel;
use system::error::{Error, Result};

const FEWEST_VALUES_AT_ONCE: usize = 1 << 17;
const MOST_VALUES_AT_ONCE: usize = 1 << 22;

/// How a board is put to work.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct BoardMode {
    /// Every frame is sent from the host, instead of being made on the chip.
    pub stream: bool,
    /// Every block of on-chip frames is checked against the model, instead of a sample.
    pub check_all: bool,
    /// A simulated board gets the blocks that a real one has once under way, however long they
    /// take to simulate. Its speed in its own time then does not depend on this machine's.
    pub is_unpaced: bool,
}

pub(crate) struct LocalCounter {
    pub worker: Worker,
    on_chip: Option<OnChip>,
    range_frames: u64,
}

impl LocalCounter {
    pub fn new(mut worker: Worker, mode: BoardMode) -> Self {
        let session =
            worker.device.session().filter(|it| !mode.stream && it.identity().has_channel);
        let on_chip = session.map(|session| OnChip::new(session, worker.output, mode));
        Self { worker, on_chip, range_frames: 64 }
    }

    /// Counts on this thread, with no limit on time.
    pub fn count_alone(
        &mut self,
        source: &FrameSource,
        stop: Stop,
        halt: &Cancel,
    ) -> Result<Point> {
        let mut ledger = Ledger::new(Point::default(), stop);
        while !ledger.is_over() {
            self.count(source, &mut ledger, halt)?;
        }
        Ok(ledger.point)
    }

    fn stream(&mut self, source: &FrameSource, work: &mut dyn Work) -> Result<()> {
        // A link falls idle between ranges, so a board's are longer.
        let is_board = self.worker.device.session().is_some();
        let range_time = Duration::from_millis(if is_board { 400 } else { 100 });
        let most = (MOST_VALUES_AT_ONCE / source.code.n()).next_multiple_of(64);
        // Very short frames come in greater numbers, to repay the cost of a call into Python.
        let usual = (FEWEST_VALUES_AT_ONCE / source.code.n()).next_multiple_of(64).max(2048);
        let batch = most.min(if is_board { 1 << 15 } else { usual });
        while let Some(range) = work.take(self.range_frames) {
            let started = Instant::now();
            let mut tally = Tally::default();
            for start in range.clone().step_by(batch) {
                self.decode(source, start..range.end.min(start + batch as u64), &mut tally)?;
            }
            let fitting = tally.frames as f64 * range_time.div_duration_f64(started.elapsed());
            // Whole multiples of 64 fill the model's lanes.
            let most = (4 * self.range_frames).min(1 << 18);
            self.range_frames = (fitting as u64).clamp(1, most).next_multiple_of(64);
            work.report(range, tally);
        }
        Ok(())
    }

    fn decode(&mut self, source: &FrameSource, range: Range<u64>, tally: &mut Tally) -> Result<()> {
        let (frames, sent) = source.frames(range.clone());
        let (decoded, differences) = self.worker.decode(&frames)?;
        let index = |row: usize| range.start + row as u64;
        if let Some(difference) = differences.first() {
            let (frame, ebn0_db) = (index(difference.frame), source.ebn0_db);
            let message = format!("mismatch in frame {frame} at {ebn0_db} dB, {difference}");
            return Err(Error::Mismatch(message).at(&self.worker.target));
        }
        tally.frames += range.end - range.start;
        tally.failures.extend(failures(source, self.worker.output, index, &sent, &decoded.words));
        tally.out_of_work.extend(decoded.out_of_work.iter().copied().map(index));
        if source.detector.is_some() {
            let words = self.worker.output.codewords(&source.code, &decoded.words);
            tally.missed.extend(source.missed(range, &words));
        }
        Ok(())
    }
}

impl Counter for LocalCounter {
    fn name(&self) -> String {
        self.worker.target.to_string()
    }

    fn count(&mut self, source: &FrameSource, work: &mut dyn Work, halt: &Cancel) -> Result<()> {
        self.worker.cancel_with(halt);
        // The last point may have been halted with requests under way.
        self.worker.abandon()?;
        let thresholds = self.on_chip.as_ref().and_then(|_| source.chip_thresholds());
        match (&mut self.on_chip, self.worker.device.session(), thresholds) {
            (Some(on_chip), Some(session), Some(thresholds)) => on_chip
                .count(session, self.worker.reference.as_deref_mut(), source, &thresholds, work)
                .map_err(|error| error.at(&self.worker.target)),
            _ => self.stream(source, work),
        }
    }

    fn retries(&mut self) -> u64 {
        self.worker.retries()
    }

    fn worker(&mut self) -> Option<&mut Worker> {
        Some(&mut self.worker)
    }
}
