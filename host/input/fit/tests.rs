use super::*;
use crate::channel::{Channel, Transmission};
use crate::code::Quant;
use crate::input::Llrs;
use crate::testing::decoder;

const FRAMES: usize = 40;

/// Frames of floating-point LLRs, or in `quant`.
fn frames(
    decoder: &AnyDecoder,
    quant: Option<Quant>,
    channel: Channel,
    ebn0_db: f64,
    seed: u64,
    count: usize,
) -> Vec<f32> {
    let awgn = Transmission::awgn(decoder.code(), quant, seed);
    let frames = Transmission { channel, ..awgn }.at(ebn0_db).frames(0..count as u64).0;
    frames
        .quantised()
        .iter()
        .map(|&value| value.into())
        .chain(frames.llrs().iter().copied())
        .collect()
}

/// The lowest Eb/N0, to a tenth of a dB, at which 2,000 frames have no more than this FER.
fn ebn0_at(decoder: &AnyDecoder, channel: Channel, fer: f64) -> f64 {
    let (mut engine, mut low, mut high) = (decoder.fastest_engine().unwrap(), -4.0, 28.0);
    while high - low > 0.1 {
        let middle = f64::midpoint(low, high);
        let awgn = Transmission::awgn(decoder.code(), decoder.quant(), 0);
        let source = Transmission { channel, ..awgn }.at(middle);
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

fn warnings_with(
    fit: &FitCheck,
    decoder: &AnyDecoder,
    llrs: &[f32],
    options: &InputOptions,
) -> String {
    let notes = Arc::new(Mutex::new(String::new()));
    let heard = Arc::clone(&notes);
    let context = Context::with_notes(move |note| *lock(&heard) += note);
    let mut llrs = Llrs::in_memory(llrs, false, options, decoder, fit.clone(), &context).unwrap();
    while llrs.read(1024).unwrap().is_some() {}
    let notes = lock(&notes).clone();
    if notes.contains("do not fit") { notes } else { String::new() }
}

fn warnings(decoder: &AnyDecoder, llrs: &[f32]) -> String {
    let fit = crate::api::fit_check(decoder, &Context::default());
    warnings_with(&fit, decoder, llrs, &InputOptions::default())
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

/// Tries `files` of each kind for each code, and allows so many of them all to go unseen.
fn assert_misreads_are_seen(files: u64, allowed: usize) {
    let mut missed = Vec::new();
    for code in CODES {
        let decoder = decoder(&format!("--code {code}"));
        let (n, ebn0_db) = (decoder.code().n(), ebn0_at(&decoder, Channel::Awgn, 0.01));
        for seed in 0..files {
            let correct = frames(&decoder, None, Channel::Awgn, ebn0_db, seed, FRAMES + 1);
            let slip = 1 + (63 + 37 * seed as usize) % (n - 1);
            let mut cases = vec![
                (interleaved(&correct[n..], n, seed), "interleaved".to_owned()),
                (scrambled(&correct[n..], seed), "scrambled".to_owned()),
            ];
            if decoder.code().reed_muller().is_some() {
                cases.push((correct[n - slip..][..FRAMES * n].into(), format!("--skip {slip}.")));
            }
            for (llrs, wanted) in cases {
                let said = warnings(&decoder, &llrs);
                missed.extend(
                    (!said.contains(&wanted))
                        .then(|| format!("{code}, seed {seed}, {wanted}: {said}")),
                );
            }
        }
    }
    assert!(missed.len() <= allowed, "{missed:#?}");
}

const CODES: [&str; 4] = ["6,2", "7,2", "bch:63,36", "golay:24,12"];

#[test]
fn interleaved_scrambled_and_slipped_frames_get_a_warning() {
    assert_misreads_are_seen(3, 0);
}

#[test]
#[ignore = "slow: every slip, in 1,270 files"]
fn so_do_many_more() {
    assert_misreads_are_seen(127, 0);
}

/// Each decoder and channel gets `files`, at a FER of 0.1 or a little less.
fn assert_sound_frames_pass(decoders: &[&str], files: u64) {
    let (mut random, mut alarms) = (fastrand::Rng::with_seed(1), Vec::new());
    for flags in decoders {
        let decoder = decoder(&format!("--code {flags}"));
        for channel in [Channel::Awgn, Channel::Bsc, Channel::Rayleigh] {
            let noisiest = ebn0_at(&decoder, channel, 0.1);
            for seed in 1..=files {
                let count = 400f64.powf(random.f64()) as usize;
                let quant =
                    [None, Some(Quant::default()), Quant::new(5, 3).ok()][random.usize(..3)];
                let ebn0_db = noisiest + [0.0, 0.0, 0.5, 2.0][random.usize(..4)];
                let said =
                    warnings(&decoder, &frames(&decoder, quant, channel, ebn0_db, seed, count));
                alarms.extend(
                    (!said.is_empty())
                        .then(|| format!("{flags}, {channel:?}, {quant:?}, seed {seed}: {said}")),
                );
            }
        }
    }
    assert_eq!(alarms, [""; 0]);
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
    let correct = frames(&decoder, None, Channel::Awgn, 5.0, 1, FRAMES);
    let transposed = (0..correct.len()).map(|at| correct[at % FRAMES * 40 + at / FRAMES]).collect();
    let reversed: Vec<f32> = correct.iter().rev().copied().collect();
    for (llrs, advice) in [
        (reversed.clone(), "with --reverse"),
        (correct.iter().map(|llr| -llr).collect(), "with --llr-sign 1"),
        (correct.iter().flat_map(|&llr| [llr, 0.0]).collect(), "with --stride 2"),
        (transposed, "axes swapped"),
    ] {
        let said = warnings(&decoder, &llrs);
        assert!(said.contains(advice), "{advice}: {said}");
    }
    let (fit, options) = (
        FitCheck::new(&decoder, &Context::default()).unwrap(),
        InputOptions { reverse: true, ..Default::default() },
    );
    assert_eq!(warnings_with(&fit, &decoder, &reversed, &options), "");
    assert!(warnings_with(&fit, &decoder, &correct, &options).contains("without --reverse"));
}

#[test]
fn as_many_errors_as_the_code_mends_are_no_misread() {
    for (code, errors) in [("hamming:7,4", 1), ("golay:23,12", 3), ("golay:24,12", 3)] {
        let decoder = decoder(&format!("--code {code}"));
        let mut llrs = frames(&decoder, Some(Quant::HARD), Channel::Awgn, 50.0, 1, 100);
        for (index, frame) in llrs.chunks_mut(decoder.code().n()).enumerate() {
            frame[index % 5..][..errors].iter_mut().for_each(|llr| *llr = -*llr);
        }
        assert_eq!(warnings(&decoder, &llrs), "", "{code}");
    }
}

#[test]
fn one_check_judges_many_arrays_and_then_falls_silent() {
    let decoder = decoder("--code 6,2");
    let (fit, options) =
        (FitCheck::new(&decoder, &Context::default()).unwrap(), InputOptions::default());
    let warned = (0..15).filter(|&seed| {
        let correct = frames(&decoder, None, Channel::Awgn, 2.0, seed, FRAMES);
        assert_eq!(warnings_with(&fit, &decoder, &correct, &options), "");
        !warnings_with(&fit, &decoder, &scrambled(&correct, seed), &options).is_empty()
    });
    assert_eq!(Vec::from_iter(warned), Vec::from_iter(0..u64::from(MOST_WARNINGS)));
}
