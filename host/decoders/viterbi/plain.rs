//! The model as a textbook has it: add, compare and select, and then trace back.

use super::Viterbi;
use crate::interface::{Decoded, Engine, Frames};
use codes::BitMatrix;
use system::Cancel;
use system::error::Result;

/// An infinite LLR counts as this, so that the small ones still count beside it.
const CERTAIN: f64 = 1e9;

impl Viterbi {
    fn message(&self, llrs: &[f64]) -> Vec<bool> {
        let trellis = self.trellis();
        let (states, outputs) = (1 << trellis.memory, trellis.outputs());
        let mut costs = vec![if trellis.is_tail_biting { 0.0 } else { f64::INFINITY }; states];
        costs[0] = 0.0;
        // For each step and state, the oldest bit of the register by which the cheapest path came.
        let mut choices = Vec::new();
        for &step in &self.steps {
            let llrs = &llrs[step * outputs..][..outputs];
            let cost_by = |register: usize| {
                let ones = (0..outputs).filter(|output| self.branches[register] >> output & 1 == 1);
                costs[register % states] + ones.map(|output| llrs[output]).sum::<f64>()
            };
            let both = (0..states).map(|state| (cost_by(2 * state), cost_by(2 * state + 1)));
            let (chosen, cheapest): (Vec<bool>, Vec<f64>) =
                both.map(|(a, b)| (b < a, a.min(b))).unzip();
            choices.push(chosen);
            costs = cheapest;
        }

        let cheapest = (0..states).min_by(|&a, &b| (costs[a] + 0.0).total_cmp(&(costs[b] + 0.0)));
        let mut state = cheapest.filter(|_| trellis.is_tail_biting).unwrap_or(0);
        let mut inputs = vec![false; choices.len()];
        for (input, chosen) in inputs.iter_mut().zip(&choices).rev() {
            *input = state >= states / 2;
            state = (2 * state + usize::from(chosen[state])) % states;
        }
        inputs[self.message.clone()].into()
    }
}

impl Engine for Viterbi {
    fn decode(&mut self, frames: &Frames) -> Result<Decoded> {
        let quantised = frames.quantised().iter().map(|&value| f64::from(value));
        let floats = frames.llrs().iter().map(|&llr| f64::from(llr).clamp(-CERTAIN, CERTAIN));
        let mut messages = BitMatrix::new(self.code.k());
        for llrs in Vec::from_iter(quantised.chain(floats)).chunks_exact(self.code.n()) {
            self.cancel.check()?;
            messages.push_bits(self.message(llrs));
        }
        Ok(self.code.codewords(&messages).into())
    }

    fn cancel_with(&mut self, cancel: &Cancel) {
        self.cancel = cancel.clone();
    }
}
