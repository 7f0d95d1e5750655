//! Any decoder, on any target.

use std::sync::atomic::{AtomicUsize, Ordering};

use super::Targets;
use codes::{BitMatrix, Code, Detector, Quant};
use decoders::interface::{AnyDecoder, Config};
use files::{Batch, FitCheck, InputOptions, Llrs, Received};
use hardware::backend::{Difference, Target, Worker, local_workers};
use signoff::workers;
use system::Context;
use system::error::{Result, mismatch};
use system::pool::pipeline;

/// A decoder that is ready for frames: a model, Verilog in Verilator, or a board.
///
/// On any target but the model, every frame is also checked against the model, and a difference is
/// an [`Error::Mismatch`](crate::Error::Mismatch).
///
/// ```
/// use reedbed::{Code, Channel, Config, Context, DecodeOptions, Decoder, NoisyFrames, Targets};
///
/// let code: Code = "polar:64,20".parse()?;
/// let (llrs, sent) = NoisyFrames::new(&code, Channel::Awgn, 7.0, 1)?.llrs(0..100)?;
/// let mut decoder = Decoder::open(&Config::new(code), &Targets::default(), &Context::default())?;
/// assert_eq!(decoder.decode(&llrs, &DecodeOptions::default())?.words, sent);
/// # Ok::<(), reedbed::Error>(())
/// ```
pub struct Decoder {
    pub(crate) decoder: AnyDecoder,
    pub(crate) workers: Vec<Worker>,
    pub(crate) context: Context,
    /// Made when it is first needed.
    fit: Option<FitCheck>,
}

/// What the values given to [`Decoder::decode`] are. The default is real LLRs at any scale.
#[derive(Clone, Debug, Default)]
pub struct DecodeOptions {
    /// What they stand for, and how they make up frames.
    pub input: InputOptions,
    /// Whether they are the real and the imaginary part of each sample in turn.
    pub are_complex: bool,
    /// With a rate of false alarms, a [`Detector`] looks for the frames that are noise alone.
    pub false_alarm: Option<f64>,
}

/// What a decoder made of some frames.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Words {
    /// A row of n bits for each frame. The messages of a core that gives those are encoded again.
    pub words: BitMatrix,
    /// For each frame, whether the decoder said that it had failed.
    pub flagged: Vec<bool>,
    /// With `false_alarm`: for each frame, whether it was taken for noise alone.
    pub rejected: Vec<bool>,
}

impl Decoder {
    /// Builds what has to be simulated, unless it is cached, and connects to any boards.
    pub fn open(config: &Config, targets: &Targets, context: &Context) -> Result<Self> {
        let (decoder, workers) = workers::open(config, targets, context)?;
        Ok(Self { decoder, workers, context: context.clone(), fit: None })
    }

    /// A decoder of your own, for a [`Sweep`](crate::Sweep). `decode` takes true LLRs laid end to end,
    /// and gives a row for each frame: its codeword, or its message. It is called from other threads, but
    /// from one at a time.
    ///
    /// ```
    /// use reedbed::{BitMatrix, Code, Context, Decoder, Sweep};
    ///
    /// let code = Code::from_generator(BitMatrix::from_bits(&[1, 1, 1], 3)?)?;
    /// let sum = |llrs: &[f32]| {
    ///     Ok(BitMatrix::from_fn(llrs.len() / 3, 1, |frame, _| llrs[3 * frame..][..3].iter().sum::<f32>() < 0.0))
    /// };
    /// let run = Sweep::new([4.0])?.run(Decoder::of_function(&code, "sum", sum, &Context::default())?, |_| {})?;
    /// assert!((0.01..0.016).contains(&run.points()[0].rates.fer));
    /// # Ok::<(), reedbed::Error>(())
    /// ```
    pub fn of_function(
        code: &Code,
        name: &str,
        decode: impl FnMut(&[f32]) -> Result<BitMatrix> + Send + 'static,
        context: &Context,
    ) -> Result<Self> {
        let decoder = decoders::of_function(code, name, Box::new(decode))?;
        // One thread makes frames while the other waits for the function.
        let targets = Targets { threads: Some(2), ..Targets::default() };
        let workers = local_workers(&Target::Model, &decoder, &targets, context)?;
        Ok(Self { decoder, workers, context: context.clone(), fit: None })
    }

    /// The code that it decodes, which a board or a manifest may have chosen.
    pub fn code(&self) -> Code {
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

    /// Decodes frames laid end to end, each of n LLRs or samples, positive for a 0.
    ///
    /// It is as careful as the `decode` command, and scales each frame as that does. Values that
    /// cannot be what `options` says are refused, and so are frames that clearly fit the code only
    /// when read in another way. The [`Context`] hears a warning if they fit in no way.
    pub fn decode<T: Copy + Into<f64> + Sync>(
        &mut self,
        values: &[T],
        options: &DecodeOptions,
    ) -> Result<Words> {
        let (code, batch) = (self.code(), self.batch());
        let mut all =
            Words { words: BitMatrix::new(code.n()), flagged: Vec::new(), rejected: Vec::new() };
        let detector = options.false_alarm.map(|rate| Detector::new(&code.linear(), rate));
        let detector = detector.transpose()?;
        if values.is_empty() {
            return Ok(all);
        }
        let Self { decoder, context, fit, .. } = self;
        let fit = match detector {
            Some(_) => FitCheck::default(),
            None => fit.get_or_insert_with(|| FitCheck::new(decoder, context)).clone(),
        };
        let mut llrs =
            Llrs::in_memory(values, options.are_complex, &options.input, decoder, fit, context)?;
        // Several workers do better to share the conversion.
        if detector.is_none() && self.workers.len() == 1 {
            llrs.convert_while_reading();
        }
        let batches = std::iter::from_fn(|| llrs.read_batch(batch).transpose());
        // A short array is one batch, and once `stream` can see that, it starts no thread.
        let batches: Box<dyn Iterator<Item = _> + Send> = match values.len() <= batch * code.n() {
            true => Box::new(Vec::from_iter(batches.take(2)).into_iter()),
            false => Box::new(batches),
        };
        let convert = |batch: Batch| match batch.convert() {
            (received, None) => Ok(received),
            (_, Some(error)) => Err(error),
        };
        let gather = |(), more: Words, differences: Vec<Difference>| {
            if let Some(difference) = differences.first() {
                let frame = all.words.len() + difference.frame;
                mismatch!("mismatch in frame {frame}, {difference}");
            }
            all.words.append(&more.words);
            all.flagged.extend(more.flagged);
            all.rejected.extend(more.rejected);
            Ok(())
        };
        self.stream(batches, detector.as_ref(), convert, |_| (), gather)?;
        Ok(all)
    }

    /// A good number of frames for each of `stream`'s batches.
    pub(crate) fn batch(&self) -> usize {
        const MOST_VALUES: usize = 1 << 21;
        let wanted = self.workers.iter().map(|worker| worker.target.batch()).min().unwrap_or(1);
        wanted.min(MOST_VALUES / self.code().n())
    }

    /// Each batch is prepared, decoded and rendered on a worker's thread, and consumed in order.
    pub(crate) fn stream<B: Send, R: Send>(
        &mut self,
        batches: impl Iterator<Item = Result<B>> + Send,
        detector: Option<&Detector>,
        prepare: impl Fn(B) -> Result<Received> + Sync,
        render: impl Fn(&Words) -> R + Sync,
        mut consume: impl FnMut(R, Words, Vec<Difference>) -> Result<()>,
    ) -> Result<()> {
        // The last call may have been cancelled with requests under way.
        self.workers.iter_mut().try_for_each(Worker::abandon)?;
        let (cancel, code) = (&self.context.cancel, &self.code());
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
            let batch = Words { words: code.inverted(words), flagged: flagged.collect(), rejected };
            Ok((render(&batch), batch, differences))
        };
        let busy = batches.size_hint().1.unwrap_or(usize::MAX).clamp(1, self.workers.len());
        pipeline(batches, &mut self.workers[..busy], work, |(rendered, words, differences)| {
            consume(rendered, words, differences)
        })?;
        if let frames @ 1.. = out_of_work.into_inner() {
            self.context
                .note(format!("{frames} frames ran out of work before their search was done."));
        }
        Ok(())
    }
}

impl std::fmt::Debug for Decoder {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Decoder").field(&self.label()).finish()
    }
}
