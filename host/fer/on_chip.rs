//! Counting with a board's own frame source, and checking what it claims.

use std::collections::HashMap;
use std::ops::Range;
use std::time::{Duration, Instant};

use super::counter::failures;
use super::ledger::{Tally, Work};
use crate::channel::Source;
use crate::error::{Error, Result};
use crate::link::{Request, RunReport, Session};
use crate::model::Model;

/// Enough to keep the board busy while the model checks one of them.
const BLOCKS_AHEAD: usize = 8;
/// A block ends early after so many failures, which keeps its reply short.
const FAILURES_IN_A_BLOCK: u32 = 32;
/// Blocks are checked in full for the first frames, and then for one frame in sixteen.
const ALWAYS_CHECKED: u64 = 1 << 16;
const SAMPLING: u64 = 16;
/// A block's length in the board's own time.
const BLOCK_TIME: Duration = Duration::from_millis(50);

pub(super) struct OnChip {
    check_all: bool,
    block_frames: u64,
    /// Whether blocks start small, and then follow how long they take by the wall clock.
    paced: bool,
    frames: u64,
    checked_frames: u64,
}

impl OnChip {
    pub fn new(check_all: bool) -> Self {
        Self { check_all, block_frames: 16, paced: true, frames: 0, checked_frames: 0 }
    }

    /// Gives a simulated board the blocks that a real one has once under way, however long they
    /// take to simulate.
    pub fn unpaced(session: &Session) -> Self {
        Self { block_frames: full_block(session) as u64, paced: false, ..Self::new(false) }
    }

    pub fn count(
        &mut self,
        session: &mut Session,
        model: &mut Model,
        source: &Source,
        work: &mut dyn Work,
    ) -> Result<()> {
        let request =
            |range| Request::run(source.key, range, FAILURES_IN_A_BLOCK, &source.thresholds);
        let specimen = request(0..0);
        let mut ends = HashMap::new();
        let mut began = Instant::now();
        loop {
            while ends.len() < BLOCKS_AHEAD
                && session.has_room_for(&specimen)
                && let Some(range) = work.take(self.block_frames)
            {
                ends.insert(range.start, range.end);
                session.submit(range.start, request(range))?;
            }
            if ends.is_empty() || work.is_over() {
                return session.abandon();
            }
            let Some((start, reply)) = session.poll()? else { continue };
            let range = start..ends.remove(&start).unwrap_or(start);
            let possible =
                |report: &RunReport| (1..=range.end - start).contains(&report.frames.into());
            let Some(report) = RunReport::parse(&reply).filter(possible) else {
                return Err(Error::Mismatch(format!(
                    "the board's counts for frames {range:?} contradict each other"
                )));
            };

            self.resize(session, report.frames.into(), range.end - start, began.elapsed());
            began = Instant::now();

            let tally = self.check(model, source, start, &report)?;
            work.report(range, tally);
        }
    }

    fn resize(&mut self, session: &Session, done: u64, asked: u64, wall_time: Duration) {
        // A simulated board would take minutes over a full block, so the wall clock limits it too.
        let by_wall = match self.paced {
            true => done as f64 * session.longest_wait().div_duration_f64(wall_time),
            false => f64::INFINITY,
        };
        // Replies can come in a burst, so one quick block is not believed outright.
        let by_history = if done < asked { done } else { 8 * done.max(self.block_frames / 8) };
        self.block_frames =
            (full_block(session).min(by_wall) as u64).min(by_history).clamp(1, 1 << 24);
    }

    fn check(
        &mut self,
        model: &mut Model,
        source: &Source,
        start: u64,
        report: &RunReport,
    ) -> Result<Tally> {
        let frames = u64::from(report.frames);
        let mismatch = |what: String| {
            let block =
                format!("frames {start} to {} at {} dB", start + frames - 1, source.ebn0_db);
            Err(Error::Mismatch(format!(
                "mismatch in {block}: {what}. `reedbed regress` on this board can say more"
            )))
        };

        let claimed: Vec<u64> =
            report.failed.iter().map(|&offset| start + u64::from(offset)).collect();
        let (noisy, sent) = source.frames(claimed.iter().copied());
        let failures =
            failures(source, claimed.iter().copied(), &sent, &model.decode(noisy.codes())?);
        if let Some(frame) =
            claimed.iter().find(|&&frame| failures.iter().all(|&(failed, _)| failed != frame))
        {
            return mismatch(format!("the board fails on frame {frame}, and the model does not"));
        }
        let bit_errors: u32 = failures.iter().map(|&(_, bits)| bits).sum();
        if bit_errors != report.bit_errors {
            return mismatch(format!(
                "the board counts {} wrong bits, the model {bit_errors}",
                report.bit_errors
            ));
        }

        if self.check_all
            || self.frames < ALWAYS_CHECKED
            || self.checked_frames * SAMPLING <= self.frames
        {
            let (signature, errors) = sign(model, source, start..start + frames)?;
            if signature != report.signature {
                return mismatch(format!(
                    "the board's words sign as {:08x}, the model's as {signature:08x}",
                    report.signature
                ));
            }
            if errors != failures.len() {
                return mismatch(format!(
                    "the board counts {} failed frames, the model {errors}",
                    failures.len()
                ));
            }
            self.checked_frames += frames;
        }
        self.frames += frames;
        Ok(Tally { frames, failures })
    }
}

fn full_block(session: &Session) -> f64 {
    session.identity().frames_per_second() * BLOCK_TIME.as_secs_f64()
}

/// The model's signature of a block, and its number of failed frames.
fn sign(model: &mut Model, source: &Source, block: Range<u64>) -> Result<(u32, usize)> {
    const BATCH: u64 = 2048;
    let n = source.decoder.code().n();
    let (mut crc, mut errors) = (crc32fast::Hasher::new(), 0);
    for start in block.clone().step_by(BATCH as usize) {
        let (frames, sent) = source.frames(start..block.end.min(start + BATCH));
        let words = model.decode(frames.codes())?;
        crc.update(&words.iter().flat_map(|word| word.to_bytes(n)).collect::<Vec<_>>());
        errors += words.iter().zip(&sent).filter(|(word, sent)| word != sent).count();
    }
    Ok((crc.finalize(), errors))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::channel::Experiment;
    use crate::testing::decoder;

    #[test]
    fn each_false_claim_is_caught() {
        let source = Source::new(&Experiment::awgn(decoder("--code 4,2"), 1), 2.0);
        let mut model = Model::new(source.decoder.hardware().unwrap().arithmetic.clone());
        let (frames, sent) = source.frames(0..100);
        let failed = failures(&source, 0..100, &sent, &model.decode(frames.codes()).unwrap());
        let signature = sign(&mut model, &source, 0..100).unwrap().0;
        let mut verdict = |lie: &dyn Fn(&mut RunReport)| {
            let mut report = RunReport {
                failed: failed.iter().map(|&(frame, _)| frame as u32).collect(),
                frames: 100,
                bit_errors: failed.iter().map(|&(_, bits)| bits).sum(),
                signature,
            };
            lie(&mut report);
            OnChip::new(false)
                .check(&mut model, &source, 0, &report)
                .map_err(|error| error.to_string())
        };

        assert_eq!(verdict(&|_| {}).unwrap().failures, failed);
        assert!(verdict(&|report| report.signature ^= 1).unwrap_err().contains("sign as"));
        assert!(verdict(&|report| report.bit_errors += 1).unwrap_err().contains("wrong bits"));
        assert!(
            verdict(&|report| report.failed = (0..100).collect())
                .unwrap_err()
                .contains("the model does not")
        );
        let hide_one = |report: &mut RunReport| {
            report.failed.remove(0);
            report.bit_errors -= failed[0].1;
        };
        assert!(verdict(&hide_one).unwrap_err().contains("failed frames"));
    }
}
