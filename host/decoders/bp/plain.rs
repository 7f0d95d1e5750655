//! The model as a textbook has it, one frame at a time.

use super::{Bp, CheckRule};
use crate::interface::{Decoded, Engine, Frames};
use codes::{BitMatrix, ParityChecks};
use system::Cancel;
use system::error::Result;

impl<R: CheckRule> Engine for Bp<R> {
    fn decode(&mut self, frames: &Frames) -> Result<Decoded> {
        let (ParityChecks { matrix, sent, .. }, n) = (self.checks(), self.code.n());
        let mut words = BitMatrix::new(n);
        for frame in 0..self.count(frames) {
            let mut beliefs = vec![R::UNKNOWN; matrix.columns()];
            for (&column, belief) in
                sent.iter().zip(self.rule.beliefs(frames, frame * n..(frame + 1) * n))
            {
                beliefs[column] = belief;
            }
            let fresh = |check: &Vec<u32>| vec![R::Edge::default(); check.len()];
            let mut edges = Vec::from_iter(matrix.rows().iter().map(fresh));
            for _ in 0..self.iterations {
                self.cancel.check()?;
                for (check, edges) in matrix.rows().iter().zip(&mut edges) {
                    self.rule.update(check, &mut beliefs, edges);
                }
                let ones = |check: &Vec<u32>| {
                    check.iter().filter(|&&it| R::is_one(beliefs[it as usize])).count()
                };
                if matrix.rows().iter().all(|check| ones(check) % 2 == 0) {
                    break;
                }
            }
            words.push_bits(sent.iter().map(|&column| R::is_one(beliefs[column])));
        }
        Ok(words.into())
    }

    fn cancel_with(&mut self, cancel: &Cancel) {
        self.cancel = cancel.clone();
    }
}
