//! Helpers for the unit tests.

use proptest::prelude::*;

use crate::code::{Quant, ReedMuller, Word};
use crate::decoders;
use crate::interface::{AnyDecoder, Frames, ModelPath, Pipeline};
use crate::system::Context;

pub fn all_codes() -> impl Iterator<Item = ReedMuller> {
    (3..=8).flat_map(|m| (1..m).map(move |r| ReedMuller::new(m, r).unwrap()))
}

/// Those whose plain models take little time.
pub fn quick_codes() -> impl Strategy<Value = ReedMuller> {
    let quick = [(3, 2), (4, 2), (4, 3), (5, 2), (5, 3), (5, 4), (6, 2), (6, 3), (7, 2), (8, 2)];
    proptest::sample::select(quick.map(|(m, r)| ReedMuller::new(m, r).unwrap()).to_vec())
}

pub fn quants() -> impl Strategy<Value = Quant> {
    (3..=8u32).prop_map(|width| Quant::new(3, width - 3).unwrap())
}

pub fn random_word(rng: &mut fastrand::Rng, length: usize) -> Word {
    (0..length).map(|_| rng.bool()).collect()
}

pub fn context() -> Context {
    Context::default()
}

pub fn decoder(flags: &str) -> AnyDecoder {
    decoders::built_in(&flags.parse().unwrap(), Pipeline::Shallow).unwrap()
}

/// Compares each vector path that this CPU has with the plain model.
pub fn assert_paths_agree(decoder: &AnyDecoder, frames: u64, seed: u64) {
    let frames = Frames::Quantised(decoder.awkward_frames(seed).frames(0..frames));
    let expected = decoder.engine(ModelPath::Plain).unwrap().decode(&frames);
    assert!(decoder.engine(ModelPath::Portable).is_some());
    for path in [ModelPath::Avx512, ModelPath::Avx2, ModelPath::Portable] {
        if let Some(mut engine) = decoder.engine(path) {
            // Twice, so that anything left over from the first call shows.
            for _ in 0..2 {
                assert!(engine.decode(&frames) == expected, "{path:?} differs for {decoder:?}");
            }
        }
    }
}

/// Checks that a decoder has a known FER, over frames that should make 150 errors.
pub fn assert_error_rate(flags: &str, ebn0_db: f64, fer: f64) {
    let decoder = decoder(flags);
    let (noisy, sent) = decoder.typical_frames(Some(ebn0_db)).frames(0..(150.0 / fer) as u64);
    let decoded = decoder.fastest_engine().unwrap().decode(&noisy).unwrap().words;
    let errors = decoded.differing_rows(&sent).count();
    assert!((105..195).contains(&errors), "{flags}: {errors} errors where 150 are expected");
}

/// A fixed seed, so that a property test does the same on every run.
pub fn seeded(cases: u32) -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(1);
    proptest::test_runner::Config {
        cases,
        rng_seed,
        failure_persistence: None,
        ..Default::default()
    }
}

/// Tries `parse` on damaged copies of `samples`. `test` is the caller's own name: it is run again
/// in a process of its own, under a cap on memory, where any panic or abort fails it.
pub fn fuzz<T>(
    test: &str,
    rounds: u64,
    samples: &[(T, Vec<u8>)],
    mut parse: impl FnMut(&T, Vec<u8>),
) {
    const CAPPED: &str = "REEDBED_TEST_IS_CAPPED";
    if std::env::var_os(CAPPED).is_none() {
        let output = std::process::Command::new("sh")
            .args(["-c", "ulimit -v 500000 && exec \"$0\" --exact --include-ignored \"$1\""])
            .arg(std::env::current_exe().unwrap())
            .arg(test)
            .env(CAPPED, "1")
            .output()
            .unwrap();
        let said = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
        return assert!(output.status.success() && said.contains("1 passed"), "{said}");
    }
    for round in 0..rounds {
        let mut rng = fastrand::Rng::with_seed(round);
        let (kind, original) = &samples[round as usize % samples.len()];
        let mut bytes = original.clone();
        for _ in 0..rng.u8(1..5) {
            let other = &samples[rng.usize(..samples.len())].1;
            damage(&mut bytes, other, &mut rng);
        }
        parse(kind, bytes);
    }
}

fn damage(bytes: &mut Vec<u8>, other: &[u8], rng: &mut fastrand::Rng) {
    const AWKWARD: [&[u8]; 14] = [
        b"\xff\xff\xff\x7f",
        b"\xff\xff\xff\xff",
        b"\0\0\0\0",
        b"99999999999999999",
        b"0",
        b"-",
        b"[",
        b"]",
        b"\n",
        b",",
        b"\"",
        b"1e999",
        b"\xc3\xa9",
        b"|",
    ];
    // Headers come first, so the start is damaged most.
    let reach = [64, 256, usize::MAX][rng.usize(..3)].min(bytes.len());
    let at = rng.usize(..=reach);
    let (span, awkward) =
        (at..bytes.len().min(at + rng.usize(1..40)), AWKWARD[rng.usize(..AWKWARD.len())]);
    match rng.u8(..7) {
        0 => bytes.truncate(at),
        1 => drop(bytes.drain(span)),
        2 => drop(bytes.splice(at..at, awkward.iter().copied())),
        3 => drop(
            bytes.splice(at..at, other.iter().copied().skip(rng.usize(..=other.len())).take(60)),
        ),
        4 => bytes[at & !3..].iter_mut().zip(awkward).for_each(|(to, &from)| *to = from),
        _ => bytes[span].iter_mut().take(1).for_each(|byte| *byte ^= 1 << rng.u8(..8)),
    }
}
