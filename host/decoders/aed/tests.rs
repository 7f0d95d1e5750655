use proptest::prelude::*;

use crate::interface::Frames;
use crate::strategies::{quants, seeded};
use crate::testing::*;
use codes::ReedMuller;

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn every_path_equals_the_plain_model(code in proptest::sample::select(ReedMuller::all().collect::<Vec<_>>()), quant in quants(), list in 1..24usize, votes in 0..9usize, frames in 1..90u64, seed: u64) {
        assert_paths_agree(&decoder(&format!("--code {code} --decoder aed --quant {quant} --list {list} --votes {}", votes.min(list))), frames, seed);
    }
}

#[test]
fn every_code_gives_codewords_and_the_largest_values_overflow_no_path() {
    for code in ReedMuller::all() {
        let decoder = decoder(&format!("--code {code} --decoder aed --quant 8:0"));
        assert_paths_agree(&decoder, 24, 0);
        let frames = Frames::Quantised(decoder.awkward_frames(1).frames(0..24));
        assert!(words(&decoder, &frames).iter().all(|it| code.contains(it.to_word())), "{code}");
    }
}

fn frames_short_of_maximum_likelihood(code: ReedMuller, flags: &str) -> usize {
    let decoder = decoder(&format!("--code {code} --decoder aed {flags}"));
    let frames = Frames::Quantised(decoder.awkward_frames(1).frames(0..200));
    short_of_maximum_likelihood(&decoder, &frames)
}

#[test]
fn order_1_and_the_parity_code_equal_brute_force() {
    for code in ReedMuller::all().filter(|code| code.r() == 1 || code.m() == 3) {
        for flags in ["", "--quant 2:1", "--quant 5:3 --list 5"] {
            assert_eq!(frames_short_of_maximum_likelihood(code, flags), 0, "{code} {flags}");
        }
    }
    let lone = frames_short_of_maximum_likelihood(ReedMuller::new(4, 2).unwrap(), "--list 1");
    assert!(lone > 0, "the test must notice a decoder that is not maximum likelihood");
}

#[test]
fn has_its_known_error_rate() {
    assert_error_rate("--code 7,2 --decoder aed", 2.0, 7.1e-3);
    assert_error_rate("--code 7,3 --decoder aed", 2.0, 1.9e-2);
}
