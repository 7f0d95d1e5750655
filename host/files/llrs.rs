//! Frames for a decoder, from a file or from memory, with a watch on whether they are misread.

use std::path::{Path, PathBuf};

use super::conversion::{Batch, Converter, Received};
use super::fit::{FitCheck, SAMPLE_FRAMES, Watch};
use super::framing::Framer;
use super::median::GROUP;
use super::reopen::Reopener;
use super::source::Stream;
use super::values::BitWatch;
use super::{FileOptions, FrameReader, InputOptions, Next, in_file, modulation};
use decoders::interface::AnyDecoder;
use system::Context;
use system::error::{Error, Result, refuse};

/// The parts of a complex array by which its modulation is judged.
const PARTS_JUDGED: usize = 1 << 14;
/// 256 KiB of doubles, which fit in a core's own cache.
const CACHED_VALUES: usize = 1 << 15;

pub struct Llrs<'a> {
    /// `None` for an array in memory.
    path: Option<PathBuf>,
    framer: Framer<'a>,
    converter: Converter,
    options: InputOptions,
    n: usize,
    bits: BitWatch,
    watch: Watch<'a>,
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
        reopener: Reopener,
        fit: FitCheck,
        context: &Context,
    ) -> Result<Self> {
        let path = reopener.path.clone();
        let (framer, options) = reopener.open(stream, context).map_err(in_file(&path))?;
        let mut llrs = Llrs::new(framer, options, &reopener.decoder, fit, context);
        llrs.watch.other_axis = Box::new(move || reopener.other_axis());
        Ok(Self { path: Some(path), ..llrs })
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
        modulation::check(parts.as_deref(), options.modulation)?;
        let (n, size) = (decoder.code().n(), options.numbers_per_value());
        if options.skip.is_none() && !numbers.len().is_multiple_of(n * size) {
            refuse!("{} LLRs are not a whole number of frames of {n}", numbers.len() / size);
        }
        let reader: Box<dyn FrameReader> = Box::new(numbers);
        let framer = Framer::new(reader, [n, n], options, context);
        let mut llrs = Self::new(framer, options.clone(), decoder, fit, context);
        let frames = numbers.len() / size / n;
        llrs.watch.other_axis = Box::new(move || {
            let value = |at: usize| numbers[(at % n * frames + at / n) * size].into();
            let values = (0..frames.min(SAMPLE_FRAMES) * n).map(value);
            Some(("the array's axes swapped", values.collect()))
        });
        Ok(llrs)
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
            bits: BitWatch::default(),
            watch: Watch::new(fit, decoder.code(), &options, context),
            options,
            n: decoder.code().n(),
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
        self.watch.decode_cleanly(&self.converter)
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
        let mut has_ended = self.read_values(&mut values, piece);
        if values.is_empty() && (has_ended || self.error.is_some()) {
            return self.finish().map(|()| None);
        }
        self.watch(&values)?;
        let mut batch = Batch::new(self.converter.clone(), first, values);
        for done in (piece..most).step_by(piece) {
            if batch.values.len() < piece * self.n || !batch.make_room() {
                break;
            }
            has_ended = self.read_values(&mut batch.values, piece.min(most - done));
            self.watch(&batch.values)?;
        }
        match has_ended || self.error.is_some() {
            true => self.watch.check(&self.converter, true)?,
            false => self.watch.check_early(&self.converter)?,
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
        if self.frames_read == 0 && !values.is_empty() {
            self.converter.guess_offset(values, &self.context)?;
        }
        if self.options.values.is_none() && !self.options.quantised {
            self.bits.see(self.frames_read, values, self.n)?;
        }
        self.frames_read += (values.len() / self.n) as u64;
        self.watch.imaginary.extend(self.framer.imaginary.iter_mut().flat_map(|it| it.drain(..)));
        self.watch.see(values, &self.converter)
    }

    fn finish(&mut self) -> Result<()> {
        self.watch.check(&self.converter, true)?;
        match self.error.take() {
            Some(error) => Err(error),
            None if self.frames_read == 0 => refuse!("it holds no frames"),
            None => Ok(()),
        }
    }
}
