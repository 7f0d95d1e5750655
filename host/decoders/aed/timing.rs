//! The timing of rtl/aed/reedbed_aed.sv, whose constants have the same names.

use super::Aed;
use crate::interface::{Decoded, ExactTiming, FrameTimes, TimingBounds};

/// From a finished verdict to its word on the port, if no earlier word is in the way.
const REORDER_LATENCY: u64 = 3;

#[derive(Clone, Copy)]
pub(super) struct Slots {
    /// Cycles in a slot.
    round: u64,
    fewest_rounds: u64,
    most_rounds: u64,
    verdict_latency: u64,
    /// Rounds in the pipeline at once: a frame comes round again this many slots later.
    count: u64,
    pub places: u64,
}

fn plotkin_latency(m: u32, r: u32) -> u64 {
    match r {
        1 => 2 * u64::from(m) + 1,
        _ if r == m - 1 => u64::from(m) + 2,
        _ => plotkin_latency(m - 1, r - 1) + plotkin_latency(m - 1, r) + 4,
    }
}

impl Slots {
    pub fn of(aed: &Aed) -> Self {
        let (list, round) = (aed.list as u64, aed.round() as u64);
        let index_bits = u64::from(list.next_power_of_two().ilog2().max(1));
        let verdict_latency =
            2 + plotkin_latency(aed.code.m(), aed.code.r()) + index_bits + round - 1 + 3;
        let (count, most_rounds) = ((verdict_latency + 2).div_ceil(round), list.div_ceil(round));
        let places = ((count * most_rounds).min(248) + 5).next_power_of_two();
        let fewest_rounds = (aed.votes as u64).div_ceil(round).max(1);
        Self { round, fewest_rounds, most_rounds, verdict_latency, count, places }
    }

    fn latency(&self, rounds: u64) -> u64 {
        (rounds - 1) * self.count * self.round + self.verdict_latency + REORDER_LATENCY
    }
}

impl ExactTiming for Slots {
    fn bounds(&self) -> TimingBounds {
        let worst_latency = self.latency(self.most_rounds);
        TimingBounds {
            best_cycles: self.fewest_rounds * self.round,
            worst_cycles: self.most_rounds * self.round,
            best_latency: self.latency(self.fewest_rounds),
            worst_latency,
            in_flight: self.places.min(worst_latency / self.round + 2),
        }
    }

    fn frame_times(&self, decoded: &Decoded) -> Vec<FrameTimes> {
        // A frame keeps its place in the loop of slots until it is finished.
        let mut free_from = vec![0; self.count as usize];
        let mut frame_times: Vec<FrameTimes> = Vec::with_capacity(decoded.cycles.len());
        let mut slot = 0;
        for &cycles in &decoded.cycles {
            // The reorder buffer is asked a cycle ahead, and keeps one place in hand.
            let has_room = |slot: u64| {
                let asked = (slot * self.round).saturating_sub(1);
                let entered = frame_times.partition_point(|earlier| earlier.entered < asked);
                let left = frame_times.partition_point(|earlier| earlier.left < asked);
                ((entered - left) as u64) < self.places - 1
            };
            while free_from[(slot % self.count) as usize] > slot || !has_room(slot) {
                slot += 1;
            }
            let (entered, rounds) = (slot * self.round, u64::from(cycles) / self.round);
            free_from[(slot % self.count) as usize] = slot + rounds * self.count;
            let in_turn = frame_times.last().map_or(0, |last| last.left + 1);
            frame_times
                .push(FrameTimes { entered, left: in_turn.max(entered + self.latency(rounds)) });
            slot += 1;
        }
        frame_times
    }
}
