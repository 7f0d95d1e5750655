//! The model with a frame in each lane of 16 bits.

use super::Viterbi;
use crate::common::simd::{Lanes, MOST_WIDE_LANES, Vectorised};
use crate::interface::{Decoded, Engine, Frames};
use codes::BitMatrix;
use system::Cancel;
use system::error::Result;

/// The cost of starting in a wrong state. It is more than the 10 steps of 8 outputs that reach any
/// state can save, and leaves room for as much again.
const WRONG_START: i16 = 10 * 8 * 128 + 1;
/// The choices of up to this many states share a lane.
const CHOICES_IN_A_LANE: usize = 16;

struct Fast<L> {
    viterbi: Viterbi,
    lanes: L,
    /// By step, group of states and lane. A group's first state is in its top bit.
    choices: Vec<i16>,
}

impl Vectorised for Viterbi {
    fn fast<L: Lanes>(&self, lanes: L) -> Box<dyn Engine> {
        Box::new(Fast { viterbi: self.clone(), lanes, choices: Vec::new() })
    }
}

impl<L: Lanes> Fast<L> {
    const LANES: usize = L::COUNT / 2;

    fn group(&self) -> usize {
        CHOICES_IN_A_LANE.min(self.viterbi.branches.len() / 4)
    }

    /// Fills `choices` for up to `LANES` frames, and returns the last costs.
    #[inline(always)]
    fn forward(&mut self, frames: &[i8]) -> Vec<L::Wide> {
        let (group, Self { viterbi, lanes, choices }) = (self.group(), self);
        let (lanes, trellis, zero) = (*lanes, viterbi.trellis(), lanes.splat_wide(0));
        let (states, outputs) = (1 << trellis.memory, trellis.outputs());
        let step_length = states / group * Self::LANES;
        choices.resize(viterbi.steps.len() * step_length, 0);
        let mut llrs = vec![0; viterbi.code.n() * Self::LANES];
        for (lane, frame) in frames.chunks_exact(viterbi.code.n()).enumerate() {
            for (position, &llr) in llrs.chunks_exact_mut(Self::LANES).zip(frame) {
                position[lane] = llr.into();
            }
        }

        let mut costs =
            vec![lanes.splat_wide(if trellis.is_tail_biting { 0 } else { WRONG_START }); states];
        costs[0] = zero;
        let (mut next, mut branch_costs) = (costs.clone(), [zero; 256]);
        for (&step, choices) in viterbi.steps.iter().zip(choices.chunks_exact_mut(step_length)) {
            // Taking the cost of state 0 from every branch keeps all the costs near zero.
            branch_costs[0] = lanes.sub_wide(zero, costs[0]);
            for output in 0..outputs {
                let llr = lanes.load_wide(&llrs[(step * outputs + output) * Self::LANES..]);
                for branch in 0..1 << output {
                    branch_costs[1 << output | branch] = lanes.add_wide(branch_costs[branch], llr);
                }
            }
            for index in 0..states / group {
                let earlier =
                    costs[(2 * group * index) & (states - 1)..][..2 * group].as_chunks::<2>().0;
                let branches =
                    viterbi.branches[2 * group * index..][..2 * group].as_chunks::<2>().0;
                let mut chosen = zero;
                for ((cost, earlier), branches) in
                    next[group * index..][..group].iter_mut().zip(earlier).zip(branches)
                {
                    let a = lanes.add_wide(earlier[0], branch_costs[usize::from(branches[0])]);
                    let b = lanes.add_wide(earlier[1], branch_costs[usize::from(branches[1])]);
                    *cost = lanes.min_wide(a, b);
                    let all_ones_if_b = lanes.shift_right_wide(lanes.sub_wide(b, a), 15);
                    chosen = lanes.sub_wide(lanes.add_wide(chosen, chosen), all_ones_if_b);
                }
                lanes.store_wide(chosen, &mut choices[index * Self::LANES..]);
            }
            std::mem::swap(&mut costs, &mut next);
        }
        costs
    }

    /// The messages of `count` frames. The lanes go back side by side, since each waits on its own loads.
    #[inline(always)]
    fn trace_back(&self, costs: &[L::Wide], count: usize) -> BitMatrix {
        let (viterbi, group, states) = (&self.viterbi, self.group(), costs.len());
        let (mut ends, mut least) = ([0; MOST_WIDE_LANES], [i16::MAX; MOST_WIDE_LANES]);
        for (state, &cost) in costs.iter().enumerate().filter(|_| viterbi.trellis().is_tail_biting)
        {
            let mut all = [0; MOST_WIDE_LANES];
            self.lanes.store_wide(cost, &mut all);
            for lane in 0..count {
                if all[lane] < least[lane] {
                    (ends[lane], least[lane]) = (state, all[lane]);
                }
            }
        }
        let (mut inputs, group_bits, memory) =
            (vec![0; viterbi.steps.len()], group.ilog2(), states.ilog2());
        for (input, choices) in
            inputs.iter_mut().zip(self.choices.chunks_exact(states / group * Self::LANES)).rev()
        {
            for (lane, state) in ends[..Self::LANES].iter_mut().enumerate() {
                *input |= (*state as u64 >> (memory - 1)) << lane;
                let chosen = choices[(*state >> group_bits) * Self::LANES + lane] as usize;
                *state = (2 * *state + (chosen >> (!*state & (group - 1)) & 1)) & (states - 1);
            }
        }
        BitMatrix::from_slices(&inputs[viterbi.message.clone()], count)
    }
}

impl<L: Lanes> Engine for Fast<L> {
    fn decode(&mut self, frames: &Frames) -> Result<Decoded> {
        let (code, lanes) = (self.viterbi.code.clone(), self.lanes);
        let mut messages = BitMatrix::new(code.k());
        for frames in frames.quantised().chunks(Self::LANES * code.n()) {
            self.viterbi.cancel.check()?;
            messages.append(&lanes.enter(
                #[inline(always)]
                || {
                    let costs = self.forward(frames);
                    self.trace_back(&costs, frames.len() / code.n())
                },
            ));
        }
        Ok(code.codewords(&messages).into())
    }

    fn cancel_with(&mut self, cancel: &Cancel) {
        self.viterbi.cancel_with(cancel);
    }
}
