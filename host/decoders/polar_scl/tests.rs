use crate::interface::Frames;
use crate::testing::{assert_error_rate, decoder, short_of_maximum_likelihood};

#[test]
fn has_its_known_error_rate() {
    assert_error_rate("--code 7,2 --decoder polar-scl --list 16", 1.5, 0.08235);
    assert_error_rate("--code polar:128,29 --list 16 --quant 4:2", 1.5, 0.08235);
}

/// With room for every message, no path is ever dropped. Small values keep anything from saturating.
#[test]
fn a_list_of_every_message_finds_the_likeliest_word() {
    let mut rng = fastrand::Rng::with_seed(1);
    for code in ["8,4", "8,6", "16,5", "32,6", "64,3", "128,6"] {
        let decoder = decoder(&format!("--code polar:{code},crc=0 --list 64 --quant 8:0"));
        let frames = (0..50 * decoder.code().n()).map(|_| rng.i8(-2..=2)).collect();
        assert_eq!(short_of_maximum_likelihood(&decoder, &Frames::Quantised(frames)), 0, "{code}");
    }
}

#[test]
fn the_core_takes_no_more_cycles_than_the_papers() {
    for (flags, published) in [("polar:128,29 --list 32", 94), ("polar:64,42 --list 64", 95)] {
        let core = decoder(&format!("--code {flags} --quant 4:2")).core().unwrap();
        assert!(core.exact_timing.unwrap().bounds().worst_latency <= published, "{flags}");
    }
}
