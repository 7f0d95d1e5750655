use super::*;
use crate::channel::{Channel, Experiment, Source};
use crate::design::Decoder;
use crate::testing::decoder;

const DECODERS: [&str; 7] = [
    "--quant float",
    "--rule tanh",
    "--decoder rpa",
    "--decoder rpa --rule tanh",
    "--decoder hd-ipa",
    "--decoder polar-scl",
    "--decoder ensemble",
];

fn run(
    flags: &str,
    channel: Channel,
    ebn0_db: f64,
    frames: std::ops::Range<u64>,
) -> (Vec<Word>, Vec<Word>) {
    let source =
        Source::new(&Experiment { channel, ..Experiment::awgn(decoder(flags), 1) }, ebn0_db);
    let Decoder::Software(code, algorithm) = &source.decoder else { panic!("{flags}") };
    let (noisy, sent) = source.frames(frames);
    assert!(noisy.llrs().iter().all(|llr| llr.is_finite()));
    (decode(*code, algorithm, noisy.llrs()), sent)
}

#[test]
fn each_is_close_to_its_known_error_rate() {
    let known = [
        ("--code 7,2 --quant float", 1.5, 0.03383),
        ("--code 7,2 --rule tanh --iterations 4", 1.5, 0.02607),
        ("--code 6,3 --decoder rpa", 3.25, 0.01770),
        ("--code 7,2 --decoder hd-ipa", 2.0, 0.19767),
        ("--code 6,3 --decoder hd-ipa", 3.5, 0.28320),
        ("--code 7,2 --decoder polar-scl --list 16", 1.5, 0.08235),
        ("--code 7,2 --decoder ensemble", 3.0, 4.2e-4),
    ];
    for (flags, ebn0_db, fer) in known {
        let (decoded, sent) = run(flags, Channel::Awgn, ebn0_db, 0..(150.0 / fer) as u64);
        let errors = decoded.iter().zip(&sent).filter(|(decoded, sent)| decoded != sent).count();
        assert!((105..195).contains(&errors), "{flags}: {errors} errors where 150 are expected");
    }
}

#[test]
fn huge_llrs_stay_finite() {
    for flags in DECODERS.map(|flags| format!("--code 6,3 {flags}")) {
        for (channel, ebn0_db) in [
            (Channel::Awgn, 30.0),
            (Channel::Bsc, 30.0),
            (Channel::Rayleigh, 30.0),
            (Channel::Awgn, 100.0),
        ] {
            let source = Source::new(
                &Experiment { channel, ..Experiment::awgn(decoder(&flags), 1) },
                ebn0_db,
            );
            let Decoder::Software(code, algorithm) = &source.decoder else { panic!() };
            let (noisy, sent) = source.frames(0..20);
            // One weak wrong value, or a decoder would see a codeword and do nothing.
            let mut llrs = noisy.llrs().to_vec();
            llrs.iter_mut().step_by(64).for_each(|llr| *llr = -llr.signum());
            assert_eq!(decode(*code, algorithm, &llrs), sent, "{flags} on {channel:?}");
        }
    }
}

#[test]
fn a_result_does_not_depend_on_the_frames_beside_it() {
    for flags in DECODERS.map(|flags| format!("--code 5,2 {flags}")) {
        let together = run(&flags, Channel::Awgn, 0.0, 0..40).0;
        let alone: Vec<Word> =
            (0..40).map(|index| run(&flags, Channel::Awgn, 0.0, index..index + 1).0[0]).collect();
        assert_eq!(together, alone, "{flags}");
    }
}
