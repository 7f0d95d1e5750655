//! The port timing of a regression. A seed and a number decide each scenario.

use std::ops::Range;

use crate::channel::AwkwardFrames;
use crate::interface::TimingBounds;
use crate::sim::{Episode, Scenario};

const TIMING_PURPOSE: u64 = 1;

pub(super) struct Stimulus {
    pub frames: AwkwardFrames,
    pub bounds: TimingBounds,
}

impl Stimulus {
    /// Scenario `number`, whose last episode decodes `frames`. They take turns: back to back,
    /// idle gaps, back-pressure, and both of those after resets in mid-frame.
    pub fn scenario(&self, number: u64, frames: Range<u64>) -> Scenario {
        let mut rng = self.frames.random(TIMING_PURPOSE, number);
        let (period, latency) = (self.bounds.best_cycles as u32, self.bounds.worst_latency as u32);
        let mut episode = Episode::steady(self.frames.frames(frames.clone()));
        let mut episodes = Vec::new();
        if number % 2 == 1 {
            let gap = |_| match rng.u8(..8) {
                0..3 => 0,
                3..5 => (period + rng.u32(..4)).saturating_sub(2),
                5..7 => rng.u32(..=2 * period),
                _ => rng.u32(..=latency.min(8 * period) + 4),
            };
            episode.gaps = frames.clone().map(gap).collect();
        }
        if number % 4 >= 2 {
            // Long stalls fill the output queue; short ones try its handshake.
            let long = number % 8 == 2 || number % 8 == 7;
            episode.stall_percent = if long { 60 } else { rng.u8(20..=90) };
            episode.stall_cycles = if long { 3 * latency } else { rng.u32(1..=period) };
            episode.stall_seed = rng.u32(..);
        }
        episode.ready_after_valid = number % 8 == 4;
        if number % 4 == 3 {
            let doomed = self.frames.frames(frames.start..frames.start + self.bounds.in_flight + 1);
            episodes.extend((0..4).map(|_| Episode {
                cut_short_at: Some(rng.u32(1..latency + 2 * period)),
                stall_seed: rng.u32(..),
                llrs: doomed.clone(),
                gaps: Vec::new(),
                ..episode.clone()
            }));
        }
        episodes.push(episode);
        Scenario { power_up: rng.u32(..), episodes }
    }

    /// Enough frames back to back to show the core's rate, and whether anything throttles it.
    pub fn steady(&self, least_frames: u64) -> Scenario {
        let frames = (2 * self.bounds.in_flight + 2).max(least_frames);
        Scenario { power_up: 0, episodes: vec![Episode::steady(self.frames.frames(0..frames))] }
    }

    /// More frames than the core can hold, for a consumer that takes nothing until it is full.
    pub fn flood(&self) -> Scenario {
        let frames = 2 * self.bounds.in_flight + 8;
        let episode = Episode {
            first_stall: (frames * self.bounds.worst_cycles + self.bounds.worst_latency) as u32,
            ready_after_valid: true,
            ..Episode::steady(self.frames.frames(0..frames))
        };
        Scenario { power_up: 1, episodes: vec![episode] }
    }
}
