//! Packets on the wire: COBS between zeros, with a CRC-32.

/// Resets a board's engine. Eight zeros do; twice as many survive a damaged byte.
pub(super) const BREAK: [u8; 16] = [0; 16];
/// The kind, the sequence number and the CRC.
pub(super) const OVERHEAD: usize = 9;
/// Longer than any reply, so that a stream without zeros cannot fill the memory.
const LONGEST: usize = 8192;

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
        cobs::encode_vec_including_sentinels(&bytes)
    }

    fn from_wire(stuffed: &[u8]) -> Option<Self> {
        let bytes = cobs::decode_vec(stuffed).ok()?;
        let (body, crc) = bytes.split_last_chunk()?;
        let (&[kind, a, b, c, d], payload) = body.split_first_chunk()?;
        let packet =
            Self { kind, sequence: u32::from_le_bytes([a, b, c, d]), payload: payload.to_vec() };
        (crc32fast::hash(body) == u32::from_le_bytes(*crc)).then_some(packet)
    }
}

/// Finds the sound packets in a stream, however it is cut up and whatever lies between them.
#[derive(Default)]
pub(super) struct Parser {
    stuffed: Vec<u8>,
    /// Stretches between zeros that were not packets.
    pub damaged: u64,
}

impl Parser {
    pub fn push(&mut self, byte: u8) -> Option<Packet> {
        if byte == 0 {
            let stuffed = std::mem::take(&mut self.stuffed);
            let plausible = (OVERHEAD..LONGEST).contains(&stuffed.len());
            let packet = plausible.then(|| Packet::from_wire(&stuffed)).flatten();
            self.damaged += u64::from(packet.is_none() && !stuffed.is_empty());
            return packet;
        }
        if self.stuffed.len() < LONGEST {
            self.stuffed.push(byte);
        }
        None
    }
}
