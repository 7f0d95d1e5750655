//! What must hold for every decoder in the list.

use super::*;
use crate::interface::{Experiment, Frames};
use crate::testing::words;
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
