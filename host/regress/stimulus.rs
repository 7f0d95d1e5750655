//! The frames and the port timing of a regression. A seed and a number decide each scenario.

use fastrand::Rng;

use crate::channel::{Experiment, Source};
use crate::design::{Decoder, Hardware};
use crate::sim::{Episode, Scenario};

const CORNER_KINDS: u64 = 12;

pub(crate) struct Stimulus {
    hardware: Hardware,
    seed: u64,
    /// From hopeless to clean, around where the codes begin to work.
    sources: Vec<Source>,
}

impl Stimulus {
    pub fn new(hardware: &Hardware, seed: u64) -> Self {
        let experiment = Experiment::awgn(Decoder::Fixed(hardware.clone()), seed);
        let sources = [-1.0, 1.0, 2.5, 4.0].map(|ebn0_db| Source::new(&experiment, ebn0_db)).into();
        Self { hardware: hardware.clone(), seed, sources }
    }

    fn random(&self, purpose: u64, index: u64) -> Rng {
        Rng::with_seed(
            Rng::with_seed(self.seed ^ purpose << 60).u64(..) ^ Rng::with_seed(index).u64(..),
        )
    }

    /// Frames end to end. Odd ones are noisy codewords, even ones corner cases.
    pub fn frames(&self, indices: std::ops::Range<u64>) -> Vec<i8> {
        indices.flat_map(|index| self.frame(index)).collect()
    }

    fn frame(&self, index: u64) -> Vec<i8> {
        let mut rng = self.random(0, index);
        let (noisy, sent) = self.sources[rng.usize(..self.sources.len())].frames([index]);
        if index % 2 == 1 {
            return noisy.codes().to_vec();
        }
        let max = self.hardware.arithmetic.quant.max();
        let lowest = -max - 1;
        let kind = index / 2 % CORNER_KINDS;
        // Constant frames are worth sending once.
        let repeat = index / 2 >= CORNER_KINDS;
        let level = rng.i8(1..=max);
        let value = |(z, &noisy): (usize, &i8)| match kind {
            0 if !repeat => 0,
            1 if !repeat => lowest,
            2 if !repeat => max,
            0 | 3 => rng.i8(-1..=1),
            1 | 4 => rng.i8(lowest..=max),
            2 | 5 => {
                if rng.bool() {
                    level
                } else {
                    -level
                }
            }
            6 => {
                if rng.bool() {
                    max
                } else {
                    lowest
                }
            }
            7 => {
                if sent[0].bit(z) {
                    lowest
                } else {
                    max
                }
            }
            8 => {
                if sent[0].bit(z) != (rng.u8(..16) == 0) {
                    -level
                } else {
                    level
                }
            }
            9 => {
                if rng.bool() {
                    0
                } else {
                    noisy
                }
            }
            10 => {
                if rng.u8(..8) == 0 {
                    rng.i8(lowest..=max)
                } else {
                    0
                }
            }
            _ => noisy.saturating_mul(4).clamp(lowest, max),
        };
        noisy.codes().iter().enumerate().map(value).collect()
    }

    /// Scenario `number`, whose last episode decodes `frames`. They take turns: back to back,
    /// idle gaps, back-pressure, and both of those after resets in mid-frame.
    pub fn scenario(&self, number: u64, frames: std::ops::Range<u64>) -> Scenario {
        let mut rng = self.random(1, number);
        let (period, latency) =
            (self.hardware.cycles_per_frame() as u32, self.hardware.latency() as u32);
        let mut episode = Episode::steady(self.frames(frames.clone()));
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
        if number % 4 == 3 {
            let doomed = self.frames(frames.start..frames.start + self.hardware.in_flight() + 1);
            episodes.extend((0..4).map(|_| Episode {
                cut_short_at: Some(rng.u32(1..latency + 2 * period)),
                stall_seed: rng.u32(..),
                codes: doomed.clone(),
                gaps: Vec::new(),
                ..episode.clone()
            }));
        }
        episodes.push(episode);
        Scenario { power_up: rng.u32(..), episodes }
    }

    /// Enough frames back to back to show whether anything throttles the input.
    pub fn timing(&self) -> Scenario {
        Scenario {
            power_up: 0,
            episodes: vec![Episode::steady(self.frames(0..2 * self.hardware.in_flight() + 2))],
        }
    }
}
