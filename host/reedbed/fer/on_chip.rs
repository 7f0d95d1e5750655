//! Counting with a board's own frame source, and checking what it claims.

use std::collections::HashMap;
use std::ops::Range;
use std::time::{Duration, Instant};

use super::BoardMode;
use super::work::{Tally, Work, failures};
use codes::Output;
use codes::channel::{ChipThresholds, FrameSource};
use decoders::interface::Engine;
use hardware::link::{Request, RunReport, Session};
use system::error::{Result, mismatch};

/// A host that keeps up at all checks one block before the board has finished these.
const BLOCKS_AHEAD: usize = SAMPLING as usize;
/// A block ends early after so many failures, which keeps its reply short. A noisy link needs
/// shorter ones; on a clean link, the blocks ahead must outlast a USB latency timer.
const MOST_FAILURES: u32 = 256;
const MOST_FAILURES_IF_NOISY: u32 = 32;
/// Blocks are checked in full for the first frames, and then for one frame in sixteen.
const ALWAYS_CHECKED: u64 = 1 << 16;
pub(crate) const SAMPLING: u64 = 16;
/// A block's length in the board's own time.
const BLOCK_TIME: Duration = Duration::from_millis(25);

#[derive(Default)]
pub(super) struct OnChip {
    output: Output,
    signed_bits: usize,
    mode: BoardMode,
    block_frames: u64,
    frames: u64,
    checked_frames: u64,
}

impl OnChip {
    /// Unless they are unpaced, blocks start small, and then follow how long they take.
    pub fn new(session: &Session, output: Output, mode: BoardMode) -> Self {
        let full_block = frames_in_a_block(session, session.slowest() as f64) as u64;
        let block_frames = if mode.is_unpaced { full_block.max(1) } else { 16 };
        Self {
            output,
            signed_bits: session.identity().signed_bits,
            mode,
            block_frames,
            ..Self::default()
        }
    }

    /// Without a `model`, the board's failures are only checked against the board itself.
    pub fn count(
        &mut self,
        session: &mut Session,
        mut model: Option<&mut (dyn Engine + 'static)>,
        source: &FrameSource,
        thresholds: &ChipThresholds,
        work: &mut dyn Work,
    ) -> Result<()> {
        let request = |range, limit| Request::run(source.key, range, limit, thresholds);
        let specimen = request(0..0, 1);
        let mut ends = HashMap::new();
        let mut began = Instant::now();
        loop {
            while ends.len() < BLOCKS_AHEAD
                && session.has_room_for(&specimen)
                && let Some(range) = work.take(self.block_frames)
            {
                ends.insert(range.start, range.end);
                let limit = if session.is_noisy() { MOST_FAILURES_IF_NOISY } else { MOST_FAILURES };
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
                mismatch!("the board's counts for frames {range:?} contradict each other");
            };

            self.resize(session, &report, range.end - start, began.elapsed());
            began = Instant::now();

            let claim = Claim { source, start, report };
            let tally = match model.as_deref_mut() {
                Some(model) => self.check(model, &claim)?,
                None => claim.replay_failures(session, self.output)?,
            };
            work.report(range, tally);
        }
    }

    fn resize(&mut self, session: &Session, report: &RunReport, asked: u64, wall_time: Duration) {
        let done = u64::from(report.frames);
        let full_block = frames_in_a_block(session, f64::from(report.cycles.max(1)) / done as f64);
        // A simulated board would take minutes over a full block, so the wall clock limits it too.
        let by_wall = match self.mode.is_unpaced {
            true => f64::INFINITY,
            false => done as f64 * session.longest_wait().div_duration_f64(wall_time),
        };
        // Replies can come in a burst, so one quick block is not believed outright.
        let by_history = if done < asked { done } else { 8 * done.max(self.block_frames / 8) };
        self.block_frames = (full_block.min(by_wall) as u64).min(by_history).clamp(1, 1 << 24);
    }

    fn check(&mut self, model: &mut dyn Engine, claim: &Claim) -> Result<Tally> {
        let tally = claim.replay_failures(model, self.output)?;
        let is_due = self.frames < ALWAYS_CHECKED || self.checked_frames * SAMPLING <= self.frames;
        if self.mode.check_all || is_due {
            let block = claim.start..claim.start + tally.frames;
            let (ours, errors) = sign(model, claim.source, self.output, self.signed_bits, block)?;
            let (theirs, claimed) = (claim.report.signature, tally.failures.len());
            if ours != theirs {
                claim.reject(format!(
                    "the board's words sign as {theirs:08x}, the model's as {ours:08x}"
                ))?;
            } else if errors != claimed {
                claim.reject(format!(
                    "the board counts {claimed} failed frames, the model {errors}"
                ))?;
            }
            self.checked_frames += tally.frames;
        }
        self.frames += tally.frames;
        Ok(tally)
    }
}

/// What a board says of the block of frames that begins at `start`.
struct Claim<'a> {
    source: &'a FrameSource,
    start: u64,
    report: RunReport,
}

impl Claim<'_> {
    /// Decodes the frames that the board failed on again, to learn each one's wrong bits.
    fn replay_failures(&self, engine: &mut dyn Engine, output: Output) -> Result<Tally> {
        let Self { source, start, report } = self;
        let claimed = Vec::from_iter(report.failed.iter().map(|&offset| start + u64::from(offset)));
        let (noisy, sent) = source.frames(claimed.iter().copied());
        let words = engine.decode(&noisy)?.words;
        let failures = failures(source, output, |row| claimed[row], &sent, &words);
        if let Some(frame) =
            claimed.iter().find(|&&it| failures.iter().all(|ours| ours.frame != it))
        {
            self.reject(format!(
                "the board fails on frame {frame}, which decodes rightly when it is replayed"
            ))?;
        }
        // The board counts over the whole word, and not as the BER does.
        let (expected, theirs) = (output.expected(&source.code, &sent), report.bit_errors);
        let ours: u32 = expected.iter().zip(words.iter()).map(|(a, b)| a.distance(b)).sum();
        if ours != theirs {
            self.reject(format!("the board counts {theirs} wrong bits, and a replay {ours}"))?;
        }
        Ok(Tally { frames: report.frames.into(), failures, ..Tally::default() })
    }

    fn reject(&self, why: String) -> Result<()> {
        let (start, ebn0_db) = (self.start, self.source.ebn0_db);
        let last = start + u64::from(self.report.frames) - 1;
        mismatch!(
            "mismatch in frames {start} to {last} at {ebn0_db} dB: {why}. `reedbed regress` on this \
             board can say more"
        )
    }
}

fn frames_in_a_block(session: &Session, cycles_per_frame: f64) -> f64 {
    f64::from(session.identity().clock_hz) * BLOCK_TIME.as_secs_f64() / cycles_per_frame
}

/// The model's signature of a block, and its number of failed frames.
pub(crate) fn sign(
    model: &mut dyn Engine,
    source: &FrameSource,
    output: Output,
    signed_bits: usize,
    block: Range<u64>,
) -> Result<(u32, usize)> {
    const BATCH: u64 = 2048;
    let (mut crc, mut errors) = (crc32fast::Hasher::new(), 0);
    for start in block.clone().step_by(BATCH as usize) {
        let (frames, sent) = source.frames(start..block.end.min(start + BATCH));
        let words = model.decode(&frames)?.words;
        crc.update(&words.with_columns(signed_bits).to_packed());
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
        let signature = sign(model, &source, output, 16, 0..100).unwrap().0;
        let mut verdict = |lie: &dyn Fn(&mut RunReport)| {
            let mut report = RunReport {
                failed: failed.iter().map(|failure| failure.frame as u32).collect(),
                frames: 100,
                bit_errors: (0..100).map(wrong_bits).sum(),
                signature,
                cycles: 1600,
            };
            lie(&mut report);
            let claim = Claim { source: &source, start: 0, report };
            OnChip { signed_bits: 16, ..OnChip::default() }
                .check(model, &claim)
                .map_err(|error| error.to_string())
        };

        assert_eq!(verdict(&|_| {}).unwrap().failures, failed);
        assert!(verdict(&|report| report.signature ^= 1).unwrap_err().contains("sign as"));
        assert!(verdict(&|report| report.bit_errors += 1).unwrap_err().contains("wrong bits"));
        let fail_all = |report: &mut RunReport| report.failed = (0..100).collect();
        assert!(verdict(&fail_all).unwrap_err().contains("decodes rightly"));
        let hide_one = |report: &mut RunReport| {
            report.failed.remove(0);
            report.bit_errors -= wrong_bits(failed[0].frame as usize);
        };
        assert!(verdict(&hide_one).unwrap_err().contains("failed frames"));
    }
}
