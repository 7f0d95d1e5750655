//! What requests and replies say.

use std::ops::Range;

use crate::code::{Code, Quant};
use crate::error::{Cause, LinkError, Result, fail, refuse};
use crate::interface::{BoardContents, BoardCore, Version1};

/// Version 2 differs only in how a board describes its core.
const NEWEST_VERSION: u8 = 2;
pub(super) const REPLY: u8 = 0x80;
pub(super) const MAGIC: &[u8] = b"REED";

#[derive(Clone, Debug)]
pub(crate) struct Request {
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
        Self {
            kind: 2,
            payload: contents.quant.pack(llrs, contents.code.n()),
            frames: (llrs.len() / contents.code.n()) as u64,
        }
    }

    /// `frames` must number fewer than 2^32.
    pub fn run(key: u64, frames: Range<u64>, error_limit: u32, thresholds: &[u32]) -> Self {
        let count = frames.end - frames.start;
        let mut payload = [key.to_le_bytes(), frames.start.to_le_bytes()].concat();
        payload.extend(
            [count as u32, error_limit]
                .iter()
                .chain(thresholds)
                .flat_map(|word| word.to_le_bytes()),
        );
        Self { kind: 3, payload, frames: count }
    }
}

/// What a board says of itself.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Identity {
    pub contents: BoardContents,
    /// The most cycles that a frame is known to take, if the board says.
    pub slowest: Option<u64>,
    pub clock_hz: u32,
    pub build_hash: u64,
    /// Bytes that the host may send ahead.
    pub buffer_bytes: usize,
}

impl Identity {
    pub(super) fn parse(payload: &[u8]) -> Result<Self> {
        match payload.strip_prefix(MAGIC) {
            Some(&[version @ 1..=NEWEST_VERSION, ..]) => Self::from_fields(version, payload)
                .map_err(|cause| LinkError::BadIdentity(Cause::of(cause)).into()),
            Some(&[board, ..]) => fail!(LinkError::Version { board, host: NEWEST_VERSION }),
            _ => fail!(LinkError::ForeignPackets),
        }
    }

    /// The offsets are those of docs/protocol.md.
    fn from_fields(version: u8, payload: &[u8]) -> Result<Self> {
        let Some(fields) = payload.first_chunk::<55>() else { refuse!("it is too short") };
        let number = |range: Range<usize>| {
            fields[range].iter().rfold(0, |sum, &byte| sum << 8 | u64::from(byte))
        };
        let [m, r, width, fraction, buffer_log2] = [5, 6, 8, 9, 13].map(|at| u32::from(fields[at]));
        let (clock_hz, build_hash) = (number(19..23) as u32, number(23..31));
        if clock_hz == 0 || !(10..=24).contains(&buffer_log2) {
            refuse!("a clock of {clock_hz} Hz and a buffer of 2^{buffer_log2} bytes");
        }
        let core = if version == 1 {
            BoardCore::Version1(Version1 {
                iterations: fields[7],
                fod_depth: fields[10],
                crossbar_depth: fields[11],
                variant: fields[12],
                pus: number(15..19) as u32,
                schedule: std::array::from_fn(|index| fields[31 + index]),
            })
        } else {
            let printable = payload[31..].iter().take_while(|byte| (b' '..=b'~').contains(byte));
            BoardCore::Text(printable.map(|&byte| char::from(byte)).collect())
        };
        let (code, quant) =
            (Code::new(m, r)?.into(), Quant::new(width.saturating_sub(fraction), fraction)?);
        let slowest = (version > 1).then(|| number(15..19).max(1));
        let contents = BoardContents { code, quant, core };
        Ok(Self { contents, slowest, clock_hz, build_hash, buffer_bytes: 1 << buffer_log2 })
    }
}

/// The reply to a RUN request.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct RunReport {
    /// Counted from the request's first frame.
    pub failed: Vec<u32>,
    pub frames: u32,
    pub bit_errors: u32,
    /// The CRC-32 of all decoded words.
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
        let sound = failed.len() == frame_errors as usize
            && failed.is_sorted_by(|a, b| a < b)
            && failed.last().is_none_or(|&last| last < frames);
        sound.then(|| Self { failed: failed.to_vec(), frames, bit_errors, signature, cycles })
    }
}
