//! The channel's frames, without a decoder.

use std::ops::Range;
use std::sync::Arc;

use crate::channel::{Channel, DEFAULT_GAIN, Experiment, FrameSource, MAX_FRAMES};
use crate::code::{Code, Quant, Word};
use crate::error::{Result, refuse};
use crate::interface::{DecoderSpec, Engine, Frames, Input, ModelPath, Options};

const MOST_VALUES: u64 = 1 << 30;

/// Random codewords through a channel. These are the frames that [`Sweep`](crate::Sweep) decodes:
/// each is a function of the seed, Eb/N0 and its index.
///
/// ```
/// use reedbed::{Channel, Code, NoisyFrames};
///
/// let code = Code::new(5, 2)?;
/// let source = NoisyFrames::new(code, Channel::Rayleigh, 4.0, 7)?;
/// let (llrs, sent) = source.llrs(0..10)?;
/// assert!(llrs.len() == 320 && code.contains(sent[9]));
/// assert_eq!(source.llrs(9..10)?.0, llrs[288..]);
/// # Ok::<(), reedbed::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct NoisyFrames {
    code: Code,
    channel: Channel,
    ebn0_db: f64,
    seed: u64,
}

impl NoisyFrames {
    /// Eb/N0 is in dB, from −100 to 100.
    pub fn new(code: Code, channel: Channel, ebn0_db: f64, seed: u64) -> Result<Self> {
        Ok(Self { code, channel, ebn0_db: crate::fer::checked_decibels(ebn0_db)?, seed })
    }

    /// True LLRs laid end to end, and the words that were sent. At most 2^30 values at a time.
    pub fn llrs(&self, indices: Range<u64>) -> Result<(Vec<f32>, Vec<Word>)> {
        self.frames(Input::TrueLlrs, indices).map(|(frames, sent)| (frames.llrs().into(), sent))
    }

    /// The same frames as a fixed-point decoder receives them, at the default gain.
    pub fn quantised(&self, quant: Quant, indices: Range<u64>) -> Result<(Vec<i8>, Vec<Word>)> {
        self.frames(Input::Quantised(quant), indices)
            .map(|(frames, sent)| (frames.quantised().into(), sent))
    }

    fn frames(&self, input: Input, indices: Range<u64>) -> Result<(Frames, Vec<Word>)> {
        let Self { code, channel, ebn0_db, seed } = *self;
        let most = MOST_VALUES / code.n() as u64;
        if indices.end > MAX_FRAMES || indices.end.saturating_sub(indices.start) > most {
            refuse!("ask for at most {most} frames at a time, with indices below 2^56");
        }
        let experiment = Experiment {
            decoder: Arc::new(Receiver { code, input }),
            channel,
            gain: DEFAULT_GAIN,
            seed,
        };
        Ok(FrameSource::new(&experiment, ebn0_db).frames(indices))
    }
}

/// All that the channel needs to know of a decoder.
#[derive(Debug)]
struct Receiver {
    code: Code,
    input: Input,
}

impl DecoderSpec for Receiver {
    fn code(&self) -> Code {
        self.code
    }

    fn options(&self) -> Options {
        Options::default()
    }

    fn title(&self) -> String {
        String::new()
    }

    fn input(&self) -> Input {
        self.input
    }

    fn engine(&self, _: ModelPath) -> Option<Box<dyn Engine>> {
        None
    }
}
