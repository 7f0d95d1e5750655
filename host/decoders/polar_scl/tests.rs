use crate::interface::Frames;
use crate::testing::{decoder, short_of_maximum_likelihood};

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
