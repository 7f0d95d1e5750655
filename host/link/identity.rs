//! The reply to IDENTIFY. The offsets here are those of docs/protocol.md.

use std::ops::Range;

use crate::code::{self, BlockCode, Code, Output, OutputKind, Quant};
use crate::error::{Cause, LinkError, Result, fail, refuse};
use crate::interface::{BoardCode, BoardContents, BoardCore, Version1};

const NEWEST_VERSION: u8 = 3;
pub(super) const MAGIC: &[u8] = b"REED";
/// The reply's length in version 1, which is all that a version 2 reply must have, and in version 3.
const SHORTEST: usize = 55;
const VERSION_3_BYTES: usize = 135 + BoardCode::MOST_NAME_BYTES;

/// What a board says of itself.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Identity {
    pub version: u8,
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
            Some(&[version @ 1..=NEWEST_VERSION, ..]) => {
                Self::from_fields(version, Fields(payload))
                    .map_err(|cause| LinkError::BadIdentity(Cause::of(cause)).into())
            }
            Some(&[board, ..]) => fail!(LinkError::Version { board, host: NEWEST_VERSION }),
            _ => fail!(LinkError::ForeignPackets),
        }
    }

    /// Whether a RUN counts wrong bits over the whole word, rather than those that the BER counts.
    pub fn counts_all_bits(&self) -> bool {
        self.version >= 3
    }

    fn from_fields(version: u8, fields: Fields) -> Result<Self> {
        if fields.0.len() < if version < 3 { SHORTEST } else { VERSION_3_BYTES } {
            refuse!("it is too short");
        }
        let [width, fraction, buffer_log2] = [8, 9, 13].map(|at| u32::from(fields.0[at]));
        let (clock_hz, build_hash) = (fields.number(19..23) as u32, fields.number(23..31));
        if clock_hz == 0 || !(10..=24).contains(&buffer_log2) {
            refuse!("a clock of {clock_hz} Hz and a buffer of 2^{buffer_log2} bytes");
        }
        let (code, output) = match version {
            ..3 => (fields.reed_muller_code()?, Output::default()),
            _ => (fields.any_code()?, fields.output()?),
        };
        let quant = match (version, width, fraction) {
            (3.., 1, 0) => Quant::HARD,
            _ => Quant::new(width.saturating_sub(fraction), fraction)?,
        };
        let core = match version {
            1 => BoardCore::Version1(fields.parameters()),
            _ => BoardCore::Text(fields.text(31..127)),
        };
        Ok(Self {
            version,
            contents: BoardContents { code, quant, output, core },
            slowest: (version > 1).then(|| fields.number(15..19).max(1)),
            clock_hz,
            build_hash,
            buffer_bytes: 1 << buffer_log2,
        })
    }
}

/// A reply that is long enough for its version.
struct Fields<'a>(&'a [u8]);

impl Fields<'_> {
    fn number(&self, range: Range<usize>) -> u64 {
        self.0[range].iter().rfold(0, |sum, &byte| sum << 8 | u64::from(byte))
    }

    fn text(&self, range: Range<usize>) -> String {
        let bytes = self.0.iter().take(range.end).skip(range.start);
        bytes
            .take_while(|byte| (b' '..=b'~').contains(byte))
            .map(|&byte| char::from(byte))
            .collect()
    }

    fn reed_muller_code(&self) -> Result<BoardCode> {
        Ok(BoardCode::Named(Code::new(self.0[5].into(), self.0[6].into())?.into()))
    }

    fn any_code(&self) -> Result<BoardCode> {
        let (n, k) = (self.number(5..7) as usize, self.number(10..12) as usize);
        let (hash, name) = (self.number(127..135), self.text(135..VERSION_3_BYTES));
        BlockCode::check_size(n, k)?;
        if name.is_empty() {
            return Ok(BoardCode::Hashed { n, k, hash });
        } else if !code::is_name(&name) {
            refuse!("this host has no code `{name}`. Use the host that built the image");
        }
        let code: BlockCode = name.parse()?;
        if (code.n(), code.k(), BoardCode::hash(&code)) != (n, k, hash) {
            refuse!("its {code} has another generator than this host's");
        }
        Ok(BoardCode::Named(code))
    }

    fn output(&self) -> Result<Output> {
        let flags @ ..4 = self.0[7] else {
            refuse!("its word is of an unknown kind, {}", self.0[7])
        };
        let kind = if flags & 1 == 0 { OutputKind::Codeword } else { OutputKind::Message };
        Ok(Output { kind, has_failure_flag: flags & 2 != 0 })
    }

    fn parameters(&self) -> Version1 {
        Version1 {
            iterations: self.0[7],
            fod_depth: self.0[10],
            crossbar_depth: self.0[11],
            variant: self.0[12],
            pus: self.number(15..19) as u32,
            schedule: std::array::from_fn(|index| self.0[31 + index]),
        }
    }
}
