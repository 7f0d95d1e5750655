//! The frame source: random codewords through a channel, each frame a function of its index.

#[cfg(target_arch = "x86_64")]
mod avx512;
mod awkward;
mod noise;
mod quantile;
mod sampler;
mod threefry;

pub(crate) use awkward::AwkwardFrames;
pub use noise::Channel;

use self::noise::Noise;
use self::sampler::Sampler;
use crate::code::Word;
use crate::interface::{AnyDecoder, Frames};

/// A counter is the frame index and one byte, which selects a block within the frame.
pub(crate) const MAX_FRAMES: u64 = 1 << 56;
const FIRST_MESSAGE_BLOCK: u64 = 128;
pub(crate) const DEFAULT_GAIN: f64 = 1.5;

/// All that decides the frames and their decoding, but for Eb/N0.
#[derive(Clone, Debug)]
pub(crate) struct Experiment {
    pub decoder: AnyDecoder,
    pub channel: Channel,
    pub gain: f64,
    pub seed: u64,
}

impl Experiment {
    pub fn awgn(decoder: AnyDecoder, seed: u64) -> Self {
        Self { decoder, channel: Channel::Awgn, gain: DEFAULT_GAIN, seed }
    }
}

/// The frames of one point of a curve.
pub(crate) struct FrameSource {
    pub decoder: AnyDecoder,
    pub ebn0_db: f64,
    pub key: u64,
    pub thresholds: Vec<u32>,
    noise: Noise,
    /// `None` for a floating-point decoder.
    sampler: Option<Sampler>,
}

impl FrameSource {
    pub fn new(experiment: &Experiment, ebn0_db: f64) -> Self {
        let decoder = experiment.decoder.clone();
        let noise = Noise::new(experiment.channel, decoder.code().rate(), ebn0_db);
        let thresholds =
            decoder.quant().map_or(Vec::new(), |quant| noise.thresholds(quant, experiment.gain));
        let sampler = decoder.quant().map(|_| Sampler::new(decoder.code().n(), &thresholds));
        // Keyed by the value of Eb/N0, so that a point is the same in whichever sweep it stands.
        let key = threefry::block(experiment.seed, (ebn0_db * 1e6).round() as i64 as u64);
        Self { decoder, ebn0_db, key, thresholds, noise, sampler }
    }

    /// The AWGN channel at `ebn0_db` or, without one, at about 3 dB for RM(7,2) and 4.5 dB for
    /// RM(6,3), where both fail one frame in 1,000.
    pub fn typical(decoder: &AnyDecoder, ebn0_db: Option<f64>) -> Self {
        let by_rate = (2.0 * (2.2 + 3.5 * decoder.code().rate())).round() / 2.0;
        Self::new(&Experiment::awgn(decoder.clone(), 1), ebn0_db.unwrap_or(by_rate))
    }

    /// The frames with these indices, and the words that were sent.
    pub fn frames(&self, indices: impl IntoIterator<Item = u64>) -> (Frames, Vec<Word>) {
        let (code, other_code) = (self.decoder.code(), self.decoder.other_code());
        let (n, indices) = (code.n(), Vec::from_iter(indices));
        let limbs = n.div_ceil(64);
        let mut messages = Vec::with_capacity(indices.len() * limbs);
        for index in &indices {
            messages.extend((FIRST_MESSAGE_BLOCK..).take(limbs).map(|block| index << 8 | block));
        }
        threefry::encrypt(self.key, &mut messages);
        let codeword = |message: &[u64]| {
            let bits = Word(std::array::from_fn(|limb| message.get(limb).copied().unwrap_or(0)));
            other_code.map_or_else(|| code.encode_terms(bits), |other| other.encode(bits))
        };
        let sent: Vec<Word> = messages.chunks_exact(limbs).map(codeword).collect();

        let mut uniforms = vec![0; n];
        let frames = if let Some(sampler) = &self.sampler {
            let mut llrs = vec![0; indices.len() * n];
            for ((index, &sent), frame) in indices.iter().zip(&sent).zip(llrs.chunks_exact_mut(n)) {
                sampler.fill(self.key, index << 8, sent, &mut uniforms, frame);
            }
            Frames::Quantised(llrs)
        } else {
            let mut llrs = Vec::with_capacity(indices.len() * n);
            for (index, sent) in indices.iter().zip(&sent) {
                threefry::fill(self.key, index << 8, &mut uniforms);
                let sign = |z| f32::from_bits(1f32.to_bits() | u32::from(sent.bit(z)) << 31);
                llrs.extend((0..n).map(|z| self.noise.llr(uniforms[z]) * sign(z)));
            }
            Frames::Llrs(llrs)
        };
        (frames, sent)
    }

    /// Whether `decoded` is a codeword that explains frame `index` strictly better than `sent` does,
    /// on the channel's unquantised values. Then maximum likelihood fails on that frame too.
    pub fn is_likelier(&self, index: u64, sent: Word, decoded: Word) -> bool {
        if !self.decoder.is_codeword(decoded) {
            return false;
        }
        let mut uniforms = [0; 256];
        let uniforms = &mut uniforms[..self.decoder.code().n()];
        threefry::fill(self.key, index << 8, uniforms);
        let differing = uniforms.iter().enumerate().filter(|&(z, _)| sent.bit(z) != decoded.bit(z));
        differing.map(|(_, &uniform)| f64::from(self.noise.llr(uniform))).sum::<f64>() < 0.0
    }
}

#[cfg(test)]
mod tests;
