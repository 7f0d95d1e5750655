//! Frames for a decoder, from a file or from memory, with a watch on whether they are misread.

use std::path::{Path, PathBuf};

use super::conversion::{Batch, Converter, Received};
use super::fit::{FitCheck, SAMPLE_FRAMES, Watch};
use super::framing::Framer;
use super::scale::GROUP;
use super::source::Stream;
use super::values::BitWatch;
use super::{FileOptions, InputOptions, Next, Request, in_file, modulation};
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
    bits: BitWatch,
    watch: Watch<'a>,
    /// The frames of a batch that are read at once.
    piece: usize,
    /// Met after some good frames, which are delivered first.
    error: Option<Error>,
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
        let request = Request::for_bits(path, file, decoder.code().n(), context);
        let request = request.with_values(options, decoder)?;
        Self::of(Stream::open(path)?, request, decoder, fit)
    }

    pub(super) fn of(
        stream: Stream,
        request: Request,
        decoder: &AnyDecoder,
        fit: FitCheck,
    ) -> Result<Self> {
        let (path, framer) = (request.path.clone(), request.open(stream)?);
        let converter = Converter::new(decoder, &request.options, &request.context);
        let watch = Watch::new(fit, Box::new(move || request.other_axis()));
        Ok(Self::new(Some(path), framer, converter, watch))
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
        let frames = numbers.len() / size / n;
        let other_axis = move || {
            let value = |at: usize| numbers[(at % n * frames + at / n) * size].into();
            let values = (0..frames.min(SAMPLE_FRAMES) * n).map(value);
            Some(("the array's axes swapped", values.collect()))
        };
        let framer = Framer::new(Box::new(numbers), n, options, context);
        let converter = Converter::new(decoder, options, context);
        Ok(Self::new(None, framer, converter, Watch::new(fit, Box::new(other_axis))))
    }

    fn new(
        path: Option<PathBuf>,
        framer: Framer<'a>,
        converter: Converter,
        watch: Watch<'a>,
    ) -> Self {
        let bits = BitWatch::default();
        Self { path, framer, converter, bits, watch, piece: usize::MAX, error: None }
    }

    /// From now on, converts each batch piece by piece as it is read, while the values are still in
    /// the cache. That is quicker on one core, but leaves `Received::llrs` incomplete.
    pub fn convert_while_reading(&mut self) {
        self.piece = (CACHED_VALUES / self.converter.n).max(GROUP);
    }

    /// The number of frames, if a header or the file's size gives it.
    pub fn total(&self) -> Option<u64> {
        self.framer.total()
    }

    /// The number of frames, if all of them can be read.
    pub fn count(mut self) -> Option<u64> {
        while Next::wait(|| self.framer.read(&mut Vec::new(), GROUP)).ok()?.is_some() {}
        Some(self.framer.count)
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
        let (n, first) = (self.converter.n, self.framer.count);
        // The first batch shows what the values are, so it is judged whole.
        let piece = if first == 0 { most } else { self.piece.min(most) };
        let mut values = Vec::with_capacity(piece * n);
        let mut has_ended = self.read_values(&mut values, piece)?;
        if values.is_empty() && has_ended {
            self.watch.check(&self.converter, true)?;
            return match self.error.take() {
                Some(error) => Err(error),
                None if first == 0 => refuse!("it holds no frames"),
                None => Ok(None),
            };
        }
        let mut batch = Batch::new(self.converter.clone(), first, values);
        for done in (piece..most).step_by(piece) {
            if batch.values.len() < piece * n || !batch.make_room() {
                break;
            }
            has_ended = self.read_values(&mut batch.values, piece.min(most - done))?;
        }
        match has_ended {
            true => self.watch.check(&self.converter, true)?,
            false => self.watch.check_early(&self.converter)?,
        }
        Ok(Some(batch))
    }

    /// Reads up to `most` frames into the empty `values`, and shows them to the watches. Returns
    /// whether the input has ended or failed.
    fn read_values(&mut self, values: &mut Vec<f64>, most: usize) -> Result<bool> {
        let Self { framer, converter, bits, watch, error, .. } = self;
        if error.is_some() {
            return Ok(true);
        }
        let first = framer.count;
        let next = framer.read(values, most);
        if first == 0 && !values.is_empty() {
            converter.guess_offset(values)?;
        }
        if converter.options.values.is_none() && !converter.options.quantised {
            bits.see(first, values, converter.n)?;
        }
        watch.imaginary.append(&mut framer.imaginary);
        watch.see(values, converter)?;
        let has_ended = matches!(next, Ok(Next::End) | Err(_));
        *error = next.err();
        Ok(has_ended)
    }
}
