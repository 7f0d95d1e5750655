//! Any decoder, on any target.

use super::{Choice, Targets};
use crate::backend::{self, Difference, Worker};
use crate::code::{Code, Quant, Word};
use crate::error::{Error, Result, refuse};
use crate::input::Scaler;
use crate::interface::{AnyDecoder, Frames};
use crate::system::Context;
use crate::system::pool::pipeline;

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
pub struct Decoder {
    pub(crate) decoder: AnyDecoder,
    pub(crate) workers: Vec<Worker>,
    pub(crate) context: Context,
}

impl Decoder {
    /// Builds what has to be simulated, unless it is cached, and connects to any boards.
    pub fn open(choice: &Choice, targets: &Targets, context: &Context) -> Result<Self> {
        let (decoder, workers) =
            backend::open(&targets.places, &choice.0, &targets.settings, context)?;
        Ok(Self { decoder, workers, context: context.clone() })
    }

    /// Its code, which a board or a manifest may have chosen.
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

    /// Decodes frames laid end to end, each of n LLRs or samples, positive for a 0. Each frame is
    /// scaled as the `decode` command scales it.
    pub fn decode<T: Copy + Into<f64> + Sync>(&mut self, llrs: &[T]) -> Result<Vec<Word>> {
        self.decode_slice(llrs, false)
    }

    /// Like [`Self::decode`], for values that are the integer codes themselves.
    pub fn decode_quantised<T: Copy + Into<f64> + Sync>(
        &mut self,
        quantised_values: &[T],
    ) -> Result<Vec<Word>> {
        self.decode_slice(quantised_values, true)
    }

    fn decode_slice<T: Copy + Into<f64> + Sync>(
        &mut self,
        values: &[T],
        quantised: bool,
    ) -> Result<Vec<Word>> {
        let (n, batch) = (self.code().n(), self.batch());
        if !values.len().is_multiple_of(n) {
            refuse!("{} LLRs are not a whole number of frames of {n}", values.len());
        }
        let scaler = Scaler::new(&self.decoder, quantised);
        let scale = |(first, values): (u64, &[T])| {
            let (mut scaler, mut frames, mut frame) =
                (scaler.clone(), scaler.frames(), vec![0.0; n]);
            for (index, values) in (first..).zip(values.chunks_exact(n)) {
                frame.iter_mut().zip(values).for_each(|(to, &value)| *to = value.into());
                scaler.append(index, &frame, 1.0, &mut frames)?;
            }
            Ok(frames)
        };
        let batches = (0..).step_by(batch).zip(values.chunks(batch * n)).map(Ok);
        let mut all = Vec::with_capacity(values.len() / n);
        self.stream(
            batches,
            scale,
            |_| (),
            |(), words, differences| {
                if let Some(difference) = differences.first() {
                    let frame = all.len() + difference.frame;
                    return Err(Error::Mismatch(format!(
                        "mismatch in frame {frame}, {difference}"
                    )));
                }
                all.extend(words);
                Ok(())
            },
        )?;
        Ok(all)
    }

    /// A good number of frames for each of `stream`'s batches.
    pub(crate) fn batch(&self) -> usize {
        self.workers.iter().map(|worker| worker.place.batch()).min().unwrap_or(1)
    }

    /// Each batch is prepared, decoded and rendered on a worker's thread, and consumed in order.
    pub(crate) fn stream<B: Send, R: Send>(
        &mut self,
        batches: impl Iterator<Item = Result<B>> + Send,
        prepare: impl Fn(B) -> Result<Frames> + Sync,
        render: impl Fn(&[Word]) -> R + Sync,
        mut consume: impl FnMut(R, Vec<Word>, Vec<Difference>) -> Result<()>,
    ) -> Result<()> {
        // The last call may have been cancelled with requests under way.
        self.workers.iter_mut().try_for_each(Worker::abandon)?;
        let cancel = &self.context.cancel;
        let work = |worker: &mut Worker, batch: B| {
            let frames = cancel.check().and_then(|()| prepare(batch))?;
            let (decoded, differences) =
                if frames.is_empty() { Default::default() } else { worker.decode(&frames)? };
            Ok((render(&decoded.words), decoded.words, differences))
        };
        let busy = batches.size_hint().1.unwrap_or(usize::MAX).clamp(1, self.workers.len());
        pipeline(batches, &mut self.workers[..busy], work, |(rendered, words, differences)| {
            consume(rendered, words, differences)
        })
    }
}

impl std::fmt::Debug for Decoder {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Decoder").field(&self.label()).finish()
    }
}
