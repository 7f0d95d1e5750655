//! The port timing of a regression. A seed and a number decide each scenario.

use std::ops::Range;

use fastrand::Rng;
use serde::{Deserialize, Serialize};

use codes::channel::AwkwardFrames;
use decoders::interface::TimingBounds;
use hardware::sim::{Episode, Scenario};

/// Each use of random numbers has a stream of its own. The frames have stream 0.
const TIMING_STREAM: u64 = 1;
const LONG_RUN_STREAM: u64 = 2;
pub(super) const RESET_STREAM: u64 = 3;
const INTERRUPTION_STREAM: u64 = 4;

/// The patterns of timing that `episode` takes in turn.
const PATTERNS: u64 = 8;
/// A segment of a long run is held in memory, and progress is reported only between segments.
const MOST_SEGMENT_LLRS: u64 = 1 << 21;
const MOST_SEGMENT_CYCLES: u64 = 250_000;

pub(super) struct Stimulus {
    pub frames: AwkwardFrames,
    pub bounds: TimingBounds,
}

/// The lengths, in cycles, to which gaps and stalls are scaled.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct TimeScale {
    cycles_per_frame: u32,
    latency: u32,
}

/// Frames from one power-up, with no further reset. They come in segments, which take turns in the
/// patterns of timing.
///
/// A bundle stores these numbers in place of the frames, so what they generate must never change.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct LongRun {
    pub frames: u64,
    segment_frames: u64,
    #[serde(flatten)]
    scale: TimeScale,
}

impl Stimulus {
    fn scale(&self) -> TimeScale {
        let TimingBounds { best_cycles, worst_latency, .. } = self.bounds;
        TimeScale { cycles_per_frame: best_cycles as u32, latency: worst_latency as u32 }
    }

    /// Scenario `number`, whose last episode decodes `frames`. In every fourth, that comes after
    /// resets in mid-frame.
    pub fn scenario(&self, number: u64, frames: Range<u64>) -> Scenario {
        let (mut rng, scale) = (self.frames.random(TIMING_STREAM, number), self.scale());
        let episode = scale.episode(&self.frames, number, frames.clone(), &mut rng);
        let mut episodes = Vec::new();
        if number % 4 == 3 {
            let doomed = self.frames.frames(frames.start..frames.start + self.bounds.in_flight + 1);
            episodes.extend((0..4).map(|_| Episode {
                cut_short_at: Some(rng.u32(1..scale.latency + 2 * scale.cycles_per_frame)),
                stall_seed: rng.u32(..),
                llrs: doomed.clone(),
                gaps: Vec::new(),
                ..episode.clone()
            }));
        }
        episodes.push(episode);
        Scenario::new(rng.u32(..), episodes)
    }

    /// Up to `most` scenarios, each from a power-up of its own, that between them reset the core in
    /// every cycle of a frame. The core is left alone after some of the resets, so that any word that
    /// was left in it shows, and gets a frame at once after the others. However short a frame is,
    /// so many `power_ups` are worth trying.
    pub fn interruptions(
        &self,
        most: u64,
        power_ups: u64,
    ) -> impl Iterator<Item = Scenario> + Send {
        let cycles = self.bounds.worst_latency + self.bounds.worst_cycles + 1;
        let (count, idle) = (most.min((2 * cycles).max(power_ups)), 2 * cycles as u32 + 8);
        (0..count).map(move |number| {
            let mut rng = self.frames.random(INTERRUPTION_STREAM, number);
            let cut = if count < cycles { rng.u64(..cycles) } else { number % cycles };
            let mut some = |frames: u64| {
                let first = rng.u64(..1 << 32);
                Episode::steady(self.frames.frames(first..first + frames))
            };
            let left_alone = Episode { gaps: vec![idle], ..some(2) };
            let is_stalled = number / cycles % 2 == 1;
            let interrupted = Episode {
                cut_short_at: Some(1 + cut as u32),
                first_stall: if is_stalled { idle } else { 0 },
                ..some(self.bounds.in_flight + 1)
            };
            let episodes =
                vec![left_alone.clone(), interrupted.clone(), left_alone, interrupted, some(2)];
            Scenario::new(rng.u32(..), episodes)
        })
    }

    /// The frames in each of the scenarios that share `frames`: enough to fill the output queue, but
    /// so few that every pattern has its turn.
    pub fn scenario_frames(&self, frames: u64) -> u64 {
        (frames / PATTERNS).clamp(1, 16 + 6 * self.bounds.in_flight)
    }

    /// Enough frames back to back to show the core's rate, and whether anything throttles it.
    pub fn steady(&self, least_frames: u64) -> Scenario {
        let frames = (2 * self.bounds.in_flight + 2).max(least_frames);
        Scenario::new(0, vec![Episode::steady(self.frames.frames(0..frames))])
    }

    /// More frames than the core can hold, for a consumer that takes nothing until it is full, and
    /// then for `wait` cycles more.
    pub fn flood(&self, wait: u32) -> Scenario {
        let frames = 2 * self.bounds.in_flight + 8;
        let filling = frames * self.bounds.worst_cycles + self.bounds.worst_latency;
        let episode = Episode {
            first_stall: wait.saturating_add(filling as u32),
            ready_after_valid: true,
            ..Episode::steady(self.frames.frames(0..frames))
        };
        Scenario::new(1, vec![episode])
    }

    /// A stall of `wait` cycles with the core full, and one with a single word in it. The first
    /// frame can enter only `start` cycles after a reset.
    pub fn long_stalls(&self, wait: u32, start: u64) -> [Scenario; 2] {
        let wait = wait.saturating_add(start as u32);
        let first_stall = wait.saturating_add(2 * self.scale().latency);
        let single = Episode { first_stall, ..Episode::steady(self.frames.frames(3..4)) };
        [self.flood(wait), Scenario::new(2, vec![single])]
    }

    /// A core that is left empty for `wait` cycles: after its reset, and between two frames.
    pub fn long_idles(&self, wait: u32) -> [Scenario; 2] {
        let draining = 2 * self.scale().latency;
        [vec![wait], vec![0, 0, 0, 0, wait.saturating_add(draining)]].map(|gaps| {
            let episode = Episode { gaps, ..Episode::steady(self.frames.frames(3..11)) };
            Scenario::new(3, vec![episode])
        })
    }

    /// `n` is the code's length.
    pub fn long_run(&self, frames: u64, n: usize) -> LongRun {
        let most =
            (MOST_SEGMENT_CYCLES / self.bounds.worst_cycles).min(MOST_SEGMENT_LLRS / n as u64);
        let segment_frames = (frames / PATTERNS).min(most).max(1);
        LongRun { frames, segment_frames, scale: self.scale() }
    }
}

impl TimeScale {
    /// The frames with these `indices`. The numbers take turns: back to back, with idle gaps,
    /// against back-pressure, and with both.
    fn episode(
        self,
        frames: &AwkwardFrames,
        number: u64,
        indices: Range<u64>,
        rng: &mut Rng,
    ) -> Episode {
        let Self { cycles_per_frame: period, latency } = self;
        let mut episode = Episode::steady(frames.frames(indices.clone()));
        if number % 2 == 1 {
            let gap = |_| match rng.u8(..8) {
                0..3 => 0,
                3..5 => (period + rng.u32(..4)).saturating_sub(2),
                5..7 => rng.u32(..=2 * period),
                _ => rng.u32(..=latency.min(8 * period) + 4),
            };
            episode.gaps = indices.map(gap).collect();
        }
        if number % 4 >= 2 {
            // Long stalls fill the output queue; short ones try its handshake.
            let long = number % PATTERNS == 2 || number % PATTERNS == 7;
            episode.stall_percent = if long { 60 } else { rng.u8(20..=90) };
            episode.stall_cycles = if long { 3 * latency } else { rng.u32(1..=period) };
            episode.stall_seed = rng.u32(..);
        }
        episode.ready_after_valid = number % PATTERNS == 4;
        episode
    }
}

impl LongRun {
    /// Each segment with the indices of its frames. All but the first go on from the one before.
    /// A shorter run is the start of a longer one, to the cycle.
    pub fn segments(
        self,
        frames: &AwkwardFrames,
    ) -> impl Iterator<Item = (Range<u64>, Scenario)> + Send {
        (0..self.frames.div_ceil(self.segment_frames)).map(move |number| {
            let whole = number * self.segment_frames..(number + 1) * self.segment_frames;
            let kept = whole.start..whole.end.min(self.frames);
            let mut rng = frames.random(LONG_RUN_STREAM, number);
            let mut episode = self.scale.episode(frames, number, whole, &mut rng);
            let n = episode.llrs.len() / self.segment_frames as usize;
            episode.keep_frames((kept.end - kept.start) as usize, n);
            episode.reset_cycles = (number > 0).then_some(0);
            (kept, Scenario::new(rng.u32(..), vec![episode]))
        })
    }

    /// Whether `regress` could have written it, for frames of `n` LLRs.
    pub fn is_valid(&self, n: usize) -> bool {
        let TimeScale { cycles_per_frame, latency } = self.scale;
        (1..=codes::channel::MAX_FRAMES).contains(&self.frames)
            && (1..=MOST_SEGMENT_LLRS / n as u64).contains(&self.segment_frames)
            && [cycles_per_frame, latency].iter().all(|cycles| (1..1 << 28).contains(cycles))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use decoders::testing::decoder;
    use system::{json, short_digest};

    fn episodes(frames: u64) -> Vec<Episode> {
        let scale = TimeScale { cycles_per_frame: 8, latency: 30 };
        let run = LongRun { frames, segment_frames: 10, scale };
        let awkward = decoder("--code 4,2").awkward_frames(5);
        run.segments(&awkward).flat_map(|(_, scenario)| scenario.episodes).collect()
    }

    #[test]
    fn a_long_run_has_one_reset_and_can_be_cut_anywhere() {
        let (mut whole, cut) = (episodes(80), episodes(73));
        assert_eq!(whole.iter().filter(|episode| episode.has_reset()).count(), 1);
        assert_eq!(cut.iter().map(|episode| episode.llrs.len()).sum::<usize>(), 73 * 16);
        whole[7].keep_frames(3, 16);
        assert_eq!(json(&whole), json(&cut));
    }

    #[test]
    fn a_stored_long_run_keeps_its_frames_and_timing() {
        assert_eq!(short_digest([json(&episodes(80)).as_bytes()]), 14_915_269_711_723_386_028);
    }
}
