//! From a sequence of numbers to whole frames.

use std::collections::VecDeque;

use super::fit::SAMPLE_FRAMES;
use super::{FrameReader, InputOptions, Next};
use system::Context;
use system::error::{Error, Result};

pub(super) struct Framer<'a> {
    reader: Box<dyn FrameReader + 'a>,
    n: usize,
    /// The distance between a frame's values, in real numbers.
    stride: usize,
    /// The real numbers before the first frame, if the user has said.
    skip: Option<u64>,
    reverse: bool,
    /// What `reader` fills at once.
    row: Vec<f64>,
    /// Numbers that have been read, and are not yet part of a frame.
    pending: Vec<f64>,
    /// Numbers still to be dropped before the next frame.
    to_drop: u64,
    frames: u64,
    /// The imaginary parts beside the values of the first frames, if those are BPSK samples.
    pub imaginary: Option<Vec<f64>>,
    context: Context,
}

impl<'a> Framer<'a> {
    /// For frames of `n` values, from a reader whose rows have `row_length` real numbers.
    pub fn new(
        reader: Box<dyn FrameReader + 'a>,
        [n, row_length]: [usize; 2],
        options: &InputOptions,
        context: &Context,
    ) -> Self {
        let size = options.numbers_per_value();
        let skip = options.skip.map(|skip| skip.saturating_mul(size as u64));
        Self {
            reader,
            n,
            stride: options.stride.unwrap_or(1) * size,
            skip,
            reverse: options.reverse,
            row: vec![0.0; row_length],
            pending: Vec::new(),
            to_drop: skip.unwrap_or(0),
            frames: 0,
            imaginary: (size == 2).then(Vec::new),
            context: context.clone(),
        }
    }

    /// The number of frames, if a header or the file's size gives it.
    pub fn total(&self) -> Option<u64> {
        let numbers = self.reader.total()?.saturating_sub(self.skip.unwrap_or(0));
        Some(numbers.div_ceil(self.stride as u64) / self.n as u64)
    }

    /// Adds the next frame to `values`, and perhaps more, up to `most` in all.
    pub fn read(&mut self, values: &mut Vec<f64>, most: usize) -> Result<Next<()>> {
        self.drop_pending();
        let rows_are_frames = self.stride == 1 && self.row.len() == self.n && !self.reverse;
        if rows_are_frames && self.to_drop == 0 && self.pending.is_empty() {
            let frames = self.reader.read_rows(values, self.n, most)?;
            self.frames += frames as u64;
            if frames > 0 {
                return Ok(Next::Item(()));
            }
        }
        loop {
            self.drop_pending();
            if self.pending.len() > (self.n - 1) * self.stride {
                break;
            }
            match self.reader.read(&mut self.row)? {
                Next::Item(count) => self.pending.extend(&self.row[..count]),
                Next::Paused => return Ok(Next::Paused),
                Next::End => return self.end().map(|()| Next::End),
            }
        }
        let start = values.len();
        values.extend((0..self.n).map(|position| self.pending[position * self.stride]));
        if let Some(parts) = self.imaginary.as_mut().filter(|_| self.frames < SAMPLE_FRAMES as u64)
        {
            parts.extend(self.pending.iter().skip(1).step_by(self.stride).take(self.n));
        }
        if self.reverse {
            values[start..].reverse();
        }
        (self.to_drop, self.frames) = ((self.n * self.stride) as u64, self.frames + 1);
        Ok(Next::Item(()))
    }

    fn drop_pending(&mut self) {
        let dropped = self.to_drop.min(self.pending.len() as u64);
        self.pending.drain(..dropped as usize);
        self.to_drop -= dropped;
    }

    fn end(&mut self) -> Result<()> {
        match std::mem::take(&mut self.pending).len().div_ceil(self.stride) {
            0 => {}
            left if self.skip.is_some() => self
                .context
                .note(format!("The last {left} values do not fill a frame, and are left out.")),
            left => return Err(short_frame(self.frames, left as u64, self.n as u64)),
        }
        Ok(())
    }
}

/// Numbers that are already in memory.
impl<T: Copy + Into<f64> + Sync> FrameReader for &[T] {
    fn read(&mut self, row: &mut [f64]) -> Result<Next<usize>> {
        let taken;
        (taken, *self) = self.split_at(row.len().min(self.len()));
        Ok(fill(row, taken.iter().map(|&number| number.into())))
    }

    fn read_rows(&mut self, values: &mut Vec<f64>, length: usize, most: usize) -> Result<usize> {
        let (taken, rows) = (*self, most.min(self.len() / length));
        *self = &taken[rows * length..];
        values.extend(taken[..rows * length].iter().map(|&number| number.into()));
        Ok(rows)
    }
}

/// Moves up to a row of `values` into `row`, as `FrameReader::read` does.
pub(super) fn drain_into(row: &mut [f64], values: &mut VecDeque<f64>) -> Result<Next<usize>> {
    Ok(fill(row, values.drain(..row.len().min(values.len()))))
}

fn fill(row: &mut [f64], values: impl Iterator<Item = f64>) -> Next<usize> {
    let count = row.iter_mut().zip(values).map(|(slot, value)| *slot = value).count();
    if count == 0 { Next::End } else { Next::Item(count) }
}

pub(super) fn short_frame(whole_frames: u64, values: u64, n: u64) -> Error {
    Error::Input(format!(
        "the last frame, frame {whole_frames}, is short: it has {values} of {n} values. Is it cut \
         off, or --code wrong? If LLRs were captured from the middle of a frame, give --skip"
    ))
}
