//! What the property tests of the decoders draw from.

use proptest::prelude::*;

use codes::{Quant, ReedMuller};

/// Those whose plain models take little time.
pub fn quick_codes() -> impl Strategy<Value = ReedMuller> {
    let quick = [(3, 2), (4, 2), (4, 3), (5, 2), (5, 3), (5, 4), (6, 2), (6, 3), (7, 2), (8, 2)];
    proptest::sample::select(quick.map(|(m, r)| ReedMuller::new(m, r).unwrap()).to_vec())
}

pub fn quants() -> impl Strategy<Value = Quant> {
    (3..=8u32).prop_map(|width| Quant::new(3, width - 3).unwrap())
}

/// A fixed seed, so that a property test does the same on every run.
pub fn seeded(cases: u32) -> ProptestConfig {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(1);
    ProptestConfig { cases, rng_seed, failure_persistence: None, ..Default::default() }
}
