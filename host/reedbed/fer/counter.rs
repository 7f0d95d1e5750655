//! Turns a target into something that counts errors.

use std::ops::Range;
use std::time::{Duration, Instant};

use super::on_chip::OnChip;
use super::work::{Counter, Tally, Work, failures};
use codes::channel::FrameSource;
use hardware::backend::{Place, Worker};
use system::Cancel;
use system::error::{Error, Result};

/// How a board is put to work.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct BoardMode {
    /// Every frame is sent from the host, instead of being made on the chip.
    pub stream: bool,
    /// Every block of on-chip frames is checked against the model, instead of a sample.
    pub check_all: bool,
}

pub(crate) struct LocalCounter {
    worker: Worker,
    on_chip: Option<OnChip>,
    range_frames: u64,
}

impl LocalCounter {
    pub fn new(mut worker: Worker, mode: BoardMode) -> Self {
        let on_chip = worker
            .target
            .session()
            .filter(|_| !mode.stream)
            .map(|session| OnChip::new(session, worker.output, mode.check_all));
        Self { worker, on_chip, range_frames: 64 }
    }

    /// Counts on the chip, at a speed in the board's own time that this machine's cannot affect.
    pub fn for_benchmark(mut worker: Worker) -> Self {
        let simulated = matches!(worker.place, Place::SimulatedBoard(_));
        let unpaced = worker
            .target
            .session()
            .filter(|_| simulated)
            .map(|it| OnChip::unpaced(it, worker.output));
        let counter = Self::new(worker, BoardMode::default());
        Self { on_chip: unpaced.or(counter.on_chip), ..counter }
    }

    pub fn worker(&mut self) -> &mut Worker {
        &mut self.worker
    }

    fn stream(&mut self, source: &FrameSource, work: &mut dyn Work) -> Result<()> {
        // A link falls idle between ranges, so a board's are longer.
        let is_board = self.worker.target.session().is_some();
        let range_time = Duration::from_millis(if is_board { 400 } else { 100 });
        let batch = if is_board { 1 << 15 } else { 2048 };
        while let Some(range) = work.take(self.range_frames) {
            let started = Instant::now();
            let mut tally = Tally::default();
            for start in range.clone().step_by(batch) {
                self.decode(source, start..range.end.min(start + batch as u64), &mut tally)?;
            }
            let fitting = tally.frames as f64 * range_time.div_duration_f64(started.elapsed());
            // Whole multiples of 64 fill the model's lanes.
            self.range_frames = (fitting as u64)
                .clamp(1, (4 * self.range_frames).min(1 << 18))
                .next_multiple_of(64);
            work.report(range, tally);
        }
        Ok(())
    }

    fn decode(&mut self, source: &FrameSource, range: Range<u64>, tally: &mut Tally) -> Result<()> {
        let (frames, sent) = source.frames(range.clone());
        let (decoded, differences) = self.worker.decode(&frames)?;
        if let Some(difference) = differences.first() {
            let frame = range.start + difference.frame as u64;
            let message =
                format!("mismatch in frame {frame} at {} dB, {difference}", source.ebn0_db);
            return Err(Error::Mismatch(message).at(&self.worker.place));
        }
        tally.frames += range.end - range.start;
        tally.failures.extend(failures(
            source,
            self.worker.output,
            |row| range.start + row as u64,
            &sent,
            &decoded.words,
        ));
        tally.out_of_work.extend(decoded.out_of_work.iter().map(|&row| range.start + row as u64));
        if source.detector.is_some() {
            let words = self.worker.output.codewords(&source.code, &decoded.words);
            tally.missed.extend(source.missed(range, &sent, &words));
        }
        Ok(())
    }
}

impl Counter for LocalCounter {
    fn name(&self) -> String {
        self.worker.place.to_string()
    }

    fn count(&mut self, source: &FrameSource, work: &mut dyn Work, halt: &Cancel) -> Result<()> {
        self.worker.cancel_with(halt);
        // The last point may have been halted with requests under way.
        self.worker.abandon()?;
        match (&mut self.on_chip, self.worker.target.session()) {
            (Some(on_chip), Some(session)) => on_chip
                .count(session, self.worker.reference.as_deref_mut(), source, work)
                .map_err(|error| error.at(&self.worker.place)),
            _ => self.stream(source, work),
        }
    }

    fn retries(&mut self) -> u64 {
        self.worker.retries()
    }
}
