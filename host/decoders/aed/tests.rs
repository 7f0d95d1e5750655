use crate::interface::Frames;
use crate::testing::*;
use codes::ReedMuller;

#[test]
fn every_code_gives_codewords() {
    for code in ReedMuller::all() {
        let decoder = decoder(&format!("--code {code} --decoder aed --quant 8:0"));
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
