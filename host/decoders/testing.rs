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
