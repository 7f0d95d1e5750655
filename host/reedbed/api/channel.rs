//! The channel's frames, without a decoder.

use std::ops::Range;

use codes::channel::{Channel, MAX_FRAMES, Transmission};
use codes::{BitMatrix, Code, Frames, Quant};
use system::error::{Result, refuse};

const MOST_VALUES: u64 = 1 << 30;

/// Random codewords through a channel. These are the frames that [`Sweep`](crate::Sweep) decodes:
/// each is a function of the seed, Eb/N0 and its index.
///
/// ```
/// use reedbed::{Code, Channel, NoisyFrames};
///
/// let code = Code::new(5, 2)?;
/// let source = NoisyFrames::new(&code, Channel::Rayleigh, 4.0, 7)?;
/// let (llrs, sent) = source.llrs(0..10)?;
/// assert!(llrs.len() == 320 && code.contains(sent.row(9)));
/// assert_eq!(source.llrs(9..10)?.0, llrs[288..]);
/// # Ok::<(), reedbed::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct NoisyFrames {
    code: Code,
    channel: Channel,
    ebn0_db: f64,
    seed: u64,
}

impl NoisyFrames {
    /// Eb/N0 is in dB, from −100 to 100.
    pub fn new(code: &Code, channel: Channel, ebn0_db: f64, seed: u64) -> Result<Self> {
        let ebn0_db = crate::fer::checked_decibels(ebn0_db)?;
        Ok(Self { code: code.clone(), channel, ebn0_db, seed })
    }

    /// True LLRs laid end to end, and the words that were sent. At most 2^30 values at a time.
    pub fn llrs(&self, indices: Range<u64>) -> Result<(Vec<f32>, BitMatrix)> {
        let (frames, sent) = self.frames(None, indices)?;
        let mut llrs = frames.llrs().to_vec();
        self.code.invert_values(&mut llrs, |llr| -llr);
        Ok((llrs, self.code.inverted(sent)))
    }

    /// The same frames as a fixed-point decoder receives them, at the default gain of a sweep.
    pub fn quantised(&self, quant: Quant, indices: Range<u64>) -> Result<(Vec<i8>, BitMatrix)> {
        let (frames, sent) = self.frames(Some(quant), indices)?;
        let mut llrs = frames.quantised().to_vec();
        self.code.invert_values(&mut llrs, |llr| llr.saturating_neg().min(quant.max()));
        Ok((llrs, self.code.inverted(sent)))
    }

    fn frames(&self, quant: Option<Quant>, indices: Range<u64>) -> Result<(Frames, BitMatrix)> {
        let most = MOST_VALUES / self.code.n() as u64;
        if indices.end > MAX_FRAMES || indices.end.saturating_sub(indices.start) > most {
            refuse!("ask for at most {most} frames at a time, with indices below 2^56");
        }
        let awgn = Transmission::awgn(self.code.clone(), quant, self.seed);
        Ok(Transmission { channel: self.channel, ..awgn }.at(self.ebn0_db).frames(indices))
    }
}
