use super::*;
use crate::{InputOptions, Llrs};
use codes::channel::Channel::{Awgn, Bsc, Rayleigh};
use codes::channel::{Channel, Transmission};
use codes::{Frames, Quant};
use decoders::testing::decoder;

const FRAMES: usize = 40;

/// Gives floating-point LLRs, unless its `quant` is changed.
fn source(decoder: &AnyDecoder, channel: Channel, seed: u64) -> Transmission {
    Transmission { channel, ..Transmission::awgn(decoder.code(), None, seed) }
}

fn frames(source: Transmission, ebn0_db: f64, count: usize) -> Vec<f32> {
    match source.at(ebn0_db).frames(0..count as u64).0 {
        Frames::Quantised(values) => values.into_iter().map(f32::from).collect(),
        Frames::Llrs(llrs) => llrs,
    }
}

/// The lowest Eb/N0, to a tenth of a dB, at which 2,000 frames have no more than this FER.
fn ebn0_at(decoder: &AnyDecoder, channel: Channel, fer: f64) -> f64 {
    let (mut engine, mut low, mut high) = (decoder.fastest_engine().unwrap(), -4.0, 28.0);
    while high - low > 0.1 {
        let middle = f64::midpoint(low, high);
        let source =
            Transmission { quant: decoder.quant(), ..source(decoder, channel, 0) }.at(middle);
        let (allowed, mut errors) = ((fer * 2000.0) as usize, 0);
        let is_low = (0..40).any(|step| {
            let (noisy, sent) = source.frames(50 * step..50 * step + 50);
            errors += engine.decode(&noisy).unwrap().words.differing_rows(&sent).count();
            errors > allowed
        });
        *if is_low { &mut low } else { &mut high } = middle;
    }
    high
}

/// A warning that frames do not fit, or the refusal.
fn said_with(fit: &FitCheck, decoder: &AnyDecoder, llrs: &[f32], options: &InputOptions) -> String {
    let notes = Arc::new(Mutex::new(String::new()));
    let heard = Arc::clone(&notes);
    let context = Context::with_notes(move |note| *lock(&heard) += &format!("{note:?}"));
    let mut llrs = Llrs::in_memory(llrs, false, options, decoder, fit.clone(), &context).unwrap();
    if let Some(error) = std::iter::from_fn(|| llrs.read(1024).transpose()).find_map(Result::err) {
        return format!("refused: {error}");
    }
    let notes = lock(&notes).clone();
    if notes.contains("do not fit") { notes } else { String::new() }
}

fn said(decoder: &AnyDecoder, llrs: &[f32]) -> String {
    let fit = FitCheck::new(decoder, &Context::default());
    said_with(&fit, decoder, llrs, &InputOptions::default())
}

fn interleaved(llrs: &[f32], n: usize, seed: u64) -> Vec<f32> {
    let mut order = Vec::from_iter(0..n);
    fastrand::Rng::with_seed(seed).shuffle(&mut order);
    llrs.chunks(n).flat_map(|frame| order.iter().map(|&z| frame[z])).collect()
}

fn scrambled(llrs: &[f32], seed: u64) -> Vec<f32> {
    let mut random = fastrand::Rng::with_seed(seed);
    llrs.iter().map(|&llr| if random.bool() { llr } else { -llr }).collect()
}

/// Tries `files` of each kind for each code.
fn assert_misreads_are_seen(files: u64) {
    for code in ["6,2", "7,2", "bch:63,36", "golay:24,12"] {
        let decoder = decoder(&format!("--code {code}"));
        let (n, ebn0_db) = (decoder.code().n(), ebn0_at(&decoder, Awgn, 0.01));
        for seed in 0..files {
            let slip = 1 + (63 + 37 * seed as usize) % (n - 1);
            // A cyclic code's frame that has slipped by one differs from a sound one in one position.
            let count = if slip == 1 || slip == n - 1 { SAMPLE_FRAMES } else { FRAMES };
            let correct = frames(source(&decoder, Awgn, seed), ebn0_db, count + 1);
            let mut cases = vec![
                (interleaved(&correct[n..], n, seed), "interleaved".to_owned()),
                (scrambled(&correct[n..], seed), "scrambled".to_owned()),
            ];
            // A frame of the Golay code that has slipped by one is too like a noisy one.
            if code != "golay:24,12" {
                cases.push((correct[n - slip..][..count * n].into(), format!("--skip {slip}.")));
            }
            for (llrs, wanted) in cases {
                let said = said(&decoder, &llrs);
                assert!(said.contains(&wanted), "{code}, seed {seed}, {wanted}: {said}");
            }
        }
    }
}

#[test]
fn interleaved_scrambled_and_slipped_frames_are_seen() {
    assert_misreads_are_seen(3);
}

#[test]
#[ignore = "slow: every slip, in 1,270 files"]
fn so_do_many_more() {
    assert_misreads_are_seen(127);
}

/// Each decoder and channel gets `files`, at a FER of 0.1 or a little less.
fn assert_sound_frames_pass(decoders: &[&str], files: u64) {
    let mut random = fastrand::Rng::with_seed(1);
    for flags in decoders {
        let decoder = decoder(&format!("--code {flags}"));
        for channel in [Awgn, Bsc, Rayleigh] {
            let noisiest = ebn0_at(&decoder, channel, 0.1);
            for seed in 1..=files {
                let count = 400f64.powf(random.f64()) as usize;
                let quant =
                    [None, Some(Quant::default()), Quant::new(5, 3).ok()][random.usize(..3)];
                let ebn0_db = noisiest + [0.0, 0.0, 0.5, 2.0][random.usize(..4)];
                let source = Transmission { quant, ..source(&decoder, channel, seed) };
                let said = said(&decoder, &frames(source, ebn0_db, count));
                assert_eq!(said, "", "{flags}, {channel:?}, {quant:?}, seed {seed}");
            }
        }
    }
}

#[test]
fn sound_frames_get_no_warning() {
    assert_sound_frames_pass(&["4,2", "6,2", "golay:24,12 --quant hard", "hamming:63,57"], 10);
}

#[test]
#[ignore = "slow: 3,024 files"]
fn nor_do_thousands_more() {
    let decoders = [
        "3,2",
        "5,2 --quant float",
        "6,2",
        "6,3",
        "7,2",
        "6,2 --quant hard",
        "bch:63,36",
        "golay:24,12",
        "golay:23,12 --quant hard",
        "hamming:7,4",
        "hamming:63,57",
        "polar:64,20",
    ];
    assert_sound_frames_pass(&decoders, 84);
}

#[test]
fn order_and_sign_are_named_where_the_code_shows_them() {
    let decoder = decoder("--code bch:40,22");
    let correct = frames(source(&decoder, Awgn, 1), 5.0, FRAMES);
    let transposed = (0..correct.len()).map(|at| correct[at % FRAMES * 40 + at / FRAMES]).collect();
    let reversed: Vec<f32> = correct.iter().rev().copied().collect();
    for (llrs, advice) in [
        (reversed.clone(), "with --reverse"),
        (correct.iter().map(|llr| -llr).collect(), "with --llr-sign 1"),
        (correct.iter().flat_map(|&llr| [llr, 0.0]).collect(), "with --stride 2"),
        (transposed, "axes swapped"),
    ] {
        let said = said(&decoder, &llrs);
        assert!(said.contains(advice), "{advice}: {said}");
    }
    let fit = FitCheck::new(&decoder, &Context::default());
    let options = InputOptions { reverse: true, ..Default::default() };
    assert_eq!(said_with(&fit, &decoder, &reversed, &options), "");
    assert!(said_with(&fit, &decoder, &correct, &options).contains("without --reverse"));
}

#[test]
fn as_many_errors_as_the_code_mends_are_no_misread() {
    for (code, errors) in [("hamming:7,4", 1), ("golay:23,12", 3), ("golay:24,12", 3)] {
        let decoder = decoder(&format!("--code {code}"));
        let hard = Transmission::awgn(decoder.code(), Some(Quant::HARD), 1);
        let mut llrs = frames(hard, 50.0, 100);
        for (index, frame) in llrs.chunks_mut(decoder.code().n()).enumerate() {
            frame[index % 5..][..errors].iter_mut().for_each(|llr| *llr = -*llr);
        }
        assert_eq!(said(&decoder, &llrs), "", "{code}");
    }
}

#[test]
fn very_noisy_and_all_zero_frames_are_never_refused() {
    for code in ["3,2", "6,2", "hamming:7,4", "bch:31,16", "nr:32,11"] {
        let decoder = decoder(&format!("--code {code}"));
        for (seed, count) in (0..).zip([1, 2, 3, 5, 12, 40, 300]) {
            for (channel, ebn0_db) in [(Awgn, -8.0), (Awgn, 0.0), (Rayleigh, 12.0)] {
                let (noisy, sent) = source(&decoder, channel, seed).at(ebn0_db).frames(0..count);
                let noisy = noisy.llrs().to_vec();
                let signs = sent.to_bits().into_iter().map(|bit| 1.0 - 2.0 * f32::from(bit));
                let all_zero =
                    Vec::from_iter(noisy.iter().zip(signs).map(|(llr, sign)| llr * sign));
                let whole = all_zero.iter().map(|llr| llr.abs().ceil() + 1.0).collect();
                for llrs in [noisy, all_zero, whole] {
                    let said = said(&decoder, &llrs);
                    assert!(!said.contains("refused"), "{code}, {count}, {ebn0_db} dB: {said}");
                }
            }
        }
    }
}

#[test]
fn a_slip_is_seen_wherever_it_is() {
    for (code, lost) in [("6,2", 5), ("bch:63,45", 1), ("golay:24,12", 7)] {
        let decoder = decoder(&format!("--code {code}"));
        let (n, correct) = (decoder.code().n(), frames(source(&decoder, Awgn, 1), 6.0, 9000));
        assert_eq!(said(&decoder, &correct), "");
        for slipped in [20..9000, 100..9000, 700..900, 4500..6000, 8950..9000] {
            let mut llrs = correct.clone();
            llrs[slipped.start * n..slipped.end * n].rotate_left(lost);
            let said = said(&decoder, &llrs);
            let skip = said.split("--skip ").nth(1).and_then(|rest| rest.split('.').next());
            let skip: usize = skip.expect(&said).parse().unwrap();
            assert!(slipped.contains(&(skip / n)) && skip % n == n - lost, "{code}: {said}");
        }
    }
}

#[test]
fn noisy_arrays_in_a_loop_do_not_hide_a_misread_one() {
    let decoder = decoder("--code 6,2");
    let fit = FitCheck::new(&decoder, &Context::default());
    let said = |llrs: &[f32]| said_with(&fit, &decoder, llrs, &InputOptions::default());
    for seed in 0..u64::from(MOST_VAIN_SEARCHES) + 8 {
        let correct = frames(source(&decoder, Awgn, seed), 1.5, FRAMES + 1);
        assert_eq!(said(&correct), "");
        assert!(said(&correct[59..][..FRAMES * 64]).contains("--skip 5."), "{seed}");
    }
}
