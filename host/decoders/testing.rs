//! Helpers for the tests of this crate and of those above it.

use crate::interface::{AnyDecoder, Decoded, Frames, ModelPath, Pipeline};
use codes::{BitMatrix, Bits, Code};

pub fn decoder(flags: &str) -> AnyDecoder {
    crate::built_in(&flags.parse().unwrap(), Pipeline::Shallow).unwrap()
}

/// The words of its fastest model.
pub fn words(decoder: &AnyDecoder, frames: &Frames) -> BitMatrix {
    decoder.fastest_engine().unwrap().decode(frames).unwrap().words
}

/// What each of its models gives.
pub fn on_every_path(decoder: &AnyDecoder, frames: &Frames) -> Vec<Decoded> {
    let engines = ModelPath::ALL.into_iter().filter_map(|path| decoder.engine(path));
    engines.map(|mut engine| engine.decode(frames).unwrap()).collect()
}

/// In the order of their messages.
pub fn all_codewords(code: &Code) -> BitMatrix {
    code.codewords(&BitMatrix::from_fn(1 << code.k(), code.k(), |row, bit| row >> bit & 1 == 1))
}

/// Counts the words, on all paths, that are less likely than another codeword. All must be codewords.
pub fn short_of_maximum_likelihood(decoder: &AnyDecoder, frames: &Frames) -> usize {
    let (code, llrs) = (decoder.code(), values(decoder, frames));
    let (codewords, mut short) = (all_codewords(&code), 0);
    for Decoded { words, .. } in on_every_path(decoder, frames) {
        for (frame, word) in llrs.chunks(code.n()).zip(words.iter()) {
            let cost = |word: Bits| word.ones().map(|z| frame[z]).sum::<f64>();
            let own = cost(word);
            assert!(code.contains(word), "{decoder:?}");
            short += usize::from(codewords.iter().any(|other| cost(other) < own));
        }
    }
    short
}

/// The frames as the decoder sees them, with the most negative quantised value saturated.
pub fn values(decoder: &AnyDecoder, frames: &Frames) -> Vec<f64> {
    let max = decoder.quant().unwrap_or_default().max();
    let quantised = frames.quantised().iter().map(|&value| f64::from(value.max(-max)));
    quantised.chain(frames.llrs().iter().map(|&llr| llr.into())).collect()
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
    let errors = words(&decoder, &noisy).differing_rows(&sent).count();
    assert!((105..195).contains(&errors), "{flags}: {errors} errors where 150 are expected");
}
