use proptest::prelude::*;

use crate::interface::AnyDecoder;
use crate::testing::*;
use crate::tests::seeded;
use codes::{BitMatrix, Code, Frames};

/// The codewords that the manual promises, found by trying every message.
fn brute_force(code: &Code, llrs: &[f64]) -> BitMatrix {
    let words = all_codewords(code);
    let all_ones = words.iter().position(|word| word.weight() as usize == code.n()).unwrap_or(0);
    let mut in_order = Vec::from_iter(0..words.len());
    in_order.sort_by_key(|&message| message.min(message ^ all_ones));
    let signs = Vec::from_iter(words.to_bits().into_iter().map(|bit| 1.0 - 2.0 * f64::from(bit)));
    let likeliest = |frame: &[f64]| {
        let correlation = |message: usize| -> f64 {
            frame.iter().zip(&signs[message * code.n()..]).map(|(llr, sign)| llr * sign).sum()
        };
        let scored = in_order.iter().map(|&message| (correlation(message), message));
        words.row(scored.reduce(|best, next| if next.0 > best.0 { next } else { best }).unwrap().1)
    };
    BitMatrix::from_rows(llrs.chunks(code.n()).map(likeliest), code.n())
}

fn assert_equals_brute_force(decoder: &AnyDecoder, frames: &Frames) {
    let expected = brute_force(&decoder.code(), &values(decoder, frames));
    assert!(on_every_path(decoder, frames).iter().all(|it| it.words == expected), "{decoder:?}");
}

/// Frames with ties and extreme values, as they are or, for floating point, as fractions.
fn awkward_frames(decoder: &AnyDecoder, count: u64, seed: u64) -> Frames {
    let values = decoder.awkward_frames(seed).frames(0..count);
    match decoder.quant() {
        Some(_) => Frames::Quantised(values),
        None => Frames::Llrs(values.into_iter().map(|value| f32::from(value) / 64.0).collect()),
    }
}

const FORMATS: [&str; 5] = ["3:2", "2:1", "8:0", "hard", "float"];

#[test]
fn every_family_equals_brute_force() {
    let codes = "nr:32,11 nr:3,3 nr:17,11 nr:108,7 nr:258,6 nr:259,6 nr:8192,4 lte:20,13 lte:20,1 \
                 tfci:30,10 tfci:32,4 pls:64,7 pls:64,8 hqc:640,8 tetra:30,14 golay:23,12 8,1";
    for (code, quant) in codes.split(' ').flat_map(|code| FORMATS.map(|quant| (code, quant))) {
        let decoder = decoder(&format!("--code {code} --decoder ml --quant {quant}"));
        assert_equals_brute_force(&decoder, &awkward_frames(&decoder, 37, 1));
    }
}

proptest! {
    #![proptest_config(seeded(200))]

    /// Sparse generators have columns that are zero or alike.
    #[test]
    fn random_codes_equal_brute_force(n in 1..90usize, k in 1..11usize, density in 0.1..0.6f32, has_all_ones: bool, format in 0..FORMATS.len(), seed: u64) {
        let (mut rng, k) = (fastrand::Rng::with_seed(seed), k.min(n));
        let mut rows = BitMatrix::from_fn(k, n, |_, _| rng.f32() < density);
        if has_all_ones {
            let (changed, summed) = (rng.usize(..k), rng.u32(..));
            for z in 0..n {
                let in_sum = |&row: &usize| row == changed || summed >> row & 1 == 1;
                if (0..k).filter(in_sum).filter(|&row| rows.row(row).bit(z)).count() % 2 == 0 {
                    rows.flip(changed, z);
                }
            }
        }
        let code = Code::from_generator(rows);
        prop_assume!(code.is_ok());
        let decoder = decoder(&format!("--code {} --decoder ml --quant {}", code.unwrap().name(), FORMATS[format]));
        assert_equals_brute_force(&decoder, &awkward_frames(&decoder, 35, seed));
    }
}

#[test]
fn floating_point_is_exact_at_any_scale() {
    let decoder = decoder("--code nr:40,9 --quant float");
    let noisy = decoder.typical_frames(Some(-3.0)).frames(0..100).0;
    for scale in [1e-41, 1e-20, 1.0, 1e36] {
        let scaled = noisy.llrs().iter().map(|llr| llr * scale);
        assert_equals_brute_force(&decoder, &Frames::Llrs(scaled.collect()));
    }
}

#[test]
fn hqc_takes_the_lowest_index_among_peaks_of_either_sign() {
    let decoder = decoder("--code hqc:384,8");
    let codewords = all_codewords(&decoder.code());
    // Bit 7 is the sign, and the rest is the index.
    for (winner, loser) in [(128 + 3, 5), (3, 128 + 5), (3, 64), (128 + 9, 128 + 10)] {
        let [winner, loser] = [winner, loser].map(|it| codewords.row(it));
        let both = winner.iter().zip(loser.iter());
        let between = both.map(|(a, b)| 1 - i8::from(a) - i8::from(b)).collect();
        assert_eq!(words(&decoder, &Frames::Quantised(between)).row(0), winner);
    }
}

#[test]
fn the_default_format_comes_close_to_floating_point() {
    for code in ["nr:32,11", "nr:216,10", "hqc:640,8"] {
        let [fixed, float] = ["3:2", "float"].map(|quant| {
            let decoder = decoder(&format!("--code {code} --quant {quant}"));
            let (frames, sent) = decoder.typical_frames(Some(3.0)).frames(0..30_000);
            words(&decoder, &frames).differing_rows(&sent).count() as f64
        });
        assert!(float > 100.0 && fixed < 1.15 * float, "{code}: {fixed} against {float} errors");
    }
}

/// At −100 dB, the channel gives Gaussian noise alone.
fn share_of_noise_accepted(code: &str, false_alarm: f64, frames: u64) -> f64 {
    let decoder = decoder(&format!("--code {code} --quant float"));
    let detector = codes::Detector::new(&decoder.code(), false_alarm).unwrap();
    let (noise, _) = decoder.typical_frames(Some(-100.0)).frames(0..frames);
    let accepted = detector.detect(noise.llrs(), &words(&decoder, &noise)).unwrap();
    accepted.into_iter().filter(|&it| it).count() as f64 / frames as f64
}

#[test]
fn noise_is_accepted_at_the_rate_of_false_alarms() {
    for code in ["nr:20,3", "nr:20,11", "nr:32,7", "nr:45,11", "nr:216,3", "nr:216,11"] {
        let share = share_of_noise_accepted(code, 0.01, 50_000);
        assert!((0.008..0.0115).contains(&share), "{code}: {share}");
    }
    let share = share_of_noise_accepted("nr:8192,5", 0.1, 1500);
    assert!((0.075..0.12).contains(&share), "{share}");
}
