//! A decoder together with the frames that it is given.

use super::{AnyDecoder, DecoderSpec};
use codes::Detector;
use codes::channel::{AwkwardFrames, Channel, FrameSource, Prng, Transmission};

/// All that decides the frames and their decoding, but for Eb/N0.
#[derive(Clone, Debug)]
pub struct Experiment {
    pub decoder: AnyDecoder,
    pub channel: Channel,
    /// `None` for the default at each Eb/N0.
    pub gain: Option<f64>,
    pub seed: u64,
    pub prng: Prng,
    /// If frames that seem to be noise alone are counted.
    pub detector: Option<Detector>,
}

impl Experiment {
    pub fn awgn(decoder: AnyDecoder, seed: u64) -> Self {
        Self {
            gain: None,
            decoder,
            channel: Channel::Awgn,
            seed,
            prng: Prng::default(),
            detector: None,
        }
    }

    pub fn transmission(&self) -> Transmission {
        let Self { ref decoder, channel, gain, seed, prng, .. } = *self;
        Transmission { code: decoder.code(), quant: decoder.quant(), channel, gain, seed, prng }
    }

    pub fn source(&self, ebn0_db: f64) -> FrameSource {
        self.source_with_gain(ebn0_db, self.gain)
    }

    /// A stored point keeps its own gain, whatever the default has become.
    pub fn source_with_gain(&self, ebn0_db: f64, gain: Option<f64>) -> FrameSource {
        let mut source = Transmission { gain, ..self.transmission() }.at(ebn0_db);
        source.detector = self.detector.clone();
        source
    }
}

impl dyn DecoderSpec {
    /// AWGN with seed 1, at `ebn0_db` or else where about one frame in 1,000 fails.
    pub fn typical_frames(&self, ebn0_db: Option<f64>) -> FrameSource {
        Transmission::awgn(self.code(), self.quant(), 1).typical(ebn0_db)
    }

    /// For a decoder that works in fixed point.
    pub fn awkward_frames(&self, seed: u64) -> AwkwardFrames {
        AwkwardFrames::new(
            &self.code(),
            self.quant().unwrap_or_default(),
            seed,
            AwkwardFrames::PRNG,
        )
    }
}
