//! Goes through the patterns of a claim, each in the cheapest way that settles it.

use std::sync::atomic::{AtomicUsize, Ordering};

use super::circuit::{Cone, Input, LANES, Lanes};
use super::claims::Claim;
use super::linearity::{Tracer, ignores_message};
use super::solver::{Solution, solve};
use crate::regress::Patterns;
use codes::{BitMatrix, Bits, Code};
use system::Cancel;
use system::error::{Error, Result, refuse};
use system::pool::pipeline;

/// Patterns times gates, each of which is some minutes: where one pass takes many patterns, and where
/// it takes one.
const MOST_WORK_SIDE_BY_SIDE: f64 = 5e13;
const MOST_WORK_ONE_BY_ONE: f64 = 2e11;
/// Gates times message bits, for the memory that a thread may need.
const MOST_TRACED_BITS: usize = 1 << 32;
/// Once so many patterns have been left open, the rest are not tried.
const MOST_OPEN: usize = 8;

/// A message and errors for which the circuit says that the core fails.
pub(super) struct Counterexample {
    /// One row.
    pub message: BitMatrix,
    pub errors: Vec<usize>,
}

/// What has come of some patterns.
#[derive(Default)]
struct Findings {
    by_linearity: u64,
    by_solver: u64,
    counterexamples: Vec<Counterexample>,
    given_up: usize,
}

pub(super) struct Search<'a> {
    /// Its output is 1 where the core fails.
    breach: Cone,
    ignores_message: bool,
    code: &'a Code,
    cancel: &'a Cancel,
}

impl<'a> Search<'a> {
    pub fn new(breach: Cone, claim: &Claim, code: &'a Code, cancel: &'a Cancel) -> Result<Self> {
        let gates = breach.gates.len();
        if gates * code.k() > MOST_TRACED_BITS {
            refuse!("its {gates} gates are too many for a message of {} bits", code.k());
        }
        let ignores_message = ignores_message(&breach, code.k());
        let most = if ignores_message { MOST_WORK_SIDE_BY_SIDE } else { MOST_WORK_ONE_BY_ONE };
        if claim.patterns as f64 * gates as f64 > most {
            refuse!(
                "its {} patterns of {} errors are too many for its {gates} gates. To prove less, set \
                 `corrects` and `detects` below that",
                claim.patterns,
                claim.errors
            );
        }
        Ok(Self { breach, ignores_message, code, cancel })
    }

    /// Counts the proved patterns in `claim`, until `confirm` makes something of a counterexample.
    pub fn run<T>(
        &self,
        claim: &mut Claim,
        threads: usize,
        mut confirm: impl FnMut(Counterexample) -> Result<Option<T>>,
        mut progress: impl FnMut(&Claim),
    ) -> Result<Option<T>> {
        let mut patterns = Patterns::exhaustive(self.code).all(claim.errors);
        let size = if self.ignores_message { 16 * LANES } else { 16 };
        let batches = std::iter::from_fn(|| {
            let batch = Vec::from_iter(patterns.by_ref().take(size));
            (!batch.is_empty()).then_some(Ok(batch))
        });
        let mut tracers = Vec::from_iter((0..threads).map(|_| Tracer::new(self.code.k())));
        let (mut confirmed, open) = (None, AtomicUsize::new(0));
        let is_over = || open.load(Ordering::Relaxed) >= MOST_OPEN;
        let examine =
            |tracer: &mut Tracer, batch: Vec<Vec<usize>>| self.examine(tracer, batch, is_over);
        let outcome = pipeline(batches, &mut tracers, examine, |found| {
            claim.by_linearity += found.by_linearity;
            claim.by_solver += found.by_solver;
            progress(claim);
            open.fetch_add(found.given_up + found.counterexamples.len(), Ordering::Relaxed);
            for counterexample in found.counterexamples {
                confirmed = confirm(counterexample)?;
                if confirmed.is_some() {
                    open.store(MOST_OPEN, Ordering::Relaxed);
                    break;
                }
            }
            if is_over() { Err(Error::Cancelled) } else { Ok(()) }
        });
        if is_over() { self.cancel.check().map(|()| confirmed) } else { outcome.map(|()| None) }
    }

    fn examine(
        &self,
        tracer: &mut Tracer,
        batch: Vec<Vec<usize>>,
        is_over: impl Fn() -> bool,
    ) -> Result<Findings> {
        let (mut found, k) = (Findings::default(), self.code.k());
        if self.ignores_message {
            let mut values = Vec::new();
            for patterns in batch.chunks(LANES) {
                self.cancel.check()?;
                let failing = self.failing_side_by_side(patterns, &mut values);
                found.by_linearity += (patterns.len() - failing.len()) as u64;
                let with_zeros = |at: usize| Counterexample {
                    message: BitMatrix::zeros(1, k),
                    errors: patterns[at].clone(),
                };
                found.counterexamples.extend(failing.into_iter().map(with_zeros));
            }
            found.counterexamples.truncate(MOST_OPEN);
            return Ok(found);
        }
        for errors in batch.into_iter().take_while(|_| !is_over()) {
            self.cancel.check()?;
            match tracer.residue(&self.breach, &errors).map(|rest| solve(&rest, self.cancel)) {
                None => found.by_linearity += 1,
                Some(Solution::Never) => found.by_solver += 1,
                Some(Solution::With(ones)) => {
                    let message = BitMatrix::from_fn(1, k, |_, bit| {
                        ones.contains(&Input::Message(bit as u32))
                    });
                    found.counterexamples.push(Counterexample { message, errors });
                }
                Some(Solution::GaveUp) => found.given_up += 1,
            }
            if found.given_up + found.counterexamples.len() >= MOST_OPEN {
                break;
            }
        }
        Ok(found)
    }

    /// The indices of those of `patterns` on which the core fails with a message of zeros.
    fn failing_side_by_side(&self, patterns: &[Vec<usize>], values: &mut Vec<Lanes>) -> Vec<usize> {
        let mut errors = vec![[0; LANES / 64]; self.code.n()];
        for (lane, positions) in patterns.iter().enumerate() {
            positions.iter().for_each(|&position| errors[position][lane / 64] |= 1 << (lane % 64));
        }
        let input = |input| match input {
            Input::Error(position) => Lanes::from_array(errors[position as usize]),
            _ => Lanes::ZERO,
        };
        let output = self.breach.simulate(input, values).to_array();
        Bits::new(&output, LANES).ones().filter(|&lane| lane < patterns.len()).collect()
    }
}
