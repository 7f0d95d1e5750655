//! Frames from Gaussian noise that the caller holds in floating point.
//!
//! A [`FrameSource`](super::FrameSource) draws each value from 32 bits, which cuts off the tails that
//! the rarest errors come from.

use fastrand::Rng;
use wide::{f32x8, i32x8};

use super::noise::Noise;
use super::{Channel, Transmission};
use crate::{BitMatrix, Frames, Quant};

/// Turns what is received into what a decoder takes, as the channel does at one Eb/N0.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Receiver {
    quant: Option<Quant>,
    scale: f32,
    takes_signs: bool,
}

impl Transmission {
    /// Of the noise on a bit that is sent as ±1.
    pub fn deviation(&self, ebn0_db: f64) -> f64 {
        (2.0 * self.code.rate() * 10f64.powf(ebn0_db / 10.0)).powf(-0.5)
    }

    /// Unless it `needs_true_llrs`, one for floating point is the same at every Eb/N0.
    pub fn receiver(&self, ebn0_db: f64, needs_true_llrs: bool) -> Receiver {
        let (takes_signs, variance) =
            (self.channel == Channel::Bsc, self.deviation(ebn0_db).powi(2));
        let crossover = Noise::new(self.channel, self.code.rate(), ebn0_db).crossover.max(1e-30);
        let scale = match (self.quant, self.gain_at(ebn0_db)) {
            (Some(quant), Some(gain)) if takes_signs => quant.quantise(gain).into(),
            (Some(quant), Some(gain)) => gain * quant.steps_per_unit(),
            (None, _) if needs_true_llrs && takes_signs => ((1.0 - crossover) / crossover).ln(),
            (None, _) if needs_true_llrs => 2.0 / variance,
            _ => 1.0,
        };
        Receiver {
            quant: self.quant,
            scale: scale as f32,
            takes_signs: takes_signs || self.quant == Some(Quant::HARD),
        }
    }
}

impl Receiver {
    /// `noise` is positive where it pushes a bit away from the wrong sign.
    pub fn frames(&self, noise: &[f32], sent: &BitMatrix) -> Frames {
        let mut values = Vec::with_capacity(noise.len());
        for (noise, word) in noise.chunks_exact(sent.columns()).zip(sent.iter()) {
            let start = values.len();
            let received = |&noise: &f32| {
                if self.takes_signs { 1f32.copysign(1.0 + noise) } else { 1.0 + noise }
            };
            values.extend(noise.iter().map(|noise| self.scale * received(noise)));
            word.ones().for_each(|position| values[start + position] = -values[start + position]);
        }
        let Some(quant) = self.quant else { return Frames::Llrs(values) };
        // Adding this leaves a small whole number, rounded, in a float's lowest bits.
        const TO_LOWEST_BITS: f32 = (3 << 22) as f32;
        let max = f32::from(quant.max());
        Frames::Quantised(
            values
                .iter()
                .map(|it| (it.clamp(-max, max) + TO_LOWEST_BITS).to_bits() as i8)
                .collect(),
        )
    }
}

/// With a mean of 0 and a variance of 1, by the method of Box and Muller.
pub fn fill_with_gaussians(values: &mut [f32], rng: &mut Rng) {
    const STEP: f32 = 1.0 / (1u32 << 31) as f32;
    for values in values.chunks_mut(16) {
        let words: [u64; 8] = std::array::from_fn(|_| rng.u64(..));
        let [radii, angles] = [33, 0]
            .map(|shift| f32x8::from_i32x8(i32x8::from(words.map(|it| (it >> shift) as i32))));
        let radii = (((radii + 0.5) * STEP).ln() * -2.0).max(f32x8::ZERO).sqrt();
        let (sines, cosines) = (angles * (STEP * std::f32::consts::PI)).sin_cos();
        let both = [(radii * sines).to_array(), (radii * cosines).to_array()];
        values.copy_from_slice(&both.as_flattened()[..values.len()]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Code;

    #[test]
    fn its_frames_are_distributed_as_the_channels_are() {
        let code: Code = "golay:24,12".parse().unwrap();
        let formats = [None, Some(Quant::HARD), Some(Quant::default())];
        for (channel, quant) in [Channel::Awgn, Channel::Bsc]
            .into_iter()
            .flat_map(|it| formats.map(|quant| (it, quant)))
        {
            let transmission =
                Transmission { channel, ..Transmission::awgn(code.clone(), quant, 1) };
            let (counted, sent) = transmission.at(1.0).frames(0..20_000);
            let mut noise = vec![0.0; 24 * sent.len()];
            fill_with_gaussians(&mut noise, &mut Rng::with_seed(1));
            noise.iter_mut().for_each(|it| *it *= transmission.deviation(1.0) as f32);
            let made = transmission.receiver(1.0, true).frames(&noise, &sent);
            let moments = |frames: &Frames| {
                let values = frames
                    .quantised()
                    .iter()
                    .map(|&it| f32::from(it))
                    .chain(frames.llrs().iter().copied());
                let values = Vec::from_iter(
                    values
                        .zip(sent.to_bits())
                        .map(|(it, bit)| f64::from(it) * (1.0 - 2.0 * f64::from(bit))),
                );
                [1, 2, 3, 4].map(|power| values.iter().map(|it| it.powi(power)).sum::<f64>())
            };
            for (made, counted) in moments(&made).into_iter().zip(moments(&counted)) {
                assert!((made / counted - 1.0).abs() < 0.02, "{channel:?} {quant:?}");
            }
        }
    }
}
