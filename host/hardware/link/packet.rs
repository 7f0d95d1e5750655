//! Packets on the wire: COBS between zeros, with a CRC-32, and escapes.

/// Resets a board's engine. Eight zeros do; twice as many survive a damaged byte.
pub(super) const BREAK: [u8; 16] = [0; 16];
/// The kind, the sequence number and the CRC.
const OVERHEAD: usize = 9;
/// Longer than any reply, so that a stream without zeros cannot fill the memory.
const LONGEST: usize = 8192;

/// The byte that escapes keep off the wire: Ctrl-X, with which the Tang Nano's USB bridge begins to
/// leave its UART mode.
pub(super) const AVOIDED: u8 = 0x18;
/// Stands before an `AVOIDED` or an `ESCAPE`, which then has `ESCAPE_FLIPS` inverted.
pub(super) const ESCAPE: u8 = 0x98;
const ESCAPE_FLIPS: u8 = 0x20;

/// The most room that a request takes in a board's buffer, which it enters without its escapes.
pub(super) fn buffered_bytes(payload_bytes: usize) -> usize {
    // A zero at each end.
    cobs::max_encoding_length(payload_bytes + OVERHEAD) + 2
}

fn escape(stuffed: &[u8]) -> Vec<u8> {
    let mut escaped = Vec::with_capacity(stuffed.len());
    for &byte in stuffed {
        match byte {
            AVOIDED | ESCAPE => escaped.extend([ESCAPE, byte ^ ESCAPE_FLIPS]),
            _ => escaped.push(byte),
        }
    }
    escaped
}

/// The COBS bytes of a packet, or `None` if it ends in the middle of an escape.
fn unescape(escaped: &[u8]) -> Option<Vec<u8>> {
    let (mut bytes, mut stuffed) = (escaped.iter(), Vec::with_capacity(escaped.len()));
    while let Some(&byte) = bytes.next() {
        stuffed.push(if byte == ESCAPE { bytes.next()? ^ ESCAPE_FLIPS } else { byte });
    }
    Some(stuffed)
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Packet {
    pub kind: u8,
    pub sequence: u32,
    pub payload: Vec<u8>,
}

impl Packet {
    pub fn to_wire(&self) -> Vec<u8> {
        let mut bytes = vec![self.kind];
        bytes.extend(self.sequence.to_le_bytes());
        bytes.extend(&self.payload);
        bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
        [&[0], &escape(&cobs::encode_vec(&bytes))[..], &[0]].concat()
    }

    fn from_wire(wire: &[u8]) -> Option<Self> {
        // An image of an earlier version escapes nothing, and must be heard to be refused by name.
        unescape(wire).as_deref().and_then(Self::from_cobs).or_else(|| Self::from_cobs(wire))
    }

    fn from_cobs(stuffed: &[u8]) -> Option<Self> {
        let bytes = cobs::decode_vec(stuffed).ok()?;
        let (body, crc) = bytes.split_last_chunk()?;
        let (&[kind, a, b, c, d], payload) = body.split_first_chunk()?;
        let packet =
            Self { kind, sequence: u32::from_le_bytes([a, b, c, d]), payload: payload.to_vec() };
        (crc32fast::hash(body) == u32::from_le_bytes(*crc)).then_some(packet)
    }
}

/// Finds the undamaged packets in a stream, however it is cut up and whatever lies between them.
#[derive(Default)]
pub(super) struct Parser {
    stuffed: Vec<u8>,
    /// Stretches between zeros that were not packets.
    pub damaged: u64,
}

impl Parser {
    /// The packets that end within `bytes`.
    pub fn parse(&mut self, bytes: &[u8]) -> Vec<Packet> {
        let mut packets = Vec::new();
        for &byte in bytes {
            if byte != 0 && self.stuffed.len() < LONGEST {
                self.stuffed.push(byte);
            } else if byte == 0 && !self.stuffed.is_empty() {
                let stuffed = std::mem::take(&mut self.stuffed);
                match Packet::from_wire(&stuffed).filter(|_| stuffed.len() < LONGEST) {
                    Some(packet) => packets.push(packet),
                    None => self.damaged += 1,
                }
            }
        }
        packets
    }
}
