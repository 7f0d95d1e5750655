//! One frame's decoding: which information sets are tried, and how far each is searched.

use super::basis::{Basis, prefer};
use super::search::Search;
use crate::interface::{Decoded, Engine};
use codes::{BitMatrix, Code, Frames};
use system::Cancel;
use system::error::Result;

/// An infinite LLR counts as this, so that the sum over a frame stays finite.
const GREATEST_MAGNITUDE: f32 = 1e30;
/// An order with no more patterns than this is searched without skipping any that could win. That
/// keeps short codes exact, and finds the near neighbours in a code of small distance.
const MOST_EXACT_PATTERNS: f64 = 4096.0;
/// Hard decisions are tried in many information sets, with up to this many flips in each.
const HARD_ORDER: usize = 2;
const MOST_HARD_SETS: usize = 1024;
/// They are tried until a nearer word would have been missed with no more than this chance.
const HARD_MISS_CHANCE: f64 = 1e-6;

pub(super) struct OsdEngine<const LIMBS: usize> {
    n: usize,
    k: usize,
    order: usize,
    first_basis: Basis,
    basis: Basis,
    search: Search<LIMBS>,
    magnitudes: Vec<f32>,
    reliabilities: Vec<u32>,
    cancel: Cancel,
}

impl<const LIMBS: usize> OsdEngine<LIMBS> {
    pub fn new(code: &Code, order: usize) -> Self {
        let (n, basis) = (code.n(), Basis::new(code));
        Self {
            n,
            k: code.k(),
            order,
            first_basis: basis.clone(),
            basis,
            search: Search::new(),
            magnitudes: vec![0.0; n],
            reliabilities: vec![0; n],
            cancel: Cancel::default(),
        }
    }

    /// The positions in which the result differs from the signs of `llrs`, and whether the search
    /// came to its end before the work ran out.
    fn errors(&mut self, llrs: &[f32]) -> (&[usize], bool) {
        if self.basis.restart(&self.first_basis, llrs) {
            return (&[], true);
        }
        for (magnitude, llr) in self.magnitudes.iter_mut().zip(llrs) {
            *magnitude = llr.abs().min(GREATEST_MAGNITUDE);
        }
        self.search.start_frame();
        let is_hard = self.magnitudes.iter().all(|&it| it == self.magnitudes[0]);
        let is_finished = if is_hard && self.order < self.k {
            self.search_random_sets()
        } else {
            self.search_most_reliable_set();
            !self.search.is_out_of_work()
        };
        (&self.search.best_errors, is_finished)
    }

    fn search_most_reliable_set(&mut self) {
        for (reliability, magnitude) in self.reliabilities.iter_mut().zip(&self.magnitudes) {
            *reliability = magnitude.to_bits();
        }
        prefer(&mut self.basis, &self.reliabilities);
        self.search.start_basis(&self.basis, &self.magnitudes);
        let (mut patterns, mut allowance) = (1.0, None);
        for order in 1..=self.order {
            if !self.search.could_improve(order) {
                break;
            }
            patterns *= (self.k + 1 - order) as f64 / order as f64;
            if patterns > MOST_EXACT_PATTERNS && self.order < self.k && allowance.is_none() {
                allowance = Some(self.allowance_for_checks());
            }
            self.search.try_order(order, allowance.unwrap_or(0.0));
        }
    }

    /// Even the word that was sent disagrees with some of the check positions, so a pattern whose
    /// flips alone cost nearly as much as the best word will hardly win. This estimates what those
    /// positions cost as a share of their total magnitude, which needs neither the noise level nor
    /// the LLRs' scale. The median stands in for the mean, since a few may be known for certain.
    ///
    /// A code of lower rate works in more noise, so its share is larger. The constants were tuned
    /// on BCH, Reed-Muller and polar codes of about 128 bits: at rate 1/2, a share of 0.10 adds up
    /// to a tenth to the errors, and one of 0.13 can double them.
    fn allowance_for_checks(&mut self) -> f32 {
        let checks = self.basis.checks.iter().map(|&position| self.magnitudes[position].to_bits());
        self.reliabilities.iter_mut().zip(checks).for_each(|(to, from)| *to = from);
        let count = self.n - self.k;
        let median = f32::from_bits(*self.reliabilities[..count].select_nth_unstable(count / 2).1);
        let share = (0.045 * self.n as f32 / self.k as f32).min(0.2);
        share * median * count as f32
    }

    /// Among equal magnitudes no set is the most reliable, and it is far quicker to find one that
    /// holds few errors than to try many flips of one (Lee and Brickell, 1988). Every frame gets
    /// the same sequence of sets. Says whether enough of them were tried.
    fn search_random_sets(&mut self) -> bool {
        let order = self.order.min(HARD_ORDER);
        let mut random = 1u64;
        for tried in 1..=MOST_HARD_SETS {
            // Knuth's generator for MMIX, written out so that no dependency can change a result.
            self.reliabilities.fill_with(|| {
                random = random.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
                (random >> 33) as u32
            });
            prefer(&mut self.basis, &self.reliabilities);
            self.search.start_basis(&self.basis, &self.magnitudes);
            (1..=order).for_each(|order| self.search.try_order(order, 0.0));
            let nearer = self.search.best_errors.len().saturating_sub(1);
            let missed = (1.0 - self.chance_of_at_most(order, nearer)).powi(tried as i32);
            if missed <= HARD_MISS_CHANCE {
                return true;
            } else if self.search.is_out_of_work() {
                break;
            }
        }
        false
    }

    /// The chance that at most `order` of `errors` positions lie in a random set of k.
    fn chance_of_at_most(&self, order: usize, errors: usize) -> f64 {
        // The errors are placed one at a time. This is the chance of each count inside so far.
        let mut chances = [0.0; HARD_ORDER + 1];
        chances[0] = 1.0;
        for placed in 0..errors {
            let inside = |count: usize| (self.k - count) as f64 / (self.n - placed) as f64;
            for count in (0..=order).rev() {
                let from_fewer = count.checked_sub(1).map_or(0.0, |it| chances[it] * inside(it));
                chances[count] = chances[count] * (1.0 - inside(count)) + from_fewer;
            }
        }
        chances.iter().sum()
    }
}

impl<const LIMBS: usize> Engine for OsdEngine<LIMBS> {
    fn decode(&mut self, frames: &Frames) -> Result<Decoded> {
        let llrs: &Vec<f32> = match frames {
            Frames::Llrs(llrs) => llrs,
            Frames::Quantised(values) => &values.iter().map(|&value| value.into()).collect(),
        };
        let mut words = BitMatrix::zeros(llrs.len() / self.n, self.n);
        let mut out_of_work = Vec::new();
        for (row, frame) in llrs.chunks_exact(self.n).enumerate() {
            self.cancel.check()?;
            for (limb, llrs) in words.limbs_mut(row).iter_mut().zip(frame.chunks(64)) {
                *limb = llrs.iter().rfold(0, |bits, &llr| bits << 1 | u64::from(llr < 0.0));
            }
            let (errors, is_finished) = self.errors(frame);
            errors.iter().for_each(|&position| words.flip(row, position));
            out_of_work.extend((!is_finished).then_some(row));
        }
        Ok(Decoded { out_of_work, ..words.into() })
    }

    fn cancel_with(&mut self, cancel: &Cancel) {
        self.cancel = cancel.clone();
    }
}
