//! The reply to IDENTIFY. The offsets here are those of docs/protocol.md.

use std::ops::Range;

use codes::{Code, Output, OutputKind, Quant};
use decoders::interface::{BoardCode, BoardContents};
use system::error::{Cause, LinkError, Result, fail, refuse};

pub(super) const VERSION: u8 = 5;
const MAGIC: &[u8] = b"REED";
/// Where the text begins.
const FIXED_BYTES: usize = 41;

/// What a board says of itself.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Identity {
    pub contents: BoardContents,
    /// The most cycles that a frame is known to take.
    pub slowest: u64,
    pub clock_hz: u32,
    pub build_hash: u64,
    /// Whether it can make frames itself.
    pub has_channel: bool,
    /// Copies of the core.
    pub cores: u8,
    /// The bits to which a word is padded in a signature.
    pub signed_bits: usize,
    /// Bytes that the host may send ahead.
    pub buffer_bytes: usize,
}

impl Identity {
    pub(super) fn parse(payload: &[u8]) -> Result<Self> {
        match payload.strip_prefix(MAGIC) {
            Some([VERSION, ..]) => Self::from_fields(payload)
                .map_err(|cause| LinkError::BadIdentity(Cause::of(cause)).into()),
            Some(&[board, ..]) => fail!(LinkError::Version { board, host: VERSION }),
            _ => fail!(LinkError::ForeignPackets),
        }
    }

    fn from_fields(payload: &[u8]) -> Result<Self> {
        let Some((fields, text)) = payload.split_at_checked(FIXED_BYTES) else {
            refuse!("it is too short");
        };
        let number = |range: Range<usize>| {
            fields[range].iter().rfold(0, |sum, &byte| sum << 8 | u64::from(byte))
        };
        let [width, fraction, buffer_log2] = [10, 11, 12].map(|at| u32::from(fields[at]));
        let clock_hz = number(18..22) as u32;
        if clock_hz == 0 || !(10..=24).contains(&buffer_log2) {
            refuse!("a clock of {clock_hz} Hz and a buffer of 2^{buffer_log2} bytes");
        }
        let printable = text.iter().take_while(|byte| (b' '..=b'~').contains(byte));
        let text = String::from_iter(printable.map(|&byte| char::from(byte)));
        let Some((name, core)) = text.split_once(' ') else {
            refuse!("it names no core. Build the image with `reedbed synth`");
        };
        let contents = BoardContents {
            code: board_code(name, number(5..7) as usize, number(7..9) as usize, number(30..38))?,
            quant: match (width, fraction) {
                (1, 0) => Quant::HARD,
                _ => Quant::new(width.saturating_sub(fraction), fraction)?,
            },
            output: output(fields[9])?,
            core: core.into(),
        };
        Ok(Self {
            contents,
            slowest: number(14..18).max(1),
            clock_hz,
            build_hash: number(22..30),
            has_channel: fields[9] & 4 == 0,
            cores: fields[38].max(1),
            signed_bits: number(39..41) as usize,
            buffer_bytes: 1 << buffer_log2,
        })
    }
}

fn board_code(name: &str, n: usize, k: usize, hash: u64) -> Result<BoardCode> {
    Code::check_size(n, k)?;
    if name.is_empty() {
        return Ok(BoardCode::Hashed { n, k, hash });
    } else if !codes::is_name(name) {
        refuse!("this host has no code `{name}`. Use the host that built the image");
    }
    let code: Code = name.parse()?;
    if (code.n(), code.k(), code.hash()) != (n, k, hash) {
        refuse!("its {code} has another generator than this host's");
    }
    Ok(BoardCode::Named(code))
}

fn output(flags: u8) -> Result<Output> {
    if flags > 7 {
        refuse!("its word is of an unknown kind, {flags}");
    }
    let kind = if flags & 1 == 0 { OutputKind::Codeword } else { OutputKind::Message };
    Ok(Output { kind, has_failure_flag: flags & 2 != 0 })
}
