use super::*;
use crate::testing::*;
use codes::channel::{Channel, Transmission};
use codes::{BitMatrix, Frames};

fn decode(code: &Code, order: usize, llrs: &[f32]) -> BitMatrix {
    engine(code, order).decode(&Frames::Llrs(llrs.to_vec())).unwrap().words
}

/// Sparse ones have repeated and all-zero columns.
fn random_code(rng: &mut fastrand::Rng, n: usize, k: usize) -> Code {
    loop {
        let density = rng.u8(2..5);
        let generator = BitMatrix::from_fn(k, n, |_, _| rng.u8(..density) == 0);
        if let Ok(code) = Code::from_generator(generator) {
            return code;
        }
    }
}

#[test]
fn at_full_order_it_equals_brute_force() {
    let mut rng = fastrand::Rng::with_seed(1);
    let small = (0..60).map(|round| (1 + round % 9 + round / 2, 1 + round % 9));
    for (n, k) in small.chain([(28, 16), (70, 8), (140, 7), (300, 6), (1024, 5)]) {
        let code = random_code(&mut rng, n, k);
        let decoder = decoder(&format!("--code {} --decoder osd --order {k}", code.name()));
        // Whole numbers add without rounding. The small ranges give ties and erasures.
        let ranges = [1, 3, 1000, 1000].into_iter().flat_map(|range| vec![range; n]);
        let llrs = ranges.map(|range| rng.i32(-range..=range) as f32).collect();
        assert_eq!(short_of_maximum_likelihood(&decoder, &Frames::Llrs(llrs)), 0, "{code}");
    }
}

#[test]
fn order_zero_keeps_the_signs_of_the_most_reliable_information_set() {
    let mut rng = fastrand::Rng::with_seed(2);
    for (n, k) in [(12, 5), (40, 30), (90, 20)] {
        let code = random_code(&mut rng, n, k);
        let mut by_reliability = Vec::from_iter(0..n);
        rng.shuffle(&mut by_reliability);
        let mut llrs = vec![0.0; n];
        for (rank, &position) in by_reliability.iter().enumerate() {
            llrs[position] = (n - rank) as f32 * if rng.bool() { 1.0 } else { -1.0 };
        }
        let (columns, mut set) = (code.generator().transposed(), Vec::new());
        for position in by_reliability {
            let rows = set.iter().chain([&position]).map(|&z| columns.row(z));
            if Code::from_generator(BitMatrix::from_rows(rows, k)).is_ok() {
                set.push(position);
            }
        }
        let words = decode(&code, 0, &llrs);
        assert_eq!(set.len(), k);
        assert!(set.iter().all(|&z| words.row(0).bit(z) == (llrs[z] < 0.0)), "{code}");
    }
}

#[test]
fn the_scale_of_the_llrs_changes_nothing() {
    let code: Code = "bch:127,64".parse().unwrap();
    let (frames, _) = Transmission::awgn(code.clone(), None, 1).at(2.0).frames(0..100);
    let scaled = |by: f32| Vec::from_iter(frames.llrs().iter().map(|llr| llr * by));
    let words = decode(&code, DEFAULT_ORDER, frames.llrs());
    assert_eq!(decode(&code, DEFAULT_ORDER, &scaled(1.0 / 1048576.0)), words);
    assert_eq!(decode(&code, DEFAULT_ORDER, &scaled(1048576.0)), words);
}

#[test]
fn infinite_llrs_are_obeyed() {
    let code: Code = "bch:63,36".parse().unwrap();
    let (frames, sent) = Transmission::awgn(code.clone(), None, 1).at(3.0).frames(0..50);
    let mut llrs = frames.llrs().to_vec();
    for (frame, sent) in llrs.chunks_mut(63).zip(sent.iter()) {
        (0..40).for_each(|z| frame[z] = f32::INFINITY * if sent.bit(z) { -1.0 } else { 1.0 });
    }
    assert_eq!(decode(&code, DEFAULT_ORDER, &llrs), sent);
}

#[test]
fn hard_decisions_are_corrected_up_to_half_the_distance() {
    let mut rng = fastrand::Rng::with_seed(3);
    for (name, corrects) in [("golay:24,12", 3), ("bch:63,36", 5), ("bch:127,64", 10)] {
        let decoder = decoder(&format!("--code {name} --quant hard"));
        let code = decoder.code();
        let sent = code.codewords(&BitMatrix::from_fn(30, code.k(), |_, _| rng.bool()));
        let mut signs: Vec<i8> = sent.to_bits().iter().map(|&bit| 1 - 2 * bit as i8).collect();
        for frame in signs.chunks_mut(code.n()) {
            rng.choose_multiple(0..code.n(), corrects).into_iter().for_each(|z| frame[z] *= -1);
        }
        assert_eq!(words(&decoder, &Frames::Quantised(signs)), sent, "{name}");
    }
}

/// A full search would try 2^512 patterns.
#[test]
fn noise_on_a_long_code_still_ends_in_a_codeword() {
    let code: Code = "polar:1024,512".parse().unwrap();
    for channel in [Channel::Awgn, Channel::Bsc] {
        let noise = Transmission { channel, ..Transmission::awgn(code.clone(), None, 1) };
        let words = decode(&code, code.k(), noise.at(-10.0).frames([0]).0.llrs());
        assert!(code.contains(words.row(0)));
    }
}
