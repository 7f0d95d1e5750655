//! Tables of binary numbers, read a frame at a time in either direction.

use std::fs::File;
use std::io::{BufRead, Read};
use std::os::unix::fs::FileExt;

use super::shape::{Layout, orient, short_frame};
use super::{FrameReader, Stream, unreadable};
use crate::error::{Error, Result, refuse};

/// Frames fetched at once when each is spread across the file.
const GATHERED_FRAMES: u64 = 1024;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Number {
    Signed,
    Unsigned,
    Float,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Element {
    pub number: Number,
    /// 1, 2, 4 or 8; or 16 for the x87 format that NumPy calls longdouble.
    pub bytes: usize,
    pub big_endian: bool,
}

impl Element {
    pub const F32: Self = Self { number: Number::Float, bytes: 4, big_endian: false };
    pub const F64: Self = Self { number: Number::Float, bytes: 8, big_endian: false };
    pub const I8: Self = Self { number: Number::Signed, bytes: 1, big_endian: false };

    fn value(&self, bytes: &[u8]) -> f64 {
        let append = |bits: u128, &byte: &u8| bits << 8 | u128::from(byte);
        let bits = if self.big_endian {
            bytes.iter().fold(0, append)
        } else {
            bytes.iter().rfold(0, append)
        };
        let spare = 64 - 8 * self.bytes.min(8);
        match (self.number, self.bytes) {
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

/// A table whose header, if it has one, has been read from its stream.
pub(super) struct Matrix {
    pub element: Element,
    pub rows: u64,
    pub columns: u64,
    pub row_major: bool,
}

impl Matrix {
    pub fn open(
        self,
        stream: Stream,
        n: usize,
        layout: Option<Layout>,
    ) -> Result<Box<dyn FrameReader>> {
        let values = self.rows.checked_mul(self.columns).filter(|&values| values < 1 << 56);
        let Some(values) = values else { refuse!("its header claims an impossible size") };
        let (element, frames) = (self.element, values / n as u64);
        match orient(self.rows, self.columns, n, layout)? {
            Some(layout) if (layout == Layout::Rows) != self.row_major => {
                Gathered::open(stream, element, frames, n)
            }
            _ => Ok(Consecutive::open(stream.bytes, element, Some(frames))),
        }
    }

    /// A file with no header holds frames end to end, or n rows if its frames are columns.
    pub fn open_raw(
        stream: Stream,
        element: Element,
        n: usize,
        layout: Option<Layout>,
    ) -> Result<Box<dyn FrameReader>> {
        if layout != Some(Layout::Columns) {
            return Ok(Consecutive::open(stream.bytes, element, None));
        }
        let (file, start, length) = stream.into_rest()?;
        let frame_bytes = (n * element.bytes) as u64;
        if !length.is_multiple_of(frame_bytes) {
            refuse!("its {length} bytes are not {n} equal rows");
        }
        Ok(Gathered::of_file(file, start, element, length / frame_bytes))
    }
}

impl Stream {
    /// The unread bytes as a file, their offset in it and their number. A pipe is copied to disk.
    fn into_rest(mut self) -> Result<(File, u64, u64)> {
        let Some(file) = self.seekable else {
            let mut copy = spool()?;
            let length = std::io::copy(&mut self.bytes, &mut copy).map_err(unreadable)?;
            return Ok((copy, 0, length));
        };
        // Counting is the one way to learn what the buffers on the way have already taken.
        let length = std::io::copy(&mut self.bytes, &mut std::io::sink()).map_err(unreadable)?;
        let start = file.metadata().map_err(unreadable)?.len().saturating_sub(length);
        Ok((file, start, length))
    }
}

pub(super) fn spool() -> Result<File> {
    tempfile::tempfile().map_err(|cause| {
        Error::Failed(format!("cannot make a temporary file ({cause}): set TMPDIR"))
    })
}

/// Frames that lie one after another.
struct Consecutive {
    source: Box<dyn BufRead + Send>,
    element: Element,
    /// What the header promised.
    expected: Option<u64>,
    done: u64,
    bytes: Vec<u8>,
}

impl Consecutive {
    fn open(
        source: Box<dyn BufRead + Send>,
        element: Element,
        expected: Option<u64>,
    ) -> Box<dyn FrameReader> {
        Box::new(Self { source, element, expected, done: 0, bytes: Vec::new() })
    }
}

impl FrameReader for Consecutive {
    fn read(&mut self, frame: &mut [f64]) -> Result<bool> {
        let wanted = frame.len() * self.element.bytes;
        self.bytes.clear();
        let found = self
            .source
            .by_ref()
            .take(wanted as u64)
            .read_to_end(&mut self.bytes)
            .map_err(unreadable)?;
        match self.expected {
            Some(frames) if frames == self.done && found > 0 => refuse!(
                "more data follows the {frames} frames that its header declares. Save one array to a file"
            ),
            Some(frames) if frames > self.done && found < wanted => {
                refuse!(
                    "it is cut off in frame {}, of the {frames} that its header declares",
                    self.done
                )
            }
            _ if found == 0 => return Ok(false),
            _ if found < wanted => {
                return Err(short_frame(
                    self.done,
                    (found / self.element.bytes) as u64,
                    frame.len() as u64,
                ));
            }
            _ => self.done += 1,
        }
        for (value, bytes) in frame.iter_mut().zip(self.bytes.chunks_exact(self.element.bytes)) {
            *value = self.element.value(bytes);
        }
        Ok(true)
    }
}

/// Frames stored position by position: all the first values, then all the second.
struct Gathered {
    file: File,
    start: u64,
    element: Element,
    frames: u64,
    done: u64,
    block: Vec<u8>,
}

impl Gathered {
    fn open(
        stream: Stream,
        element: Element,
        frames: u64,
        n: usize,
    ) -> Result<Box<dyn FrameReader>> {
        let (file, start, length) = stream.into_rest()?;
        let declared = frames * (n * element.bytes) as u64;
        if length != declared {
            refuse!(
                "its header declares {declared} bytes of data, but it has {length}: it is cut off or damaged"
            );
        }
        Ok(Self::of_file(file, start, element, frames))
    }

    fn of_file(file: File, start: u64, element: Element, frames: u64) -> Box<dyn FrameReader> {
        Box::new(Self { file, start, element, frames, done: 0, block: Vec::new() })
    }
}

impl FrameReader for Gathered {
    fn read(&mut self, frame: &mut [f64]) -> Result<bool> {
        if self.done == self.frames {
            return Ok(false);
        }
        let size = self.element.bytes;
        let within = (self.done % GATHERED_FRAMES) as usize;
        if within == 0 {
            let run = GATHERED_FRAMES.min(self.frames - self.done) as usize * size;
            self.block.resize(run * frame.len(), 0);
            for (position, bytes) in (0..).zip(self.block.chunks_exact_mut(run)) {
                let offset = self.start + (position * self.frames + self.done) * size as u64;
                self.file.read_exact_at(bytes, offset).map_err(unreadable)?;
            }
        }
        let runs = self.block.chunks_exact(self.block.len() / frame.len());
        for (value, run) in frame.iter_mut().zip(runs) {
            *value = self.element.value(&run[within * size..][..size]);
        }
        self.done += 1;
        Ok(true)
    }
}
