//! Binary numbers, read in the order in which they are stored or across it.

use std::io::BufRead;

use super::source::{Stream, at_hand};
use super::{Next, NumberReader};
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

    /// By its kind, as NumPy and SigMF write that: `i`, `u` or `f`.
    pub fn of_letter(letter: &str, bytes: usize) -> Option<Self> {
        let number = match (letter, bytes) {
            ("i", 1 | 2 | 4 | 8) => Number::Signed,
            ("u", 1 | 2 | 4 | 8) => Number::Unsigned,
            ("f", 2 | 4 | 8) => Number::Float,
            ("f", 16) if cfg!(target_arch = "x86_64") => Number::Float,
            _ => return None,
        };
        Some(Self::real(number, bytes))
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
    /// The real numbers in a frame.
    length: u64,
    /// The numbers that a header promised.
    declared: Option<u64>,
    /// The numbers that a header or the file's size gives.
    total: Option<u64>,
    done: u64,
    /// The first bytes of a number that has not all come.
    begun: Vec<u8>,
}

impl Consecutive {
    pub fn new(stream: Stream, element: Element, length: u64, declared: Option<u64>) -> Self {
        let total = declared.or(stream.length.map(|bytes| bytes / element.bytes as u64));
        Self { source: stream.bytes, element, length, declared, total, done: 0, begun: Vec::new() }
    }
}

impl NumberReader for Consecutive {
    fn read(&mut self, numbers: &mut Vec<f64>, wanted: usize) -> Result<Next<()>> {
        let Some(bytes) = at_hand(&mut self.source)? else { return Ok(Next::Paused) };
        let (size, all) = (self.element.bytes, self.declared.unwrap_or(u64::MAX));
        let (frame, frames) = (self.done / self.length, all / self.length);
        if bytes.is_empty() {
            if self.declared.is_some() && self.done < all {
                refuse!("it is cut off in frame {frame}, of the {frames} that its header declares");
            } else if !self.begun.is_empty() && self.done.is_multiple_of(self.length) {
                refuse!("it ends in the middle of a number. Is the file cut off?");
            }
            return Ok(Next::End);
        } else if self.done == all {
            refuse!(
                "more data follows the {frames} frames that its header declares. Save one array to a file"
            );
        }
        let count = (all - self.done).min(wanted.min(bytes.len() / size) as u64);
        if count > 0 && self.begun.is_empty() {
            self.element.append_values(&bytes[..count as usize * size], numbers);
            self.source.consume(count as usize * size);
            self.done += count;
        } else {
            self.begun.push(bytes[0]);
            self.source.consume(1);
            if self.begun.len() == size {
                numbers.push(self.element.value(&std::mem::take(&mut self.begun)));
                self.done += 1;
            }
        }
        Ok(Next::Item(()))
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

impl NumberReader for Transposed {
    fn read(&mut self, numbers: &mut Vec<f64>, _: usize) -> Result<Next<()>> {
        let (frames, size) = (self.batches.iter().product::<usize>(), self.element.item_bytes());
        if self.done == frames {
            return Ok(Next::End);
        }
        let step = |(rest, at), axis: &usize| (rest / axis, at * axis + rest % axis);
        let (_, first) = self.batches.iter().rfold((self.done, 0), step);
        let items = self.bytes.chunks_exact(size).skip(first).step_by(frames);
        items.for_each(|item| numbers.extend(self.element.values(item)));
        self.done += 1;
        Ok(Next::Item(()))
    }

    fn total(&self) -> Option<u64> {
        Some((self.bytes.len() / self.element.bytes) as u64)
    }
}
