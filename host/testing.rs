//! Helpers for the unit tests.

use crate::code::{Code, Word};
use crate::design::{Decoder, Options, Pipeline};

pub fn all_codes() -> impl Iterator<Item = Code> {
    (3..=8).flat_map(|m| (2..m).map(move |r| Code::new(m, r).unwrap()))
}

pub fn random_word(rng: &mut fastrand::Rng, length: usize) -> Word {
    (0..length).map(|_| rng.bool()).collect()
}

pub fn decoder(flags: &str) -> Decoder {
    Options::from_flags(flags).unwrap().resolve(Pipeline::Shallow).unwrap()
}

/// A fixed seed, so that a property test does the same on every run.
pub fn seeded(cases: u32) -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(1);
    proptest::test_runner::Config {
        cases,
        rng_seed,
        failure_persistence: None,
        ..Default::default()
    }
}
