//! Everything that decides a fixed-point decoder's output.

use super::schedule::MAX_ITERATIONS;
use super::{Quant, Schedule};
use crate::code::Code;
use crate::error::{Error, refuse};

/// A fixed-point decoder's arithmetic: all that decides its output, and nothing of its speed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Arithmetic {
    pub(crate) code: Code,
    pub(crate) quant: Quant,
    pub(crate) lean: bool,
    pub(crate) schedule: Schedule,
}

impl Arithmetic {
    /// The paper's decoder, with 1 to 8 iterations.
    pub fn ipa(code: Code, quant: Quant, iterations: usize) -> Result<Self, Error> {
        check_iterations(iterations)?;
        Ok(Self { code, quant, lean: false, schedule: Schedule::full(code, iterations) })
    }

    /// The lean decoder. [`Schedule::lean`] gives the default schedule.
    pub fn lean(code: Code, quant: Quant, schedule: Schedule) -> Result<Self, Error> {
        schedule.check(code)?;
        Ok(Self { code, quant, lean: true, schedule })
    }

    pub(crate) fn iterations(&self) -> usize {
        self.schedule.iterations().len()
    }

    pub(crate) fn name(&self) -> &'static str {
        if self.lean { "lean" } else { "ipa" }
    }
}

pub(super) fn check_iterations(iterations: usize) -> Result<(), Error> {
    if !(1..=MAX_ITERATIONS).contains(&iterations) {
        refuse!("{iterations} iterations are not supported: choose 1 to {MAX_ITERATIONS}");
    }
    Ok(())
}
