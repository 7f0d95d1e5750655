use proptest::prelude::*;

use crate::interface::Frames;
use crate::strategies::{quants, quick_codes, seeded};
use crate::testing::*;

proptest! {
    #![proptest_config(seeded(120))]

    #[test]
    fn every_path_equals_the_plain_model(code in quick_codes(), quant in quants(), iterations in 1..4usize, frames in 1..80u64, seed: u64) {
        assert_paths_agree(&decoder(&format!("--code {code} --quant {quant} --iterations {iterations}")), frames, seed);
    }
}

#[test]
fn the_largest_values_overflow_no_path() {
    assert_paths_agree(&decoder("--code 8,2 --quant 8:0 --iterations 1"), 24, 0);
}

#[test]
fn floating_point_has_the_published_error_rates() {
    assert_error_rate("--code 7,2 --quant float", 1.5, 0.03383);
    assert_error_rate("--code 7,2 --rule tanh --iterations 4", 1.5, 0.02607);
}

#[test]
fn every_path_reproduces_the_independent_vectors() {
    for (m, r) in [(3, 2), (4, 2), (5, 2), (5, 3), (5, 4), (6, 3), (7, 2)] {
        let stem = format!("{}/../../tests/data/vectors/rm_{m}_{r}", env!("CARGO_MANIFEST_DIR"));
        let read = |end| std::fs::read_to_string(format!("{stem}.{end}")).unwrap();
        let numbers =
            |end| Vec::<i8>::from_iter(read(end).split_whitespace().map(|it| it.parse().unwrap()));
        let decoder = decoder(&format!("--code {m},{r}"));
        for decoded in on_every_path(&decoder, &Frames::Quantised(numbers("llr.txt"))) {
            let first_iteration: Vec<i8> =
                decoded.soft.chunks(1 << m).step_by(2).flatten().copied().collect();
            assert_eq!(first_iteration, numbers("iter1.txt"));
            let words: Vec<String> = decoded.words.iter().map(|word| word.to_hex()).collect();
            assert_eq!(words, read("expected.hex").lines().collect::<Vec<_>>());
        }
    }
}
