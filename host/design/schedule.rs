//! How many directions each iteration takes at each level.

use std::fmt;
use std::str::FromStr;

use crate::code::Code;
use crate::error::{Error, Result, refuse};

pub(crate) const MAX_ITERATIONS: usize = 8;

/// For each iteration, the number of directions at each level, outermost first. It is written
/// `64,16,16` for an order-2 code and `32x16,8x8` for order 3.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct Schedule(Vec<Vec<usize>>);

impl Schedule {
    /// Every direction in every iteration, as `ipa` takes them.
    pub(crate) fn full(code: Code, iterations: usize) -> Self {
        Self(vec![lengths(code).collect(); iterations])
    }

    /// The lean decoder's default for `code`: half the directions (a quarter at inner levels),
    /// then an eighth twice. Short second-order codes start with all, as half would cost FER.
    pub fn lean(code: Code) -> Self {
        let share = |outer: usize, inner: usize| {
            let divisors = std::iter::once(outer).chain(std::iter::repeat(inner));
            lengths(code).zip(divisors).map(|(length, divisor)| (length / divisor).max(4)).collect()
        };
        let first = if code.r() == 2 && code.m() <= 5 { 1 } else { 2 };
        Self(vec![share(first, 4), share(8, 8), share(8, 8)])
    }

    pub(crate) fn check(&self, code: Code) -> Result<()> {
        let fits = |(&count, length): (&usize, usize)| {
            count.is_power_of_two() && (4..=length).contains(&count)
        };
        let valid = |counts: &Vec<usize>| {
            counts.len() == lengths(code).count() && counts.iter().zip(lengths(code)).all(fits)
        };
        if !(1..=MAX_ITERATIONS).contains(&self.0.len()) || !self.0.iter().all(valid) {
            refuse!(
                "the schedule {self} does not suit {code}: give 1 to {MAX_ITERATIONS} iterations, \
                 each like {} or smaller, in powers of two from 4",
                Self::full(code, 1)
            );
        }
        Ok(())
    }

    /// Cut short, or with its last iteration repeated.
    pub(crate) fn resized(mut self, iterations: usize) -> Self {
        let last = self.0.last().cloned().unwrap_or_default();
        self.0.resize(iterations, last);
        self
    }

    pub(crate) fn iterations(&self) -> &[Vec<usize>] {
        &self.0
    }

    /// First-order decodes in each iteration.
    pub(crate) fn work(&self) -> impl Iterator<Item = u64> {
        self.0.iter().map(|counts| counts.iter().map(|&count| count as u64).product())
    }

    /// The hex digits of the Verilog parameter SCHEDULE, most significant first.
    pub(crate) fn digits(&self) -> impl Iterator<Item = u32> {
        self.0.iter().flatten().map(|count| count.ilog2())
    }

    /// The inverse of [`Self::digits`].
    pub(crate) fn from_digits(code: Code, digits: &[u8]) -> Self {
        let counts = |digits: &[u8]| digits.iter().map(|digit| 1 << digit).collect();
        Self(digits.chunks(lengths(code).count()).map(counts).collect())
    }
}

/// The frame length at each level that projects.
fn lengths(code: Code) -> impl Iterator<Item = usize> {
    (0..code.r() - 1).map(move |level| code.n() >> level)
}

impl fmt::Display for Schedule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let iteration =
            |counts: &Vec<usize>| counts.iter().map(usize::to_string).collect::<Vec<_>>().join("x");
        f.write_str(&self.0.iter().map(iteration).collect::<Vec<_>>().join(","))
    }
}

impl FromStr for Schedule {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let iteration =
            |text: &str| text.split(['x', '×']).map(|count| count.trim().parse()).collect();
        match text.split(',').map(iteration).collect() {
            Ok(iterations) => Ok(Self(iterations)),
            Err(_) => refuse!("`{text}` is not a schedule: write it as 64,16,16 or 32x16,8x8"),
        }
    }
}

crate::serde_as_text!(Schedule);
