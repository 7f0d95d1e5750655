//! What requests and replies say.

use std::ops::Range;

use crate::code::Code;
use crate::design::{Arithmetic, Hardware, Pipeline, Quant, Schedule};
use crate::error::{Error, Result, fail};

pub(super) const VERSION: u8 = 1;
pub(super) const REPLY: u8 = 0x80;
const MAGIC: &[u8] = b"REED";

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

    pub fn decode(arithmetic: &Arithmetic, codes: &[i8]) -> Self {
        Self {
            kind: 2,
            payload: arithmetic.quant.pack(codes),
            frames: (codes.len() / arithmetic.code.n()) as u64,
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
    pub hardware: Hardware,
    pub clock_hz: u32,
    pub build_hash: u64,
    /// Bytes that the host may send ahead.
    pub buffer_bytes: usize,
}

impl Identity {
    pub fn frames_per_second(&self) -> f64 {
        f64::from(self.clock_hz) / self.hardware.cycles_per_frame() as f64
    }

    pub(super) fn parse(payload: &[u8]) -> Result<Self> {
        let fields = match payload.strip_prefix(MAGIC) {
            Some([VERSION, fields @ ..]) => fields,
            Some([version, ..]) => fail!(
                "the board speaks protocol version {version}, and this host speaks version {VERSION}. \
                 Program it with an image from this host's `reedbed synth`, or use the host that built it"
            ),
            _ => fail!("the device frames its packets like a reedbed board, but is not one"),
        };
        Self::from_fields(fields).map_err(|cause| {
            Error::Failed(format!("the board's description of itself is wrong: {cause}"))
        })
    }

    fn from_fields(fields: &[u8]) -> Result<Self> {
        let Some(fields) = fields.first_chunk::<50>() else { fail!("it is too short") };
        let number = |range: Range<usize>| {
            fields[range].iter().rfold(0, |sum, &byte| sum << 8 | u64::from(byte))
        };
        let [m, r, iterations, width, fraction, fod_depth, crossbar_depth, lean, buffer_log2] =
            std::array::from_fn(|index| u32::from(fields[index]));
        let (pus, clock_hz, build_hash) =
            (number(10..14) as u32, number(14..18) as u32, number(18..26));

        let code = Code::new(m, r)?;
        let quant = Quant::new(width.saturating_sub(fraction), fraction)?;
        let arithmetic = if lean == 0 {
            Arithmetic::ipa(code, quant, iterations as usize)?
        } else {
            let nibbles = fields[26..].iter().flat_map(|byte| [byte & 15, byte >> 4]);
            let mut digits: Vec<u8> = nibbles.take((iterations * (r - 1)) as usize).collect();
            digits.reverse();
            Arithmetic::lean(code, quant, Schedule::from_digits(code, &digits))?
        };
        if clock_hz == 0 || !(10..=24).contains(&buffer_log2) {
            fail!("a clock of {clock_hz} Hz and a buffer of 2^{buffer_log2} bytes");
        }
        let hardware = Hardware::new(
            arithmetic,
            Some(pus),
            Some(fod_depth),
            Some(crossbar_depth),
            Pipeline::Deep,
        )?;
        Ok(Self { hardware, clock_hz, build_hash, buffer_bytes: 1 << buffer_log2 })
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
}

impl RunReport {
    /// `None` if the reply contradicts itself.
    pub fn parse(payload: &[u8]) -> Option<Self> {
        let (words, []) = payload.as_chunks() else { return None };
        let words: Vec<u32> = words.iter().copied().map(u32::from_le_bytes).collect();
        let (failed, &[frames, frame_errors, bit_errors, signature, _cycles]) =
            words.split_last_chunk()?;
        let sound = failed.len() == frame_errors as usize
            && failed.is_sorted_by(|a, b| a < b)
            && failed.last().is_none_or(|&last| last < frames);
        sound.then(|| Self { failed: failed.to_vec(), frames, bit_errors, signature })
    }
}
