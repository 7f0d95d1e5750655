//! Binary numbers, read a frame at a time in either direction.

use std::io::{BufRead, ErrorKind, Read};

use super::source::Stream;
use super::{FrameReader, Next, unreadable};
use system::error::{Result, refuse};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Number {
    Signed,
    Unsigned,
    Float,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Element {
    pub number: Number,
    /// 1, 2, 4 or 8; or 16 for the x87 format that NumPy calls longdouble.
    pub bytes: usize,
    pub big_endian: bool,
    /// Whether two such numbers make one item.
    pub complex: bool,
}

impl Element {
    pub const F64: Self = Self::real(Number::Float, 8);

    /// Little-endian.
    pub const fn real(number: Number, bytes: usize) -> Self {
        Self { number, bytes, big_endian: false, complex: false }
    }

    pub fn item_bytes(&self) -> usize {
        self.bytes << usize::from(self.complex)
    }

    pub fn values<'a>(&'a self, bytes: &'a [u8]) -> impl Iterator<Item = f64> + 'a {
        bytes.chunks_exact(self.bytes).map(|bytes| self.value(bytes))
    }

    /// Adds `self.values(bytes)` to `values`, with vector instructions for the usual types.
    fn append_values(&self, bytes: &[u8], values: &mut Vec<f64>) {
        fn append<const SIZE: usize, T: Into<f64>>(
            bytes: &[u8],
            values: &mut Vec<f64>,
            read: impl Fn([u8; SIZE]) -> T,
        ) {
            values.extend(bytes.as_chunks().0.iter().map(|&number| read(number).into()));
        }
        match (self.number, self.bytes, self.big_endian) {
            (Number::Float, 4, false) => append(bytes, values, f32::from_le_bytes),
            (Number::Float, 8, false) => append(bytes, values, f64::from_le_bytes),
            (Number::Signed, 1, _) => append(bytes, values, i8::from_le_bytes),
            (Number::Signed, 2, false) => append(bytes, values, i16::from_le_bytes),
            (Number::Signed, 4, false) => append(bytes, values, i32::from_le_bytes),
            _ => values.extend(self.values(bytes)),
        }
    }

    fn value(&self, bytes: &[u8]) -> f64 {
        let append = |bits: u128, &byte: &u8| bits << 8 | u128::from(byte);
        let bits = if self.big_endian {
            bytes.iter().fold(0, append)
        } else {
            bytes.iter().rfold(0, append)
        };
        let spare = 64 - 8 * self.bytes.min(8);
        match (self.number, self.bytes) {
            // Radios write unsigned I and Q around the middle of the range.
            (Number::Unsigned, _) if self.complex => {
                bits as f64 - (1u128 << (8 * self.bytes - 1)) as f64
            }
            (Number::Unsigned, _) => bits as u64 as f64,
            (Number::Signed, _) => ((bits as i64) << spare >> spare) as f64,
            (Number::Float, 2) => half::f16::from_bits(bits as u16).into(),
            (Number::Float, 4) => f32::from_bits(bits as u32).into(),
            (Number::Float, 8) => f64::from_bits(bits as u64),
            (Number::Float, _) => {
                let (mantissa, exponent) = (bits as u64, (bits >> 64) as i32 & 0x7fff);
                let magnitude = match exponent {
                    0x7fff if mantissa << 1 != 0 => f64::NAN,
                    _ => mantissa as f64 / 2f64.powi(63) * 2f64.powi(exponent - 16383),
                };
                if bits >> 79 & 1 == 1 { -magnitude } else { magnitude }
            }
        }
    }
}

/// Frames that lie one after another.
pub(super) struct Consecutive {
    source: Box<dyn BufRead + Send>,
    element: Element,
    /// The numbers that a header promised.
    declared: Option<u64>,
    /// The numbers that a header or the file's size gives.
    total: Option<u64>,
    done: u64,
    /// The next frame, as far as it has come.
    bytes: Vec<u8>,
}

impl Consecutive {
    pub fn new(stream: Stream, element: Element, declared: Option<u64>) -> Self {
        let total = declared.or(stream.length.map(|length| length / element.bytes as u64));
        Self { source: stream.bytes, element, declared, total, done: 0, bytes: Vec::new() }
    }
}

impl FrameReader for Consecutive {
    fn read(&mut self, frame: &mut [f64]) -> Result<Next<usize>> {
        let (size, length) = (self.element.bytes, frame.len() as u64);
        let mut rest = self.source.by_ref().take((frame.len() * size - self.bytes.len()) as u64);
        match rest.read_to_end(&mut self.bytes) {
            Err(cause) if cause.kind() == ErrorKind::WouldBlock => return Ok(Next::Paused),
            read => read.map_err(unreadable)?,
        };
        let found = (self.bytes.len() / size) as u64;
        match self.declared {
            Some(all) if self.done + self.bytes.len().div_ceil(size) as u64 > all => refuse!(
                "more data follows the {} frames that its header declares. Save one array to a file",
                all / length
            ),
            Some(all) if found < length.min(all - self.done) => refuse!(
                "it is cut off in frame {}, of the {} that its header declares",
                self.done / length,
                all / length
            ),
            _ if self.bytes.is_empty() => return Ok(Next::End),
            _ if found == 0 => refuse!("it ends in the middle of a number. Is the file cut off?"),
            _ => self.done += found,
        }
        frame
            .iter_mut()
            .zip(self.element.values(&self.bytes))
            .for_each(|(slot, value)| *slot = value);
        self.bytes.clear();
        Ok(Next::Item(found as usize))
    }

    fn read_rows(&mut self, values: &mut Vec<f64>, length: usize, most: usize) -> Result<usize> {
        let promised = self.declared.map_or(u64::MAX, |all| (all - self.done) / length as u64);
        let at_hand = match self.source.fill_buf() {
            Ok(at_hand) if self.bytes.is_empty() => at_hand,
            Err(cause)
                if !matches!(cause.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted) =>
            {
                return Err(unreadable(cause));
            }
            _ => return Ok(0),
        };
        let row_bytes = length * self.element.bytes;
        let rows = (at_hand.len() / row_bytes).min(promised.min(most as u64) as usize);
        self.element.append_values(&at_hand[..rows * row_bytes], values);
        self.source.consume(rows * row_bytes);
        self.done += (rows * length) as u64;
        Ok(rows)
    }

    fn total(&self) -> Option<u64> {
        self.total
    }
}

/// Frames stored position by position: all the first items, then all the second.
pub(super) struct Transposed {
    pub bytes: Vec<u8>,
    pub element: Element,
    /// The axes along which the frames lie, of which the first varies fastest in `bytes`. They are
    /// read with the last varying fastest, as `reshape(-1, n)` orders them.
    pub batches: Vec<usize>,
    pub done: usize,
}

impl FrameReader for Transposed {
    fn read(&mut self, frame: &mut [f64]) -> Result<Next<usize>> {
        let (frames, size) = (self.batches.iter().product::<usize>(), self.element.item_bytes());
        if self.done == frames {
            return Ok(Next::End);
        }
        let step = |(rest, at), axis: &usize| (rest / axis, at * axis + rest % axis);
        let (_, first) = self.batches.iter().rfold((self.done, 0), step);
        let items = self.bytes.chunks_exact(size).skip(first).step_by(frames);
        let values = items.flat_map(|item| self.element.values(item));
        frame.iter_mut().zip(values).for_each(|(slot, value)| *slot = value);
        self.done += 1;
        Ok(Next::Item(frame.len()))
    }

    fn total(&self) -> Option<u64> {
        Some((self.bytes.len() / self.element.bytes) as u64)
    }
}
