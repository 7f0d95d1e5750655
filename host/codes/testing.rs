//! Helpers for the tests of this crate and of those above it.

use crate::{ReedMuller, Word};

pub fn all_codes() -> impl Iterator<Item = ReedMuller> {
    (3..=8).flat_map(|m| (1..m).map(move |r| ReedMuller::new(m, r).unwrap()))
}

pub fn random_word(rng: &mut fastrand::Rng, length: usize) -> Word {
    (0..length).map(|_| rng.bool()).collect()
}
