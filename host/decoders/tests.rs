//! What must hold for every decoder in the list. What is particular to one is tested in its folder.

use proptest::prelude::*;

use super::*;
use crate::interface::{Experiment, Frames, ModelPath, Schedule};
use crate::testing::{decoder, words};
use codes::ReedMuller;
use codes::channel::Channel::{Awgn, Bsc, Rayleigh};

/// Each family with its defaults, in floating point and with the tanh rule, where it has those.
fn every_decoder(code: &str) -> Vec<AnyDecoder> {
    let flags = FAMILIES.iter().flat_map(|family| {
        ["", "--quant float", "--quant hard", "--rule tanh"]
            .map(|more| format!("--code {code} --decoder {} {more}", family.name))
    });
    let decoders =
        flags.filter_map(|flags| resolve_built_in(&flags.parse().unwrap(), Pipeline::Shallow).ok());
    let decoders: Vec<_> = decoders.collect();
    assert!(decoders.len() > FAMILIES.len());
    decoders
}

#[test]
fn stored_options_give_the_same_decoder() {
    for decoder in every_decoder("6,3") {
        let stored =
            serde_json::from_str(&serde_json::to_string(&decoder.config()).unwrap()).unwrap();
        assert_eq!(built_in(&stored, Pipeline::Deep).unwrap().config(), decoder.config());
    }
}

#[test]
fn huge_llrs_stay_finite() {
    for decoder in every_decoder("6,3").into_iter().filter(|decoder| decoder.quant().is_none()) {
        for (channel, ebn0_db) in [(Awgn, 30.0), (Bsc, 30.0), (Rayleigh, 30.0), (Awgn, 100.0)] {
            let experiment = Experiment { channel, ..Experiment::awgn(decoder.clone(), 1) };
            let (noisy, sent) = experiment.source(ebn0_db).frames(0..20);
            let mut llrs = noisy.llrs().to_vec();
            assert!(llrs.iter().all(|llr| llr.is_finite()));
            // One weak wrong value, or a decoder would see a codeword and do nothing.
            llrs.iter_mut().step_by(64).for_each(|llr| *llr = -llr.signum());
            assert_eq!(words(&decoder, &Frames::Llrs(llrs)), sent, "{decoder:?} on {channel:?}");
        }
    }
}

#[test]
fn a_result_does_not_depend_on_the_frames_beside_it() {
    for decoder in every_decoder("5,2") {
        let (source, mut engine) =
            (decoder.typical_frames(Some(0.0)), decoder.fastest_engine().unwrap());
        let together = engine.decode(&source.frames(0..40).0).unwrap().words;
        for (index, word) in (0..).zip(together.iter()) {
            let alone = engine.decode(&source.frames([index]).0).unwrap().words;
            assert_eq!(word, alone.row(0), "{}", decoder.label());
        }
    }
}

/// Each gets frames enough for 150 errors.
#[test]
fn each_has_its_known_error_rate() {
    for (flags, ebn0_db, fer) in [
        ("--code 7,2 --quant float", 1.5, 0.03383),
        ("--code 7,2 --rule tanh --iterations 4", 1.5, 0.02607),
        ("--code 6,3 --decoder rpa", 3.25, 0.01770),
        ("--code 7,2 --decoder hd-ipa", 2.0, 0.19767),
        ("--code 6,3 --decoder hd-ipa", 3.5, 0.28320),
        ("--code 7,2 --decoder polar-scl --list 16", 1.5, 0.08235),
        ("--code polar:128,29 --list 16 --quant 4:2", 1.5, 0.08235),
        ("--code 7,2 --decoder aed", 2.0, 7.1e-3),
        ("--code 7,3 --decoder aed", 2.0, 1.9e-2),
        ("--code 7,2 --decoder ensemble", 3.0, 4.2e-4),
        ("--code nr:32,11 --quant float", 3.0, 9.3e-3),
        // For osd, from TU Kaiserslautern's database of maximum-likelihood simulation results.
        ("--code bch:31,16", 3.0, 1.522e-2),
        ("--code golay:24,12", 3.0, 1.114e-2),
        ("--code bch:63,36", 3.0, 3.916e-3),
    ] {
        let decoder = decoder(flags);
        let (noisy, sent) = decoder.typical_frames(Some(ebn0_db)).frames(0..(150.0 / fer) as u64);
        let errors = words(&decoder, &noisy).differing_rows(&sent).count();
        assert!((105..195).contains(&errors), "{flags}: {errors} errors where 150 are expected");
    }
}

#[test]
fn the_cores_of_the_baselines_take_no_more_cycles_than_the_papers() {
    for (flags, published) in [
        ("--code 7,2 --decoder hd-ipa --iterations 2 --pus 128", 15),
        ("--code 6,3 --decoder hd-ipa --iterations 2 --pus 2048", 26),
        ("--code polar:128,29 --list 32 --quant 4:2", 94),
        ("--code polar:64,42 --list 64 --quant 4:2", 95),
    ] {
        let core = decoder(flags).core().unwrap();
        assert!(core.check_buildable().is_ok());
        assert!(core.exact_timing.unwrap().bounds().worst_latency <= published, "{flags}");
    }
}

/// Compares each vector path that this CPU has with the plain model.
fn assert_paths_agree(flags: &str, frames: u64, seed: u64) {
    let decoder = decoder(flags);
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

#[test]
fn the_largest_values_and_codes_overflow_no_path() {
    assert_paths_agree("--code 8,2 --quant 8:0 --iterations 1", 24, 0);
    assert_paths_agree("--code 8,2 --decoder lean --quant 8:0 --schedule 256", 24, 0);
    for code in ReedMuller::all() {
        assert_paths_agree(&format!("--code {code} --decoder aed --quant 8:0"), 24, 0);
    }
    for code in ["bch:31,21", "6,2", "bch:255,13", "polar:512,15"] {
        assert_paths_agree(&format!("--code {code} --decoder ml"), 4, 1);
    }
}

/// The codes whose plain models take little time.
fn quick_codes() -> impl Strategy<Value = ReedMuller> {
    let quick = [(3, 2), (4, 2), (4, 3), (5, 2), (5, 3), (5, 4), (6, 2), (6, 3), (7, 2), (8, 2)];
    proptest::sample::select(quick.map(|(m, r)| ReedMuller::new(m, r).unwrap()).to_vec())
}

fn quants() -> impl Strategy<Value = Quant> {
    (3..=8u32).prop_map(|width| Quant::new(3, width - 3).unwrap())
}

/// A fixed seed, so that a property test does the same on every run.
pub fn seeded(cases: u32) -> ProptestConfig {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(1);
    ProptestConfig { cases, rng_seed, failure_persistence: None, ..Default::default() }
}

proptest! {
    #![proptest_config(seeded(120))]

    #[test]
    fn every_path_of_ipa_equals_the_plain_model(code in quick_codes(), quant in quants(), iterations in 1..4usize, frames in 1..80u64, seed: u64) {
        assert_paths_agree(&format!("--code {code} --quant {quant} --iterations {iterations}"), frames, seed);
    }

    #[test]
    fn every_path_of_lean_equals_the_plain_model(code in quick_codes(), quant in quants(), iterations in 1..5u32, frames in 1..150u64, seed: u64) {
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut counts = || (0..code.r() - 1).map(|level| 1 << rng.u32(2..=code.m() - level)).collect();
        let schedule = Schedule((0..iterations).map(|_| counts()).collect());
        assert_paths_agree(&format!("--code {code} --decoder lean --quant {quant} --schedule {schedule}"), frames, seed);
    }
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn every_path_of_aed_equals_the_plain_model(code in proptest::sample::select(ReedMuller::all().collect::<Vec<_>>()), quant in quants(), list in 1..24usize, votes in 0..9usize, frames in 1..90u64, seed: u64) {
        assert_paths_agree(&format!("--code {code} --decoder aed --quant {quant} --list {list} --votes {}", votes.min(list)), frames, seed);
    }
}

proptest! {
    #![proptest_config(seeded(20))]

    #[test]
    fn every_path_of_hd_ipa_equals_the_plain_model(code in quick_codes(), iterations in 1..4, seed: u64) {
        let flags = format!("--code {code} --decoder hd-ipa --quant hard --iterations {iterations}");
        assert_paths_agree(&flags, 20, seed);
    }
}
