use proptest::prelude::*;

use crate::strategies::{quick_codes, seeded};
use crate::testing::{assert_error_rate, assert_paths_agree, decoder, words};

#[test]
fn has_its_known_error_rate() {
    assert_error_rate("--code 7,2 --decoder hd-ipa", 2.0, 0.19767);
    assert_error_rate("--code 6,3 --decoder hd-ipa", 3.5, 0.28320);
}

proptest! {
    #![proptest_config(seeded(20))]

    #[test]
    fn every_path_equals_the_plain_model(code in quick_codes(), iterations in 1..4, seed: u64) {
        let flags = format!("--code {code} --decoder hd-ipa --quant hard --iterations {iterations}");
        assert_paths_agree(&decoder(&flags), 20, seed);
    }
}

#[test]
fn hard_decisions_give_the_words_of_floating_point() {
    for (code, iterations) in [("7,2", 2), ("7,2", 4), ("6,3", 2), ("5,4", 1), ("8,2", 3)] {
        let [(hard, sent), (float, _)] = ["hard", "float"].map(|quant| {
            let flags = format!("--code {code} --iterations {iterations} --quant {quant}");
            let decoder = decoder(&format!("{flags} --decoder hd-ipa"));
            let (frames, sent) = decoder.typical_frames(Some(1.0)).frames(0..200);
            (words(&decoder, &frames), sent)
        });
        assert!(hard == float && hard != sent, "{code}");
    }
}

#[test]
fn the_fully_parallel_cores_are_no_slower_than_the_papers() {
    for (flags, published) in [("--code 7,2 --pus 128", 15), ("--code 6,3 --pus 2048", 26)] {
        let core = decoder(&format!("{flags} --decoder hd-ipa --iterations 2")).core().unwrap();
        assert!(core.check_buildable().is_ok());
        assert!(core.exact_timing.unwrap().bounds().worst_latency <= published, "{flags}");
    }
}
