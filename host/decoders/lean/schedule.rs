//! How many directions each iteration takes at each level.

use std::iter::{once, repeat};

use crate::common::MAX_ITERATIONS;
use crate::common::cascade::lengths;
use crate::interface::Schedule;
use codes::ReedMuller;
use system::error::{Result, refuse};

pub(super) const USUAL_ITERATIONS: usize = 3;

impl Schedule {
    /// The lean decoder's default for `code`: half the directions (a quarter at inner levels), and
    /// an eighth after that. Short second-order codes start with all, as half would cost FER.
    pub(super) fn lean(code: ReedMuller, iterations: usize) -> Self {
        let share = |outer: usize, inner: usize| {
            let levels = lengths(code).into_iter().zip(once(outer).chain(repeat(inner)));
            levels.map(|(length, divisor)| (length / divisor).max(4)).collect()
        };
        let first = if code.r() == 2 && code.m() <= 5 { 1 } else { 2 };
        Self(once(share(first, 4)).chain(repeat(share(8, 8))).take(iterations).collect())
    }

    pub(super) fn check(&self, code: ReedMuller) -> Result<()> {
        let fits = |(&count, length): (&usize, usize)| {
            count.is_power_of_two() && (4..=length).contains(&count)
        };
        let valid = |counts: &Vec<usize>| {
            counts.len() == lengths(code).len() && counts.iter().zip(lengths(code)).all(fits)
        };
        if !(1..=MAX_ITERATIONS).contains(&self.0.len()) || !self.0.iter().all(valid) {
            refuse!(
                "the schedule {self} does not suit {code}: give 1 to 8 iterations, \
                 each like {} or smaller, in powers of two from 4",
                Self(vec![lengths(code)])
            );
        }
        Ok(())
    }

    /// The hex digits of the Verilog parameter SCHEDULE, most significant first.
    pub(super) fn digits(&self) -> String {
        self.0.iter().flatten().map(|count| count.ilog2().to_string()).collect()
    }
}
