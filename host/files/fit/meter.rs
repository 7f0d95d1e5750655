//! How much frames disagree with their decoded words, and how much other frames would.
//!
//! A frame's disagreement is the share of its LLRs' magnitude whose signs the decoded word
//! contradicts. What is usual depends on the code, the decoder, the channel and the number format.
//! So both references are made from the frames' own magnitudes, with new signs.

use std::collections::HashSet;

use crate::scale::Scaler;
use codes::{BitMatrix, Bits, Code, Distance, Frames, Output};
use decoders::interface::{AnyDecoder, Engine};
use system::error::Result;
use system::{Cancel, Context};

/// Frames with random signs in a full measurement.
const CHANCE_FRAMES: usize = 128;
/// Frames count as correctly read up to twice the FER at which the check promises to be silent.
const NOISIEST_FER: f64 = 0.2;
/// Frames are simulated in steps, until their FER is plainly another or there are enough.
const STEP_FRAMES: usize = 32;
const CORRECT_FRAMES: usize = 256;

/// The disagreement of some frames.
#[derive(Clone, Copy)]
pub(super) struct Disagreement {
    pub mean: f64,
    /// The standard deviation among the frames.
    deviation: f64,
    frames: f64,
    /// How likely it is that noise contradicts strong values as often at one position as here. A
    /// cyclic code's word that has slipped a little has such a position at one end.
    chance_of_worst_position: f64,
    /// Whether most words are all zeros or all ones.
    pub has_constant_words: bool,
}

impl Disagreement {
    fn of(shares: &[f64]) -> Self {
        let frames = shares.len().max(1) as f64;
        let mean = shares.iter().sum::<f64>() / frames;
        let variance = shares.iter().map(|share| (share - mean).powi(2)).sum::<f64>() / frames;
        let deviation = variance.sqrt();
        Self { mean, deviation, frames, chance_of_worst_position: 1.0, has_constant_words: false }
    }

    /// How far this mean is above the reference's, in the standard errors that it would have if
    /// these frames were of that kind. Hard decisions give few distinct values, and so may show
    /// too small a deviation.
    fn score(self, reference: Self) -> f64 {
        let deviation = reference.deviation.max(0.1 * reference.mean);
        (self.mean - reference.mean)
            / (deviation * (1.0 / self.frames + 1.0 / reference.frames).sqrt())
    }

    /// Whether some position seems not to belong to the words.
    pub fn has_foreign_position(self) -> bool {
        self.chance_of_worst_position < 0.05
    }

    /// A hint that more frames may show such a position.
    pub fn may_have_foreign_position(self) -> bool {
        self.chance_of_worst_position < 0.6
    }

    /// A hint that more frames are worth measuring.
    pub fn may_exceed(self, reference: Self) -> bool {
        self.score(reference) > 2.0
    }

    /// The mean of a few frames has a long upper tail, so a few need a higher score.
    pub fn exceeds(self, reference: Self) -> bool {
        self.score(reference) > 2.2 + 4.0 / self.frames.sqrt()
    }
}

#[derive(Clone, Copy)]
pub(super) struct Fit {
    pub own: Disagreement,
    /// Of the same magnitudes with random signs, or of the same values shuffled.
    chance: Disagreement,
}

impl Fit {
    /// Near 1 for frames that have nothing to do with the code.
    pub fn ratio(self) -> f64 {
        self.own.mean / self.chance.mean
    }

    /// Random signs fit so well a few times in a million, and up to a thousand readings are tried.
    pub fn is_beyond_chance(self) -> bool {
        self.own.score(self.chance) < -4.5
    }

    pub fn is_clearly_better_than(self, other: Self) -> bool {
        let error =
            |fit: Self| (fit.own.deviation / fit.chance.mean).max(0.1) / fit.own.frames.sqrt();
        // One sound reading in twenty seems to have a foreign position, so that alone is no bar.
        let (before, after) =
            (other.own.chance_of_worst_position, self.own.chance_of_worst_position);
        let mends_a_position = before < 1e-3 && after > (50.0 * before).max(1e-4);
        let is_far_better = other.ratio() - self.ratio() > 2.5 * error(self).hypot(error(other));
        // Two readings that fit equally well can have chances that differ.
        self.own.mean < 0.95 * other.own.mean && (mends_a_position || is_far_better)
    }
}

pub(super) struct Meter {
    pub code: Code,
    engine: Box<dyn Engine>,
    output: Output,
    scaler: Scaler,
    random: fastrand::Rng,
    cancel: Cancel,
}

impl Meter {
    pub fn new(decoder: &AnyDecoder, context: &Context) -> Option<Self> {
        let mut engine = decoder.fastest_engine()?;
        engine.cancel_with(&context.cancel);
        Some(Self {
            code: decoder.code(),
            engine,
            output: decoder.output(),
            scaler: Scaler::new(decoder, false),
            random: fastrand::Rng::with_seed(0),
            cancel: context.cancel.clone(),
        })
    }

    /// So that the same frames get the same verdict each time.
    pub fn reseed(&mut self) {
        self.random = fastrand::Rng::with_seed(1);
    }

    /// The whole frames among `llrs`, in the decoder's units. Those that are all erased are left
    /// out, and so are copies of a frame, which are no further evidence.
    pub fn scaled(&mut self, llrs: &[f64]) -> Vec<f32> {
        let mut frames = self.scaler.frames();
        let mut seen = HashSet::new();
        let has_values = |frame: &&[f64]| {
            frame.iter().any(|&llr| llr != 0.0)
                && seen.insert(Vec::from_iter(frame.iter().map(|llr| llr.to_bits())))
        };
        let unerased = llrs.chunks_exact(self.code.n()).filter(has_values);
        let valid = unerased.take_while(|frame| self.scaler.check(0, frame).is_ok());
        self.scaler.append_checked(&Vec::from_iter(valid).concat(), &mut frames);
        match frames {
            Frames::Quantised(values) => values.into_iter().map(f32::from).collect(),
            Frames::Llrs(llrs) => llrs,
        }
    }

    /// A codeword for each frame. A decoder that gives up may return the frame's own signs, which
    /// would seem to fit perfectly, so each word is encoded again from its message.
    fn decode(&mut self, frames: &[f32]) -> Result<BitMatrix> {
        self.cancel.check()?;
        let code = &self.code;
        let frames = match self.scaler.frames() {
            _ if frames.is_empty() => return Ok(BitMatrix::new(code.n())),
            Frames::Quantised(_) => Frames::Quantised(frames.iter().map(|&it| it as i8).collect()),
            Frames::Llrs(_) => Frames::Llrs(frames.into()),
        };
        let decoded = self.engine.decode(&frames)?;
        let words = self.output.codewords(code, &decoded.words);
        Ok(code.codewords(&code.messages(&words)))
    }

    fn shares(&self, frames: &[f32], words: &BitMatrix) -> Vec<f64> {
        let share = |(frame, word): (&[f32], Bits)| {
            let size = |llr: &f32| f64::from(llr.abs());
            let contradicted =
                frame.iter().zip(word.iter()).filter(|&(&llr, bit)| (llr < 0.0) != bit);
            contradicted.map(|(llr, _)| size(llr)).sum::<f64>()
                / frame.iter().map(size).sum::<f64>().max(f64::MIN_POSITIVE)
        };
        frames.chunks_exact(self.code.n()).zip(words.iter()).map(share).collect()
    }

    pub fn measure(&mut self, llrs: &[f64]) -> Result<Disagreement> {
        let frames = self.scaled(llrs);
        self.disagreement(&frames)
    }

    pub fn disagreement(&mut self, frames: &[f32]) -> Result<Disagreement> {
        let (n, words) = (self.code.n(), self.decode(frames)?);
        let mut counts = vec![0.0; n];
        for (frame, word) in frames.chunks_exact(n).zip(words.iter()) {
            let strong = frame.iter().map(|llr| llr.abs()).sum::<f32>() / (2 * n) as f32;
            for ((count, &llr), bit) in counts.iter_mut().zip(frame).zip(word.iter()) {
                *count += f64::from(if bit { llr > strong } else { llr < -strong });
            }
        }
        let (most, mean) =
            (counts.iter().copied().fold(0.0, f64::max), counts.iter().sum::<f64>() / n as f64);
        // Chernoff's bound on the chance that some position has so many.
        let chance = n as f64 * (most - mean - most * (most / mean).ln()).exp();
        let constant = words.iter().filter(|word| (word.weight() as usize).is_multiple_of(n));
        Ok(Disagreement {
            chance_of_worst_position: if 12.0 * most > words.len() as f64 { chance } else { 1.0 },
            has_constant_words: 2 * constant.count() > words.len(),
            ..Disagreement::of(&self.shares(frames, &words))
        })
    }

    /// Of `count` frames that have the magnitudes of `frames`, and random signs.
    pub fn chance(&mut self, frames: &[f32], count: usize) -> Result<Disagreement> {
        let llrs = frames.iter().cycle().take(count * self.code.n());
        let random = Vec::from_iter(llrs.map(|&llr| if self.random.bool() { llr } else { -llr }));
        self.disagreement(&random)
    }

    /// Of `count` frames that each have the values of one of `frames`, in a random order.
    pub fn shuffled(&mut self, frames: &[f32], count: usize) -> Result<Disagreement> {
        let mut llrs = Vec::from_iter(frames.iter().copied().cycle().take(count * self.code.n()));
        llrs.chunks_mut(self.code.n()).for_each(|frame| self.random.shuffle(frame));
        self.disagreement(&llrs)
    }

    pub fn fit_against_shuffles(&mut self, frames: &[f32]) -> Result<Fit> {
        Ok(Fit { own: self.disagreement(frames)?, chance: self.shuffled(frames, CHANCE_FRAMES)? })
    }

    pub fn fit(&mut self, frames: &[f32]) -> Result<Fit> {
        Ok(Fit { own: self.disagreement(frames)?, chance: self.chance(frames, CHANCE_FRAMES)? })
    }

    /// Whether every frame has fewer wrong signs than half the code's minimum distance.
    pub fn are_all_correctable(&mut self, frames: &[f32]) -> Result<bool> {
        let (n, words) = (self.code.n(), self.decode(frames)?);
        let is_wrong = |&(&llr, bit): &(&f32, bool)| if bit { llr > 0.0 } else { llr < 0.0 };
        let wrong =
            |(frame, word): (&[f32], Bits)| frame.iter().zip(word.iter()).filter(is_wrong).count();
        let most = frames.chunks_exact(n).zip(words.iter()).map(wrong).max().unwrap_or(0);
        // The lightest of some codewords bounds the distance, which may take longer to find.
        let rows = self.code.telling_codewords();
        let is_possible = rows.iter().all(|row| row.weight() as usize > 2 * most);
        let is_known = |distance: &Distance| distance.is_exact() || self.code.is_algebraic();
        Ok(is_possible
            && Some(self.code.distance_bound())
                .filter(is_known)
                .is_some_and(|it| it.at_least > 2 * most))
    }

    /// The disagreement of correctly read frames with these magnitudes, at `NOISIEST_FER`. There are none if
    /// too much is erased.
    ///
    /// On any symmetric channel, an LLR of size L has the wrong sign with a probability of
    /// 1 / (1 + e^L). Only the scale of the values is unknown, and it is found by bisection.
    pub fn noisiest_correct(&mut self, frames: &[f32]) -> Result<Option<Disagreement>> {
        let mut sizes: Vec<f32> =
            frames.iter().map(|llr| llr.abs()).filter(|&size| size > 0.0).collect();
        if sizes.is_empty() {
            return Ok(None);
        }
        let quarter = sizes.len() / 4;
        let small = f64::from(*sizes.select_nth_unstable_by(quarter, f32::total_cmp).1);
        // In powers of two, the true LLR of a value of that size.
        let range = (-6.0, 6.0);
        let ((mut low, mut high), mut shares) = (range, Vec::new());
        for _ in 0..10 {
            let excess;
            let middle = f64::midpoint(low, high);
            (excess, shares) = self.simulate(frames, middle.exp2() / small)?;
            match excess {
                ..-1.5 => high = middle,
                1.5.. => low = middle,
                _ => return Ok(Some(Disagreement::of(&shares))),
            }
        }
        // Chance can mislead one step. The search then ends beside that scale, which is near enough.
        Ok((low > range.0 && high < range.1).then(|| Disagreement::of(&shares)))
    }

    /// Sends random codewords with LLRs that are `scale` times the sizes in `frames`. Returns the
    /// standard errors by which their FER exceeds `NOISIEST_FER`, and their shares of disagreement.
    fn simulate(&mut self, frames: &[f32], scale: f64) -> Result<(f64, Vec<f64>)> {
        let (mut sizes, mut shares, mut errors) =
            (frames.iter().map(|llr| llr.abs()).cycle(), Vec::new(), 0);
        loop {
            let messages =
                BitMatrix::from_fn(STEP_FRAMES, self.code.k(), |_, _| self.random.bool());
            let sent = self.code.codewords(&messages);
            let receive = |(bit, size): (bool, f32)| {
                let is_wrong = self.random.f64() * (1.0 + (scale * f64::from(size)).exp()) < 1.0;
                if bit == is_wrong { size } else { -size }
            };
            let received: Vec<f32> =
                sent.iter().flat_map(|word| word.iter()).zip(&mut sizes).map(receive).collect();
            let words = self.decode(&received)?;
            errors += words.differing_rows(&sent).count();
            shares.extend(self.shares(&received, &words));
            let expected = NOISIEST_FER * shares.len() as f64;
            let excess = (errors as f64 - expected) / (expected * (1.0 - NOISIEST_FER)).sqrt();
            if excess.abs() > 2.5 || shares.len() >= CORRECT_FRAMES {
                return Ok((excess, shares));
            }
        }
    }
}
