//! Helpers for the tests of this crate and of those above it.

use crate::interface::{AnyDecoder, Frames, ModelPath, Pipeline};

pub fn decoder(flags: &str) -> AnyDecoder {
    crate::built_in(&flags.parse().unwrap(), Pipeline::Shallow).unwrap()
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
