//! From a sequence of numbers to whole frames.

use super::fit::SAMPLE_FRAMES;
use super::{InputOptions, Next, NumberReader};
use system::Context;
use system::error::{Error, Result};

pub(super) struct Framer<'a> {
    reader: Box<dyn NumberReader + 'a>,
    n: usize,
    /// The real numbers that are stored for a value, and the distance between a frame's values.
    size: usize,
    stride: usize,
    /// The real numbers before the first frame, if the user has said.
    skip: Option<usize>,
    reverse: bool,
    /// Numbers that have been read. The next frame starts at `start`, which may lie beyond them.
    pending: Vec<f64>,
    start: usize,
    /// The frames that have been given out.
    pub count: u64,
    /// The imaginary parts beside the values of the first frames, if those are BPSK samples.
    pub imaginary: Vec<f64>,
    context: Context,
}

impl<'a> Framer<'a> {
    pub fn new(
        reader: Box<dyn NumberReader + 'a>,
        n: usize,
        options: &InputOptions,
        context: &Context,
    ) -> Self {
        let size = options.numbers_per_value();
        let skip = options.skip.map(|skip| (skip as usize).saturating_mul(size));
        Self {
            reader,
            n,
            size,
            stride: options.stride.unwrap_or(1) * size,
            skip,
            reverse: options.reverse,
            pending: Vec::new(),
            start: skip.unwrap_or(0),
            count: 0,
            imaginary: Vec::new(),
            context: context.clone(),
        }
    }

    /// The number of frames, if a header or the file's size gives it.
    pub fn total(&self) -> Option<u64> {
        let numbers = self.reader.total()?.saturating_sub(self.skip.unwrap_or(0) as u64);
        Some(numbers.div_ceil(self.stride as u64) / self.n as u64)
    }

    /// Adds whole frames to `values` until it has `most`, or the input pauses, ends or fails.
    pub fn read(&mut self, values: &mut Vec<f64>, most: usize) -> Result<Next<()>> {
        let span = (self.n - 1) * self.stride + self.size;
        while values.len() < most * self.n {
            if self.pending.len().saturating_sub(self.start) >= span {
                self.take_frame(values);
                continue;
            } else if self.start > 0 {
                self.start -= self.pending.drain(..self.start.min(self.pending.len())).len();
            }
            let is_in_step = self.start == 0 && self.pending.is_empty();
            let missing = span - self.pending.len();
            let next = match is_in_step && self.stride == 1 && !self.reverse {
                true => self.read_in_place(values, most)?,
                false => self.reader.read(&mut self.pending, missing)?,
            };
            match next {
                Next::Item(()) => {}
                Next::Paused => return Ok(Next::Paused),
                Next::End => return self.end(),
            }
        }
        Ok(Next::Item(()))
    }

    /// Numbers that are frames as they stand need not pass through `pending`.
    fn read_in_place(&mut self, values: &mut Vec<f64>, most: usize) -> Result<Next<()>> {
        let before = values.len();
        let next = self.reader.read(values, most * self.n - before);
        let kept = if next.is_ok() { (values.len() / self.n).min(most) * self.n } else { before };
        self.pending.extend(values.drain(kept..));
        self.count += ((kept - before) / self.n) as u64;
        next
    }

    fn take_frame(&mut self, values: &mut Vec<f64>) {
        let (numbers, first) = (&self.pending[self.start..], values.len());
        values.extend((0..self.n).map(|position| numbers[position * self.stride]));
        if self.reverse {
            values[first..].reverse();
        }
        if self.size == 2 && self.count < SAMPLE_FRAMES as u64 {
            self.imaginary.extend(numbers[1..].iter().step_by(self.stride).take(self.n));
        }
        self.start += self.n * self.stride;
        self.count += 1;
    }

    fn end(&mut self) -> Result<Next<()>> {
        let left =
            (std::mem::take(&mut self.pending).len() + self.stride - self.size) / self.stride;
        if left > 0 && self.skip.is_none() {
            return Err(short_frame(self.count, left as u64, self.n as u64));
        } else if left > 0 {
            let note = format!("The last {left} values do not fill a frame, and are left out.");
            self.context.note(note);
        }
        Ok(Next::End)
    }
}

/// Numbers that are already in memory.
impl<T: Copy + Into<f64> + Sync> NumberReader for &[T] {
    fn read(&mut self, numbers: &mut Vec<f64>, wanted: usize) -> Result<Next<()>> {
        let taken = self.split_off(..wanted.min(self.len())).unwrap_or_default();
        numbers.extend(taken.iter().map(|&number| number.into()));
        Ok(if taken.is_empty() { Next::End } else { Next::Item(()) })
    }
}

pub(super) fn short_frame(whole_frames: u64, values: u64, n: u64) -> Error {
    Error::Input(format!(
        "the last frame, frame {whole_frames}, is short: it has {values} of {n} values. Is it cut \
         off, or --code wrong? If LLRs were captured from the middle of a frame, give --skip"
    ))
}
