//! How many directions each iteration takes at each level.

use crate::common::cascade::lengths;
use crate::common::check_iterations;
use crate::interface::Schedule;
use codes::ReedMuller;
use system::error::{Result, refuse};

impl Schedule {
    /// The lean decoder's default for `code`: half the directions (a quarter at inner levels),
    /// then an eighth twice. Short second-order codes start with all, as half would cost FER.
    pub(super) fn lean(code: ReedMuller) -> Self {
        let share = |outer: usize, inner: usize| {
            let divisors = std::iter::once(outer).chain(std::iter::repeat(inner));
            lengths(code)
                .into_iter()
                .zip(divisors)
                .map(|(length, divisor)| (length / divisor).max(4))
                .collect()
        };
        let first = if code.r() == 2 && code.m() <= 5 { 1 } else { 2 };
        Self(vec![share(first, 4), share(8, 8), share(8, 8)])
    }

    pub(super) fn check(&self, code: ReedMuller) -> Result<()> {
        let fits = |(&count, length): (&usize, usize)| {
            count.is_power_of_two() && (4..=length).contains(&count)
        };
        let valid = |counts: &Vec<usize>| {
            counts.len() == lengths(code).len() && counts.iter().zip(lengths(code)).all(fits)
        };
        if check_iterations(self.0.len()).is_err() || !self.0.iter().all(valid) {
            refuse!(
                "the schedule {self} does not suit {code}: give 1 to 8 iterations, \
                 each like {} or smaller, in powers of two from 4",
                Self(vec![lengths(code)])
            );
        }
        Ok(())
    }

    /// Cut short, or with its last iteration repeated.
    pub(super) fn resized(mut self, iterations: usize) -> Self {
        let last = self.0.last().cloned().unwrap_or_default();
        self.0.resize(iterations, last);
        self
    }

    /// The hex digits of the Verilog parameter SCHEDULE, most significant first.
    pub(super) fn digits(&self) -> String {
        self.0.iter().flatten().map(|count| count.ilog2().to_string()).collect()
    }
}
