//! Any decoder, on any target.

use std::sync::atomic::{AtomicUsize, Ordering};

use super::{Choice, Targets};
use crate::backend::{Difference, Worker};
use crate::code::{BitMatrix, BlockCode, Code, Detector, Quant, Word};
use crate::error::{Error, Result, refuse};
use crate::input::{Batch, FitCheck, InputOptions, Llrs, Received, Scaler};
use crate::interface::{AnyDecoder, Options, Pipeline};
use crate::system::Context;
use crate::system::pool::pipeline;
use crate::{decoders, workers};

/// A decoder that is ready for frames: a model, Verilog in Verilator, or a board.
///
/// On any target but the model, every frame is also checked against the model, and a difference is
/// an [`Error::Mismatch`].
///
/// ```
/// use reedbed::{Channel, Choice, Code, Context, Decoder, NoisyFrames, Targets};
///
/// let code = Code::new(6, 2)?;
/// let (llrs, sent) = NoisyFrames::new(code, Channel::Awgn, 6.0, 1)?.llrs(0..100)?;
/// let mut decoder = Decoder::open(&Choice::new(code), &Targets::default(), &Context::default())?;
/// assert_eq!(decoder.decode(&llrs)?, sent);
/// # Ok::<(), reedbed::Error>(())
/// ```
///
/// That is a `Decoder<Code>`, which is for Reed-Muller codes and gives [`Word`]s. One from
/// [`Decoder::open_any`] takes any code, and gives a [`BitMatrix`].
///
/// ```
/// use reedbed::{BlockCode, Channel, Choice, Context, Decoder, NoisyFrames, Targets};
///
/// let code: BlockCode = "polar:64,20".parse()?;
/// let choice = Choice::for_code(&code);
/// let (llrs, sent) = NoisyFrames::for_code(code, Channel::Awgn, 7.0, 1)?.llrs(0..100)?;
/// let mut decoder = Decoder::open_any(&choice, &Targets::default(), &Context::default())?;
/// assert_eq!(decoder.decode_bits(&llrs)?, sent);
/// # Ok::<(), reedbed::Error>(())
/// ```
pub struct Decoder<C = Code> {
    code: C,
    pub(crate) decoder: AnyDecoder,
    pub(crate) workers: Vec<Worker>,
    pub(crate) context: Context,
    /// Made when it is first needed.
    fit: Option<FitCheck>,
}

/// What a decoder made of one batch of frames.
pub(crate) struct DecodedBatch {
    /// Of n bits: the messages of a core that gives those are encoded again.
    pub words: BitMatrix,
    /// For each frame, whether the decoder said that it had failed.
    pub flagged: Vec<bool>,
    /// With a detector: for each frame, whether it was taken for noise alone.
    pub rejected: Vec<bool>,
    /// Between the hardware and its model.
    pub differences: Vec<Difference>,
}

/// The check that frames fit the code of `decoder`.
pub(crate) fn fit_check(decoder: &AnyDecoder, context: &Context) -> FitCheck {
    let stand_in = decoders::for_fit(decoder)
        .and_then(|options| decoders::resolve(&options, Pipeline::Shallow, context).ok());
    FitCheck::new(stand_in.as_ref().unwrap_or(decoder), context).unwrap_or_default()
}

impl Decoder {
    /// For a Reed-Muller code. Builds what has to be simulated, unless it is cached, and connects
    /// to any boards.
    pub fn open(choice: &Choice, targets: &Targets, context: &Context) -> Result<Self> {
        let Decoder { code, decoder, workers, context, fit } =
            Decoder::open_any(choice, targets, context)?;
        // A decoder that stands in for a Reed-Muller code has that code in its options.
        let Ok(Some(code)) = decoder.options().get::<Code>(Options::CODE) else {
            refuse!("{code} is not a Reed-Muller code: open it with Decoder::open_any");
        };
        Ok(Self { code, decoder, workers, context, fit })
    }

    /// The Reed-Muller code that it was opened for, which a board or a manifest may have chosen.
    /// A decoder of another code with the same n and k gives that with [`Self::block_code`].
    pub fn code(&self) -> Code {
        self.code
    }

    /// Like [`Self::decode_bits`], with a [`Word`] for each frame.
    pub fn decode<T: Copy + Into<f64> + Sync>(&mut self, llrs: &[T]) -> Result<Vec<Word>> {
        Ok(self.decode_bits(llrs)?.to_words())
    }

    /// Like [`Self::decode_quantised_bits`], with a [`Word`] for each frame.
    pub fn decode_quantised<T: Copy + Into<f64> + Sync>(
        &mut self,
        values: &[T],
    ) -> Result<Vec<Word>> {
        Ok(self.decode_quantised_bits(values)?.to_words())
    }
}

impl Decoder<BlockCode> {
    /// For any code. Builds what has to be simulated, unless it is cached, and connects to any
    /// boards.
    pub fn open_any(choice: &Choice, targets: &Targets, context: &Context) -> Result<Self> {
        let (decoder, workers) =
            workers::open(&targets.places, &choice.0, &targets.settings, context)?;
        Ok(Self { code: decoder.code(), decoder, workers, context: context.clone(), fit: None })
    }
}

impl<C> Decoder<C> {
    /// The code that it decodes, which a board or a manifest may have chosen.
    pub fn block_code(&self) -> BlockCode {
        self.decoder.code()
    }

    /// The format of its LLRs, unless it works in floating point.
    pub fn quant(&self) -> Option<Quant> {
        self.decoder.quant()
    }

    /// Its name, as in a plot's legend.
    pub fn label(&self) -> String {
        self.decoder.label()
    }

    /// Decodes frames laid end to end, each of n LLRs or samples, positive for a 0, into a row of n
    /// bits for each. Each frame is scaled as the `decode` command scales it.
    pub fn decode_bits<T: Copy + Into<f64> + Sync>(&mut self, llrs: &[T]) -> Result<BitMatrix> {
        self.decode_slice(llrs, false)
    }

    /// Like [`Self::decode_bits`], for values that are already quantised, and are not scaled.
    pub fn decode_quantised_bits<T: Copy + Into<f64> + Sync>(
        &mut self,
        values: &[T],
    ) -> Result<BitMatrix> {
        self.decode_slice(values, true)
    }

    /// Like [`Self::decode_bits`], but as careful as the `decode` command. Values that cannot be
    /// what `options` says are refused, and so are frames that clearly fit the code when read in
    /// another way, unless `options.values` says that they are LLRs. The [`Context`] hears a note
    /// that starts with `warning:` if the frames fit in no way.
    pub fn decode_checked<T: Copy + Into<f64> + Sync>(
        &mut self,
        values: &[T],
        options: &InputOptions,
    ) -> Result<BitMatrix> {
        Ok(self.decode_numbers(values, false, options, None)?.0)
    }

    /// Like [`Self::decode_checked`], for the real and the imaginary part of each sample in turn.
    /// `options` must name their modulation.
    pub fn decode_complex<T: Copy + Into<f64> + Sync>(
        &mut self,
        parts: &[T],
        options: &InputOptions,
    ) -> Result<BitMatrix> {
        Ok(self.decode_numbers(parts, true, options, None)?.0)
    }

    /// Like [`Self::decode_checked`] or, if `options` name a modulation, [`Self::decode_complex`].
    /// Beside the words, it says for each frame whether a [`Detector`] with this rate of false
    /// alarms takes it for noise alone. There is no warning about frames that do not fit the code.
    pub fn decode_or_reject<T: Copy + Into<f64> + Sync>(
        &mut self,
        values: &[T],
        options: &InputOptions,
        false_alarm: f64,
    ) -> Result<(BitMatrix, Vec<bool>)> {
        let detector = Detector::new(&self.block_code(), false_alarm)?;
        self.decode_numbers(values, options.modulation.is_some(), options, Some(&detector))
    }

    fn decode_numbers<T: Copy + Into<f64> + Sync>(
        &mut self,
        numbers: &[T],
        are_complex: bool,
        options: &InputOptions,
        detector: Option<&Detector>,
    ) -> Result<(BitMatrix, Vec<bool>)> {
        let (n, batch) = (self.block_code().n(), self.batch());
        if numbers.is_empty() {
            return Ok((BitMatrix::new(n), Vec::new()));
        }
        let Self { decoder, context, fit, .. } = self;
        let fit = match detector {
            Some(_) => FitCheck::default(),
            None => fit.get_or_insert_with(|| fit_check(decoder, context)).clone(),
        };
        let mut llrs = Llrs::in_memory(numbers, are_complex, options, decoder, fit, context)?;
        // Several workers do better to share the conversion.
        if detector.is_none() && self.workers.len() == 1 {
            llrs.convert_while_reading();
        }
        let batches = std::iter::from_fn(|| llrs.read_batch(batch).transpose());
        // A short array is one batch, and once `stream` can see that, it starts no thread.
        let batches: Box<dyn Iterator<Item = _> + Send> = match numbers.len() <= batch * n {
            true => Box::new(Vec::from_iter(batches.take(2)).into_iter()),
            false => Box::new(batches),
        };
        self.collect(batches, detector, |batch: Batch| match batch.convert() {
            (received, None) => Ok(received),
            (_, Some(error)) => Err(error),
        })
    }

    fn decode_slice<T: Copy + Into<f64> + Sync>(
        &mut self,
        values: &[T],
        quantised: bool,
    ) -> Result<BitMatrix> {
        let (n, batch) = (self.block_code().n(), self.batch());
        if !values.len().is_multiple_of(n) {
            refuse!("{} LLRs are not a whole number of frames of {n}", values.len());
        }
        let scaler = Scaler::new(&self.decoder, quantised);
        let scale = |(first, values): (u64, &[T])| {
            let (mut scaler, mut frames, mut group) = (scaler.clone(), scaler.frames(), Vec::new());
            let at_once = scaler.values_at_once();
            for (first, values) in (first..).step_by(at_once / n).zip(values.chunks(at_once)) {
                group.clear();
                group.extend(values.iter().map(|&value| value.into()));
                scaler.append(first, &group, &mut frames)?;
            }
            Ok(Received { frames, llrs: Vec::new() })
        };
        Ok(self.collect((0..).step_by(batch).zip(values.chunks(batch * n)).map(Ok), None, scale)?.0)
    }

    /// The words of all the batches and which were rejected, unless the hardware gets one wrong.
    fn collect<B: Send>(
        &mut self,
        batches: impl Iterator<Item = Result<B>> + Send,
        detector: Option<&Detector>,
        prepare: impl Fn(B) -> Result<Received> + Sync,
    ) -> Result<(BitMatrix, Vec<bool>)> {
        let (mut all, mut all_rejected) = (BitMatrix::new(self.block_code().n()), Vec::new());
        let append = |(), DecodedBatch { words, rejected, differences, .. }| {
            if let Some(difference) = differences.first() {
                let frame = all.len() + difference.frame;
                return Err(Error::Mismatch(format!("mismatch in frame {frame}, {difference}")));
            }
            all.append(&words);
            all_rejected.extend(rejected);
            Ok(())
        };
        self.stream(batches, detector, prepare, |_| (), append)?;
        Ok((all, all_rejected))
    }

    /// A good number of frames for each of `stream`'s batches.
    pub(crate) fn batch(&self) -> usize {
        const MOST_VALUES: usize = 1 << 21;
        let wanted = self.workers.iter().map(|worker| worker.place.batch()).min().unwrap_or(1);
        wanted.min(MOST_VALUES / self.block_code().n())
    }

    /// Each batch is prepared, decoded and rendered on a worker's thread, and consumed in order.
    pub(crate) fn stream<B: Send, R: Send>(
        &mut self,
        batches: impl Iterator<Item = Result<B>> + Send,
        detector: Option<&Detector>,
        prepare: impl Fn(B) -> Result<Received> + Sync,
        render: impl Fn(&DecodedBatch) -> R + Sync,
        mut consume: impl FnMut(R, DecodedBatch) -> Result<()>,
    ) -> Result<()> {
        // The last call may have been cancelled with requests under way.
        self.workers.iter_mut().try_for_each(Worker::abandon)?;
        let (cancel, code) = (&self.context.cancel, &self.block_code());
        let out_of_work = AtomicUsize::new(0);
        let work = |worker: &mut Worker, batch: B| {
            let Received { frames, llrs } = cancel.check().and_then(|()| prepare(batch))?;
            let (decoded, differences) =
                if frames.is_empty() { Default::default() } else { worker.decode(&frames)? };
            out_of_work.fetch_add(decoded.out_of_work.len(), Ordering::Relaxed);
            let words = worker.output.codewords(code, &decoded.words).into_owned();
            let flagged = decoded.words.iter().map(|word| worker.output.is_flagged(code, word));
            let rejected = detector.map_or(Vec::new(), |detector| {
                let frames = llrs.chunks_exact(code.n()).zip(words.iter());
                frames.map(|(llrs, word)| !detector.accepts(llrs, word)).collect()
            });
            let batch = DecodedBatch { words, flagged: flagged.collect(), rejected, differences };
            Ok((render(&batch), batch))
        };
        let busy = batches.size_hint().1.unwrap_or(usize::MAX).clamp(1, self.workers.len());
        pipeline(batches, &mut self.workers[..busy], work, |(rendered, decoded)| {
            consume(rendered, decoded)
        })?;
        if let frames @ 1.. = out_of_work.into_inner() {
            self.context
                .note(format!("{frames} frames ran out of work before their search was done."));
        }
        Ok(())
    }
}

impl<C> std::fmt::Debug for Decoder<C> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Decoder").field(&self.label()).finish()
    }
}
