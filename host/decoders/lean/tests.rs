use proptest::prelude::*;

use crate::interface::Schedule;
use crate::strategies::{quants, quick_codes, seeded};
use crate::testing::{assert_paths_agree, decoder};

proptest! {
    #![proptest_config(seeded(120))]

    #[test]
    fn every_path_equals_the_plain_model(code in quick_codes(), quant in quants(), iterations in 1..5u32, frames in 1..150u64, seed: u64) {
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut counts = || (0..code.r() - 1).map(|level| 1 << rng.u32(2..=code.m() - level)).collect();
        let schedule = Schedule((0..iterations).map(|_| counts()).collect());
        assert_paths_agree(&decoder(&format!("--code {code} --decoder lean --quant {quant} --schedule {schedule}")), frames, seed);
    }
}

#[test]
fn the_largest_values_overflow_no_path() {
    assert_paths_agree(&decoder("--code 8,2 --decoder lean --quant 8:0 --schedule 256"), 24, 0);
}
