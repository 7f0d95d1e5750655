//! What requests and replies say.

use std::ops::Range;

use codes::channel::ChipThresholds;
use decoders::interface::BoardContents;

/// A reply's kind is its request's plus this.
pub(super) const REPLY: u8 = 0x80;

#[derive(Clone, Debug)]
pub struct Request {
    pub(super) kind: u8,
    pub(super) payload: Vec<u8>,
    /// Frames that the core must decode to answer it.
    pub(super) frames: u64,
}

impl Request {
    pub(super) fn identify() -> Self {
        Self { kind: 1, payload: Vec::new(), frames: 0 }
    }

    /// An IDENTIFY with a payload, which the board checks and then ignores.
    pub fn echo(payload: Vec<u8>) -> Self {
        Self { payload, ..Self::identify() }
    }

    pub fn decode(contents: &BoardContents, llrs: &[i8]) -> Self {
        let n = contents.code.n();
        Self { kind: 2, payload: contents.quant.pack(llrs, n), frames: (llrs.len() / n) as u64 }
    }

    /// `frames` must number fewer than 2^32.
    pub fn run(
        key: u64,
        frames: Range<u64>,
        error_limit: u32,
        thresholds: &ChipThresholds,
    ) -> Self {
        let count = frames.end - frames.start;
        let mut payload = [key.to_le_bytes(), frames.start.to_le_bytes()].concat();
        let words = [&[count as u32, error_limit, thresholds.step], &thresholds.ranks[..]].concat();
        payload.extend(words.into_iter().flat_map(u32::to_le_bytes));
        Self { kind: 3, payload, frames: count }
    }
}

/// The reply to a RUN request.
#[derive(Debug, PartialEq, Eq)]
pub struct RunReport {
    /// Counted from the request's first frame.
    pub failed: Vec<u32>,
    pub frames: u32,
    pub bit_errors: u32,
    /// The CRC-32 of all decoded words, each padded as the board's `Identity` says.
    pub signature: u32,
    pub cycles: u32,
}

impl RunReport {
    /// `None` if the reply contradicts itself.
    pub fn parse(payload: &[u8]) -> Option<Self> {
        let (words, []) = payload.as_chunks() else { return None };
        let words: Vec<u32> = words.iter().copied().map(u32::from_le_bytes).collect();
        let (failed, &[frames, frame_errors, bit_errors, signature, cycles]) =
            words.split_last_chunk()?;
        let is_valid = failed.len() == frame_errors as usize
            && failed.is_sorted_by(|a, b| a < b)
            && failed.last().is_none_or(|&last| last < frames);
        is_valid.then(|| Self { failed: failed.to_vec(), frames, bit_errors, signature, cycles })
    }
}
