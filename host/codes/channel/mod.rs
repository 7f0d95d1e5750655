//! The frame source: random codewords through a channel, each frame a function of its index.

#[cfg(target_arch = "x86_64")]
mod avx512;
mod awkward;
mod gain;
mod noise;
mod quantile;
mod sampler;
mod threefry;

use std::ops::Range;

pub use awkward::AwkwardFrames;
pub use gain::{REED_MULLER_GAIN, default_gain, fixed_gain, median_magnitude};
pub use noise::Channel;

use self::noise::Noise;
use self::sampler::Sampler;
use crate::{BitMatrix, Bits, Code, Detector, Frames, Quant, Word};

/// A counter is the frame index and one byte, which selects a block within the frame.
pub const MAX_FRAMES: u64 = 1 << 56;
/// The blocks below this are noise, two positions each.
const FIRST_MESSAGE_BLOCK: u64 = 128;
/// So the counters have room for the noise of this many positions. Each further segment of a longer
/// frame uses the same counters, with the key XOR the segment's number.
const SEGMENT: usize = 256;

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
}

impl Transmission {
    pub fn awgn(code: Code, quant: Option<Quant>, seed: u64) -> Self {
        Self { gain: None, code, quant, channel: Channel::Awgn, seed }
    }

    /// The frames of one point of a curve.
    pub fn at(&self, ebn0_db: f64) -> FrameSource {
        let noise = Noise::new(self.channel, self.code.rate(), ebn0_db);
        let gain = self.gain_at(ebn0_db);
        let thresholds =
            self.quant.map_or(Vec::new(), |quant| noise.thresholds(quant, gain.unwrap_or(1.0)));
        let sampler = self.quant.map(|_| Sampler::new(self.code.n(), &thresholds));
        // Keyed by the value of Eb/N0, so that a point is the same in whichever sweep it stands.
        let key = threefry::block(self.seed, (ebn0_db * 1e6).round() as i64 as u64);
        FrameSource {
            code: self.code.clone(),
            ebn0_db,
            gain,
            key,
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
        self.at(ebn0_db.unwrap_or((2.0 * (2.2 + 3.5 * self.code.rate())).round() / 2.0))
    }
}

/// The frames of one point of a curve.
pub struct FrameSource {
    pub code: Code,
    pub ebn0_db: f64,
    /// `None` for floating point and hard decisions.
    pub gain: Option<f64>,
    pub key: u64,
    pub thresholds: Vec<u32>,
    /// The receiver's test of whether anything was sent, if it has one.
    pub detector: Option<Detector>,
    noise: Noise,
    /// `None` for floating point.
    sampler: Option<Sampler>,
}

impl FrameSource {
    /// The frames with these indices, and the codewords that were sent.
    pub fn frames(&self, indices: impl IntoIterator<Item = u64>) -> (Frames, BitMatrix) {
        let (n, indices) = (self.code.n(), Vec::from_iter(indices));
        let sent = self.codewords(&indices);
        let frames = if let Some(sampler) = &self.sampler {
            let (mut values, mut uniforms) = (vec![0; indices.len() * n], [0; SEGMENT]);
            for ((index, sent), frame) in
                indices.iter().zip(sent.iter()).zip(values.chunks_exact_mut(n))
            {
                for (number, segment) in frame.chunks_mut(SEGMENT).enumerate() {
                    let ones = Word::from_limbs(&sent.limbs()[number * SEGMENT / 64..]);
                    sampler.fill(
                        self.key ^ number as u64,
                        index << 8,
                        ones,
                        &mut uniforms,
                        segment,
                    );
                }
            }
            Frames::Quantised(values)
        } else {
            Frames::Llrs(self.llrs(indices, &sent))
        };
        (frames, sent)
    }

    /// The frames among `indices` that the detector takes for noise, given the codewords that were
    /// sent and decoded. It sees the channel's unquantised values, as it does in `decode`.
    pub fn missed(&self, indices: Range<u64>, sent: &BitMatrix, decoded: &BitMatrix) -> Vec<u64> {
        let Some(detector) = &self.detector else { return Vec::new() };
        let llrs = self.llrs(indices.clone(), sent);
        let frames = indices.zip(llrs.chunks_exact(self.code.n()).zip(decoded.iter()));
        frames.filter(|&(_, (llrs, word))| !detector.accepts(llrs, word)).map(|it| it.0).collect()
    }

    /// The true LLRs of the frames with these indices, in which `sent` was sent.
    fn llrs(&self, indices: impl IntoIterator<Item = u64>, sent: &BitMatrix) -> Vec<f32> {
        let n = self.code.n();
        let mut llrs = Vec::with_capacity(sent.len() * n);
        let mut uniforms = vec![0; n.next_multiple_of(2)];
        for (index, sent) in indices.into_iter().zip(sent.iter()) {
            self.fill_uniforms(index, &mut uniforms);
            let sign = |z| f32::from_bits(1f32.to_bits() | u32::from(sent.bit(z)) << 31);
            llrs.extend((0..n).map(|z| self.noise.llr(uniforms[z]) * sign(z)));
        }
        llrs
    }

    /// A Reed-Muller code draws a bit for every row of the Möbius transform and uses only its own,
    /// which spares the hardware a generator matrix. Any other code draws just its k bits.
    fn codewords(&self, indices: &[u64]) -> BitMatrix {
        let reed_muller = self.code.reed_muller();
        let drawn = if reed_muller.is_some() { self.code.n() } else { self.code.k() };
        let limbs = drawn.div_ceil(64);
        let mut random = Vec::with_capacity(indices.len() * limbs);
        for index in indices {
            random.extend((FIRST_MESSAGE_BLOCK..).take(limbs).map(|block| index << 8 | block));
        }
        threefry::encrypt(self.key, &mut random);
        match reed_muller {
            Some(code) => code.encode_all_terms(random),
            None => self.code.codewords(&BitMatrix::from_limbs(random, drawn)),
        }
    }

    /// A uniform word for each position of frame `index`. `uniforms` must have an even length.
    fn fill_uniforms(&self, index: u64, uniforms: &mut [u32]) {
        for (number, segment) in uniforms.chunks_mut(SEGMENT).enumerate() {
            threefry::fill(self.key ^ number as u64, index << 8, segment);
        }
    }

    /// Whether `decoded` is a codeword that explains frame `index` strictly better than `sent` does,
    /// on the channel's unquantised values. Then maximum likelihood fails on that frame too.
    pub fn is_likelier(&self, index: u64, sent: Bits, decoded: Bits) -> bool {
        if !self.code.contains(decoded) {
            return false;
        }
        let mut uniforms = vec![0; self.code.n().next_multiple_of(2)];
        self.fill_uniforms(index, &mut uniforms);
        let differing = uniforms.iter().enumerate().filter(|&(z, _)| sent.bit(z) != decoded.bit(z));
        differing.map(|(_, &uniform)| f64::from(self.noise.llr(uniform))).sum::<f64>() < 0.0
    }
}

#[cfg(test)]
mod tests;
