//! Frames for a decoder, from a file or from memory, with a watch on whether they are misread.

use std::path::{Path, PathBuf};

use super::conversion::{Batch, Converter, Received};
use super::fit::{FitCheck, Reading, SAMPLE_FRAMES};
use super::framing::Framer;
use super::median::GROUP;
use super::reopen::Reopener;
use super::source::Stream;
use super::values::ValueWarnings;
use super::{FileOptions, FrameReader, InputOptions, Next, in_file, modulation};
use crate::error::{Error, Result, refuse};
use crate::interface::AnyDecoder;
use crate::system::Context;

/// The parts of a complex array by which its modulation is judged.
const PARTS_JUDGED: usize = 1 << 14;
/// 256 KiB of doubles, which fit in a core's own cache.
const CACHED_VALUES: usize = 1 << 15;

/// Gives the start of the input as it would be read along its other axis, or in other formats.
type OtherReadings<'a> = Box<dyn Fn() -> Vec<Reading> + Send + 'a>;

pub(crate) struct Llrs<'a> {
    /// `None` for an array in memory.
    path: Option<PathBuf>,
    framer: Framer<'a>,
    converter: Converter,
    options: InputOptions,
    n: usize,
    warnings: ValueWarnings,
    fit: FitCheck,
    other_readings: OtherReadings<'a>,
    /// The values of the first frames, and of the latest ones after those.
    first_frames: Vec<f64>,
    last_frames: Vec<f64>,
    /// Known once the first frames have been checked.
    starts_well: Option<bool>,
    frames_read: u64,
    /// The frames of a batch that are read at once.
    piece: usize,
    /// Met after some good frames, which are delivered first.
    error: Option<Error>,
    context: Context,
}

impl Llrs<'static> {
    /// `-` is stdin.
    pub fn open(
        path: &Path,
        file: &FileOptions,
        options: &InputOptions,
        decoder: &AnyDecoder,
        fit: FitCheck,
        context: &Context,
    ) -> Result<Self> {
        options.check()?;
        let reopener = Reopener::new(path, file, options, decoder, context);
        Self::of(Stream::open(path)?, reopener, fit, context)
    }

    pub(super) fn of(
        stream: Stream,
        mut reopener: Reopener,
        fit: FitCheck,
        context: &Context,
    ) -> Result<Self> {
        let path = reopener.path.clone();
        let (framer, options) = reopener.open(stream, &fit, context).map_err(in_file(&path))?;
        let llrs = Llrs::new(framer, options, &reopener.decoder, fit, context);
        Ok(Self {
            path: Some(path),
            other_readings: Box::new(move || reopener.other_readings()),
            ..llrs
        })
    }
}

impl<'a> Llrs<'a> {
    /// With `are_complex`, `numbers` has the real and the imaginary part of each sample in turn.
    pub fn in_memory<T: Copy + Into<f64> + Sync>(
        numbers: &'a [T],
        are_complex: bool,
        options: &InputOptions,
        decoder: &AnyDecoder,
        fit: FitCheck,
        context: &Context,
    ) -> Result<Self> {
        options.check()?;
        let all = || numbers.iter().map(|&number| number.into());
        let parts = are_complex.then(|| Vec::from_iter(all().take(PARTS_JUDGED)));
        modulation::check(parts.as_deref(), options.modulation, context)?;
        let (n, size) = (decoder.code().n(), options.numbers_per_value());
        if options.skip.is_none() && !numbers.len().is_multiple_of(n * size) {
            refuse!("{} LLRs are not a whole number of frames of {n}", numbers.len() / size);
        }
        let reader: Box<dyn FrameReader> = Box::new(numbers);
        let framer = Framer::new(reader, [n, n], options, context);
        let llrs = Self::new(framer, options.clone(), decoder, fit, context);

        let (converter, frames) = (llrs.converter.clone(), numbers.len() / size / n);
        let transposed = move || {
            let value = |at: usize| numbers[(at % n * frames + at / n) * size].into();
            let values = Vec::from_iter((0..frames.min(SAMPLE_FRAMES) * n).map(value));
            vec![Reading {
                advice: "with the array's axes swapped".into(),
                llrs: converter.llrs(&values),
            }]
        };
        Ok(Self { other_readings: Box::new(transposed), ..llrs })
    }

    fn new(
        framer: Framer<'a>,
        options: InputOptions,
        decoder: &AnyDecoder,
        fit: FitCheck,
        context: &Context,
    ) -> Self {
        Self {
            path: None,
            framer,
            converter: Converter::new(decoder, &options),
            options,
            n: decoder.code().n(),
            warnings: ValueWarnings::default(),
            fit,
            other_readings: Box::new(Vec::new),
            first_frames: Vec::new(),
            last_frames: Vec::new(),
            starts_well: None,
            frames_read: 0,
            piece: usize::MAX,
            error: None,
            context: context.clone(),
        }
    }

    /// From now on, converts each batch piece by piece as it is read, while the values are still in
    /// the cache. That is quicker on one core, but leaves `Received::llrs` incomplete.
    pub fn convert_while_reading(&mut self) {
        self.piece = (CACHED_VALUES / self.n).max(GROUP);
    }

    /// The number of frames, if a header or the file's size gives it.
    pub fn total(&self) -> Option<u64> {
        self.framer.total()
    }

    /// The number of frames, if all of them can be read.
    pub fn count(mut self) -> Option<u64> {
        let mut frames = 0;
        while Next::wait(|| self.framer.read(&mut Vec::new(), 1)).ok()?.is_some() {
            frames += 1;
        }
        Some(frames)
    }

    /// Whether the first frames are so near to codewords that most of their words must be right.
    pub fn decode_cleanly(&self) -> bool {
        self.fit.decode_cleanly(&self.converter.llrs(&self.first_frames))
    }

    /// Up to `most` frames, or `None` at the end. While a pipe pauses there may be none.
    pub fn read(&mut self, most: usize) -> Result<Option<Received>> {
        let batch = self.read_batch(most).map_err(|error| match &self.path {
            Some(path) => in_file(path)(error),
            None => error,
        });
        Ok(batch?.map(|batch| {
            let (received, error) = batch.convert();
            self.error = error.or(self.error.take());
            received
        }))
    }

    /// Like `read`, but leaves the conversion to the caller.
    pub fn read_batch(&mut self, most: usize) -> Result<Option<Batch>> {
        // The first batch shows what the values are, so it is judged whole.
        let piece = if self.frames_read == 0 { most } else { self.piece.min(most) };
        let (mut values, first) = (Vec::with_capacity(piece * self.n), self.frames_read);
        let has_ended = self.read_values(&mut values, piece);
        if values.is_empty() && (has_ended || self.error.is_some()) {
            return self.finish().map(|()| None);
        }
        self.watch(&values)?;
        let mut batch = Batch::new(self.converter.clone(), first, values);
        for done in (piece..most).step_by(piece) {
            if batch.values.len() < piece * self.n || !batch.make_room() {
                break;
            }
            self.read_values(&mut batch.values, piece.min(most - done));
            self.watch(&batch.values)?;
        }
        Ok(Some(batch))
    }

    /// Reads up to `most` frames into the empty `values`, and returns whether the input has ended.
    fn read_values(&mut self, values: &mut Vec<f64>, most: usize) -> bool {
        while values.len() < most * self.n && self.error.is_none() {
            match self.framer.read(values, most - values.len() / self.n) {
                Ok(Next::Item(())) => {}
                Ok(Next::Paused) => break,
                Ok(Next::End) => return true,
                Err(error) => self.error = Some(error),
            }
        }
        false
    }

    fn watch(&mut self, values: &[f64]) -> Result<()> {
        let InputOptions { values: stated, quantised, .. } = self.options;
        let (frames, sample) = (values.len() / self.n, SAMPLE_FRAMES * self.n);
        if self.frames_read == 0 && frames > 0 {
            self.converter.guess_offset(values, &self.context)?;
            if stated.is_none() {
                ValueWarnings::at_start(values, frames, quantised, &self.context)?;
            }
        }
        if stated.is_none() && !quantised {
            let numbered = (self.frames_read..).zip(values.chunks_exact(self.n));
            numbered.for_each(|(index, frame)| self.warnings.see(index, frame));
        }
        self.frames_read += frames as u64;

        let (first, later) = values.split_at(values.len().min(sample - self.first_frames.len()));
        self.first_frames.extend(first);
        let latest = &later[later.len().saturating_sub(sample)..];
        self.last_frames.drain(..(self.last_frames.len() + latest.len()).saturating_sub(sample));
        self.last_frames.extend(latest);
        if self.first_frames.len() == sample {
            self.check_start();
        }
        Ok(())
    }

    fn check_start(&mut self) -> bool {
        *self.starts_well.get_or_insert_with(|| {
            let llrs = self.converter.llrs(&self.first_frames);
            self.fit.check_start(&llrs, &self.options, &self.other_readings, &self.context)
        })
    }

    fn finish(&mut self) -> Result<()> {
        self.warnings.at_end(&self.context);
        if self.check_start() {
            let llrs = self.converter.llrs(&std::mem::take(&mut self.last_frames));
            self.fit.check_end(&llrs, &self.context);
        }
        match self.error.take() {
            Some(error) => Err(error),
            None if self.frames_read == 0 => refuse!("it holds no frames"),
            None => Ok(()),
        }
    }
}
