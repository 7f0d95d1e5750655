//! The frame source: random codewords through a channel, each frame a function of its index.

#[cfg(target_arch = "x86_64")]
mod avx512;
mod awkward;
mod gain;
mod noise;
mod prng;
mod quantile;
mod receiver;
mod sampler;
mod threefry;
mod xoroshiro;

use std::ops::Range;

pub use awkward::AwkwardFrames;
pub use gain::{REED_MULLER_GAIN, default_gain, fixed_gain, median_magnitude};
pub use noise::Channel;
pub use prng::Prng;
pub use receiver::{Receiver, fill_with_gaussians};
pub use xoroshiro::{ChipThresholds, GROUP};

use self::noise::Noise;
use self::prng::Draw;
use self::sampler::{Sampler, modulate};
use crate::{BitMatrix, Bits, Code, Detector, Frames, Quant};

/// A counter is the frame index and one byte, which selects a block within the frame.
pub const MAX_FRAMES: u64 = 1 << 56;
/// Frames are made about this many values at a time, which stay in the nearest cache.
const VALUES_AT_ONCE: usize = 2048;

/// Threefry's blocks for the key 0 and the counters from 0.
pub(super) fn fixed_random_limbs(count: usize) -> Vec<u64> {
    (0..count as u64).map(|counter| threefry::block(0, counter)).collect()
}

/// All that decides the frames, but for Eb/N0.
#[derive(Clone, Debug)]
pub struct Transmission {
    pub code: Code,
    /// `None` gives true LLRs in floating point.
    pub quant: Option<Quant>,
    pub channel: Channel,
    /// `None` for the default at each Eb/N0.
    pub gain: Option<f64>,
    pub seed: u64,
    pub prng: Prng,
}

impl Transmission {
    pub fn awgn(code: Code, quant: Option<Quant>, seed: u64) -> Self {
        Self { gain: None, code, quant, channel: Channel::Awgn, seed, prng: Prng::default() }
    }

    /// The frames of one point of a curve.
    pub fn at(&self, ebn0_db: f64) -> FrameSource {
        let noise = Noise::new(self.channel, self.code.rate(), ebn0_db);
        let gain = self.gain_at(ebn0_db);
        let thresholds =
            self.quant.map_or(Vec::new(), |quant| noise.thresholds(quant, gain.unwrap_or(1.0)));
        let sampler = self.quant.map(|_| Sampler::new(&thresholds));
        // Keyed by the value of Eb/N0, so that a point is the same in whichever sweep it stands.
        let key = threefry::block(self.seed, (ebn0_db * 1e6).round() as i64 as u64);
        FrameSource {
            code: self.code.linear(),
            ebn0_db,
            gain,
            key,
            prng: self.prng,
            thresholds,
            detector: None,
            noise,
            sampler,
        }
    }

    /// `None` for floating point and hard decisions, on which a gain has no effect.
    pub fn gain_at(&self, ebn0_db: f64) -> Option<f64> {
        let quant = self.quant.filter(|&quant| quant != Quant::HARD)?;
        Some(self.gain.unwrap_or_else(|| default_gain(&self.code, quant, self.channel, ebn0_db)))
    }

    /// At `ebn0_db` or, without one, at about 3 dB for RM(7,2) and 4.5 dB for RM(6,3), where both
    /// fail one frame in 1,000.
    pub fn typical(&self, ebn0_db: Option<f64>) -> FrameSource {
        self.at(ebn0_db.unwrap_or_else(|| self.typical_db()))
    }

    fn typical_db(&self) -> f64 {
        let (code, bits) = (&self.code, self.code.symbol_bits() as f64);
        let Some(cyclic) = code.cyclic().filter(|_| code.is_algebraic()) else {
            return (2.0 * (2.2 + 3.5 * code.rate())).round() / 2.0;
        };
        // There, a frame has on average half as many wrong symbols as can be corrected.
        let is_quiet = |&ebn0_db: &f64| {
            let right = 1.0 - Noise::new(Channel::Awgn, code.rate(), ebn0_db).crossover;
            cyclic.layout.symbols as f64 * (1.0 - right.powf(bits))
                <= cyclic.roots.count as f64 / 4.0
        };
        (0..100).map(|halves| f64::from(halves) / 2.0).find(is_quiet).unwrap_or(50.0)
    }
}

/// The frames of one point of a curve.
pub struct FrameSource {
    pub code: Code,
    pub ebn0_db: f64,
    /// `None` for floating point and hard decisions.
    pub gain: Option<f64>,
    pub key: u64,
    pub prng: Prng,
    thresholds: Vec<u32>,
    /// The receiver's test of whether anything was sent, if it has one.
    pub detector: Option<Detector>,
    noise: Noise,
    /// `None` for floating point.
    sampler: Option<Sampler>,
}

impl FrameSource {
    /// The frames with these indices, and the codewords that were sent.
    pub fn frames(&self, indices: impl IntoIterator<Item = u64>) -> (Frames, BitMatrix) {
        let indices = Vec::from_iter(indices);
        let Some(sampler) = &self.sampler else {
            let (llrs, sent) = self.llrs(&indices);
            return (Frames::Llrs(llrs), sent);
        };
        let (n, length) = (self.code.n(), self.code.n().next_multiple_of(8));
        let mut frames = Vec::with_capacity(indices.len() * n);
        let mut values = Vec::new();
        let sent = self.in_batches(&indices, |uniforms, sent| {
            uniforms.resize(uniforms.len().next_multiple_of(64), 0);
            values.resize(uniforms.len(), 0);
            sampler.sample(uniforms.as_chunks().0, values.as_chunks_mut().0);
            modulate(&mut values, &sent.to_packed());
            values.chunks(length).take(sent.len()).for_each(|frame| frames.extend(&frame[..n]));
        });
        (Frames::Quantised(frames), sent)
    }

    /// What a board needs to make these frames itself. `None` if it cannot, and must be sent them.
    pub fn chip_thresholds(&self) -> Option<ChipThresholds> {
        ChipThresholds::new(&self.thresholds).filter(|_| self.prng == Prng::Xoroshiro)
    }

    /// The frames among `indices` that the detector takes for noise, given the words that were
    /// decoded. It sees the channel's unquantised values, as it does in `decode`.
    pub fn missed(&self, indices: Range<u64>, decoded: &BitMatrix) -> Vec<u64> {
        let Some(detector) = &self.detector else { return Vec::new() };
        let llrs = self.llrs(&Vec::from_iter(indices.clone())).0;
        let frames = indices.zip(llrs.chunks_exact(self.code.n()).zip(decoded.iter()));
        frames.filter(|&(_, (llrs, word))| !detector.accepts(llrs, word)).map(|it| it.0).collect()
    }

    /// The true LLRs of the frames with these indices, and the codewords that were sent.
    fn llrs(&self, indices: &[u64]) -> (Vec<f32>, BitMatrix) {
        let n = self.code.n();
        let mut llrs = Vec::with_capacity(indices.len() * n);
        let sent = self.in_batches(indices, |uniforms, sent| {
            for (uniforms, sent) in uniforms.chunks(n.next_multiple_of(8)).zip(sent.iter()) {
                let start = llrs.len();
                llrs.extend(uniforms[..n].iter().map(|&uniform| self.noise.llr(uniform)));
                sent.ones().for_each(|z| llrs[start + z] = -llrs[start + z]);
            }
        });
        (llrs, sent)
    }

    /// Gives `receive` the uniform words and the codewords of a few frames at a time. Returns all
    /// the codewords.
    fn in_batches(
        &self,
        indices: &[u64],
        mut receive: impl FnMut(&mut Vec<u32>, &BitMatrix),
    ) -> BitMatrix {
        // A Reed-Muller code draws a bit for every row of the Möbius transform and uses only its own,
        // which spares the hardware a generator matrix. Any other code draws just its k bits.
        let (n, reed_muller) = (self.code.n(), self.code.reed_muller());
        let drawn = if reed_muller.is_some() { n } else { self.code.k() };
        let (mut draw, mut all_sent) = (Draw::default(), BitMatrix::new(n));
        // Long LDPC and convolutional codes are encoded 64 words at a time.
        let least = if self.code.is_long() && self.code.cyclic().is_none() { 64 } else { 8 };
        for indices in indices.chunks(VALUES_AT_ONCE.div_ceil(n).next_multiple_of(least)) {
            self.prng.draw(self.key, indices, n, drawn.div_ceil(64), &mut draw);
            let sent = match reed_muller {
                Some(code) => code.encode_all_terms(draw.message.clone()),
                None => self.code.codewords(&BitMatrix::from_limbs(draw.message.clone(), drawn)),
            };
            receive(&mut draw.uniforms, &sent);
            all_sent.append(&sent);
        }
        all_sent
    }

    /// Whether `decoded` is a codeword that explains frame `index` strictly better than `sent` does,
    /// on the channel's unquantised values. Then maximum likelihood fails on that frame too.
    pub fn is_likelier(&self, index: u64, sent: Bits, decoded: Bits) -> bool {
        if !self.code.contains(decoded) {
            return false;
        }
        let mut draw = Draw::default();
        self.prng.draw(self.key, &[index], self.code.n(), 0, &mut draw);
        let differing = (0..self.code.n()).filter(|&z| sent.bit(z) != decoded.bit(z));
        differing.map(|z| f64::from(self.noise.llr(draw.uniforms[z]))).sum::<f64>() < 0.0
    }
}

#[cfg(test)]
mod soundness;
#[cfg(test)]
mod tests;
