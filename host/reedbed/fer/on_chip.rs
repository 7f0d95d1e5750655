//! Counting with a board's own frame source, and checking what it claims.

use std::collections::HashMap;
use std::ops::Range;
use std::time::{Duration, Instant};

use super::work::{Tally, Work, failures};
use codes::Output;
use codes::channel::FrameSource;
use decoders::interface::Engine;
use hardware::link::{Request, RunReport, Session};
use system::error::{Error, Result};

/// A host that keeps up at all checks one block before the board has finished these.
const BLOCKS_AHEAD: usize = SAMPLING as usize;
/// A block ends early after so many failures, which keeps its reply short. A noisy link needs
/// shorter ones; on a clean link, the blocks ahead must outlast a USB latency timer.
const FAILURES_IN_A_BLOCK: u32 = 256;
const FAILURES_IN_A_NOISY_BLOCK: u32 = 32;
/// Blocks are checked in full for the first frames, and then for one frame in sixteen.
const ALWAYS_CHECKED: u64 = 1 << 16;
pub(crate) const SAMPLING: u64 = 16;
/// A block's length in the board's own time.
const BLOCK_TIME: Duration = Duration::from_millis(25);

pub(super) struct OnChip {
    output: Output,
    check_all: bool,
    block_frames: u64,
    /// The frames in `BLOCK_TIME`, at the speed that the board last showed.
    full_block: f64,
    /// Whether blocks start small, and then follow how long they take by the wall clock.
    paced: bool,
    frames: u64,
    checked_frames: u64,
}

impl OnChip {
    pub fn new(session: &Session, output: Output, check_all: bool) -> Self {
        let full_block = frames_in_a_block(session, session.slowest() as f64);
        Self {
            output,
            check_all,
            block_frames: 16,
            full_block,
            paced: true,
            frames: 0,
            checked_frames: 0,
        }
    }

    /// Gives a simulated board the blocks that a real one has once under way, however long they
    /// take to simulate.
    pub fn unpaced(session: &Session, output: Output) -> Self {
        let paced = Self::new(session, output, false);
        Self { block_frames: (paced.full_block as u64).max(1), paced: false, ..paced }
    }

    /// Without a `model`, the board's failures are only checked against the board itself.
    pub fn count(
        &mut self,
        session: &mut Session,
        mut model: Option<&mut (dyn Engine + 'static)>,
        source: &FrameSource,
        work: &mut dyn Work,
    ) -> Result<()> {
        let request = |range, limit| Request::run(source.key, range, limit, &source.thresholds);
        let specimen = request(0..0, 1);
        let mut ends = HashMap::new();
        let mut began = Instant::now();
        loop {
            while ends.len() < BLOCKS_AHEAD
                && session.has_room_for(&specimen)
                && let Some(range) = work.take(self.block_frames)
            {
                ends.insert(range.start, range.end);
                let limit = if session.is_noisy() {
                    FAILURES_IN_A_NOISY_BLOCK
                } else {
                    FAILURES_IN_A_BLOCK
                };
                session.submit(range.start, request(range, limit))?;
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

            self.resize(session, &report, range.end - start, began.elapsed());
            began = Instant::now();

            let tally = match model.as_deref_mut() {
                Some(model) => self.check(model, source, start, &report)?,
                None => self.replay_failures(session, source, start, &report)?,
            };
            work.report(range, tally);
        }
    }

    fn resize(&mut self, session: &Session, report: &RunReport, asked: u64, wall_time: Duration) {
        let done = u64::from(report.frames);
        self.full_block = frames_in_a_block(session, f64::from(report.cycles.max(1)) / done as f64);
        // A simulated board would take minutes over a full block, so the wall clock limits it too.
        let by_wall = match self.paced {
            true => done as f64 * session.longest_wait().div_duration_f64(wall_time),
            false => f64::INFINITY,
        };
        // Replies can come in a burst, so one quick block is not believed outright.
        let by_history = if done < asked { done } else { 8 * done.max(self.block_frames / 8) };
        self.block_frames = (self.full_block.min(by_wall) as u64).min(by_history).clamp(1, 1 << 24);
    }

    fn check(
        &mut self,
        model: &mut dyn Engine,
        source: &FrameSource,
        start: u64,
        report: &RunReport,
    ) -> Result<Tally> {
        let frames = u64::from(report.frames);
        let tally = self.replay_failures(model, source, start, report)?;
        let mismatch = |what| Err(mismatch(source, start, report, what));
        if self.check_all
            || self.frames < ALWAYS_CHECKED
            || self.checked_frames * SAMPLING <= self.frames
        {
            let (signature, errors) = sign(model, source, self.output, start..start + frames)?;
            if signature != report.signature {
                return mismatch(format!(
                    "the board's words sign as {:08x}, the model's as {signature:08x}",
                    report.signature
                ));
            }
            if errors != tally.failures.len() {
                return mismatch(format!(
                    "the board counts {} failed frames, the model {errors}",
                    tally.failures.len()
                ));
            }
            self.checked_frames += frames;
        }
        self.frames += frames;
        Ok(tally)
    }

    /// Decodes the frames that the board failed on again, to learn each one's wrong bits.
    fn replay_failures(
        &self,
        engine: &mut dyn Engine,
        source: &FrameSource,
        start: u64,
        report: &RunReport,
    ) -> Result<Tally> {
        let mismatch = |what| Err(mismatch(source, start, report, what));
        let claimed: Vec<u64> =
            report.failed.iter().map(|&offset| start + u64::from(offset)).collect();
        let (noisy, sent) = source.frames(claimed.iter().copied());
        let words = engine.decode(&noisy)?.words;
        let failures = failures(source, self.output, |row| claimed[row], &sent, &words);
        if let Some(frame) =
            claimed.iter().find(|&&frame| failures.iter().all(|failure| failure.frame != frame))
        {
            return mismatch(format!(
                "the board fails on frame {frame}, which decodes rightly when it is replayed"
            ));
        }
        // The board counts over the whole word, and not as the BER does.
        let expected = self.output.expected(&source.code, &sent);
        let bit_errors: u32 =
            expected.iter().zip(words.iter()).map(|(expected, word)| expected.distance(word)).sum();
        if bit_errors != report.bit_errors {
            return mismatch(format!(
                "the board counts {} wrong bits, and a replay {bit_errors}",
                report.bit_errors
            ));
        }

        Ok(Tally { frames: report.frames.into(), failures, ..Tally::default() })
    }
}

fn frames_in_a_block(session: &Session, cycles_per_frame: f64) -> f64 {
    f64::from(session.identity().clock_hz) * BLOCK_TIME.as_secs_f64() / cycles_per_frame
}

fn mismatch(source: &FrameSource, start: u64, report: &RunReport, what: String) -> Error {
    let last = start + u64::from(report.frames) - 1;
    Error::Mismatch(format!(
        "mismatch in frames {start} to {last} at {} dB: {what}. `reedbed regress` on this board can say more",
        source.ebn0_db
    ))
}

/// The model's signature of a block, and its number of failed frames.
pub(crate) fn sign(
    model: &mut dyn Engine,
    source: &FrameSource,
    output: Output,
    block: Range<u64>,
) -> Result<(u32, usize)> {
    const BATCH: u64 = 2048;
    let (mut crc, mut errors) = (crc32fast::Hasher::new(), 0);
    for start in block.clone().step_by(BATCH as usize) {
        let (frames, sent) = source.frames(start..block.end.min(start + BATCH));
        let words = model.decode(&frames)?.words;
        crc.update(&words.to_packed());
        errors += output.expected(&source.code, &sent).differing_rows(&words).count();
    }
    Ok((crc.finalize(), errors))
}

#[cfg(test)]
mod tests {
    use super::*;

    use decoders::testing::decoder;

    #[test]
    fn each_false_claim_is_caught() {
        let (decoder, output) = (decoder("--code 4,2"), Output::default());
        let source = decoder.typical_frames(Some(2.0));
        let mut model = decoder.fastest_engine().unwrap();
        let model = model.as_mut();
        let (frames, sent) = source.frames(0..100);
        let words = model.decode(&frames).unwrap().words;
        let failed = failures(&source, output, |row| row as u64, &sent, &words);
        let wrong_bits = |row: usize| sent.row(row).distance(words.row(row));
        let signature = sign(model, &source, output, 0..100).unwrap().0;
        let mut verdict = |lie: &dyn Fn(&mut RunReport)| {
            let mut report = RunReport {
                failed: failed.iter().map(|failure| failure.frame as u32).collect(),
                frames: 100,
                bit_errors: (0..100).map(wrong_bits).sum(),
                signature,
                cycles: 1600,
            };
            lie(&mut report);
            OnChip {
                output,
                check_all: false,
                block_frames: 1,
                full_block: 1.0,
                paced: true,
                frames: 0,
                checked_frames: 0,
            }
            .check(model, &source, 0, &report)
            .map_err(|error| error.to_string())
        };

        assert_eq!(verdict(&|_| {}).unwrap().failures, failed);
        assert!(verdict(&|report| report.signature ^= 1).unwrap_err().contains("sign as"));
        assert!(verdict(&|report| report.bit_errors += 1).unwrap_err().contains("wrong bits"));
        assert!(
            verdict(&|report| report.failed = (0..100).collect())
                .unwrap_err()
                .contains("decodes rightly")
        );
        let hide_one = |report: &mut RunReport| {
            report.failed.remove(0);
            report.bit_errors -= wrong_bits(failed[0].frame as usize);
        };
        assert!(verdict(&hide_one).unwrap_err().contains("failed frames"));
    }
}
