//! Frames that try a decoder's corners: noisy codewords, and zeros, ties and extreme values.

use fastrand::Rng;

use super::{FrameSource, Prng, Transmission, fixed_gain};
use crate::{Code, Quant};

#[derive(Clone, Copy)]
enum Corner {
    AllZero,
    AllMostNegative,
    AllLargest,
    /// -1, 0 and 1, so that ties are everywhere.
    Faint,
    Uniform,
    /// One magnitude, with random signs.
    EqualMagnitudes,
    /// The largest and the most negative value, at random.
    Extremes,
    SaturatedCodeword,
    /// One magnitude, with one sign in sixteen wrong.
    HardDecisions,
    HalfErased,
    MostlyErased,
    Overdriven,
}

/// In the order in which they come. Constant frames are worth sending once, so on later laps the
/// first three give their turns to the next three.
const CORNERS: [Corner; 12] = [
    Corner::AllZero,
    Corner::AllMostNegative,
    Corner::AllLargest,
    Corner::Faint,
    Corner::Uniform,
    Corner::EqualMagnitudes,
    Corner::Extremes,
    Corner::SaturatedCodeword,
    Corner::HardDecisions,
    Corner::HalfErased,
    Corner::MostlyErased,
    Corner::Overdriven,
];
const CONSTANT_CORNERS: usize = 3;

pub struct AwkwardFrames {
    seed: u64,
    quant: Quant,
    /// From hopeless to clean, around where the codes begin to work.
    sources: [FrameSource; 4],
}

impl AwkwardFrames {
    /// No chip makes these frames. So they stay as they are, and with them the bundles and the test
    /// vectors that users have.
    pub const PRNG: Prng = Prng::Threefry;

    pub fn new(code: &Code, quant: Quant, seed: u64, prng: Prng) -> Self {
        let transmission = Transmission {
            gain: Some(fixed_gain(code)),
            prng,
            ..Transmission::awgn(code.clone(), Some(quant), seed)
        };
        // The steep curves of long codes and of hard decoding would fall between fixed points.
        let typical = transmission.typical_db();
        let all_ebn0_db = match code.has_small_generator() && !code.is_algebraic() {
            true => [-1.0, 1.0, 2.5, 4.0],
            false => [-1.0, typical - 2.0, typical - 0.7, typical + 1.0],
        };
        Self { seed, quant, sources: all_ebn0_db.map(|ebn0_db| transmission.at(ebn0_db)) }
    }

    /// Random numbers that the seed decides. The frames themselves use purpose 0.
    pub fn random(&self, purpose: u64, index: u64) -> Rng {
        Rng::with_seed(
            Rng::with_seed(self.seed ^ purpose << 60).u64(..) ^ Rng::with_seed(index).u64(..),
        )
    }

    /// Frames end to end. Odd ones are noisy codewords, even ones corner cases.
    pub fn frames(&self, indices: std::ops::Range<u64>) -> Vec<i8> {
        indices.flat_map(|index| self.frame(index)).collect()
    }

    fn frame(&self, index: u64) -> Vec<i8> {
        let mut rng = self.random(0, index);
        let (noisy, sent) = self.sources[rng.usize(..self.sources.len())].frames([index]);
        if index % 2 == 1 {
            return noisy.quantised().to_vec();
        }
        let (lap, turn) = (index / 2 / CORNERS.len() as u64, (index / 2) as usize % CORNERS.len());
        let corner = CORNERS
            [if lap > 0 && turn < CONSTANT_CORNERS { turn + CONSTANT_CORNERS } else { turn }];
        let (max, lowest, level) =
            (self.quant.max(), !self.quant.max(), rng.i8(1..=self.quant.max()));
        let pick = |condition: bool, yes: i8, no: i8| if condition { yes } else { no };
        let value = |(z, &noisy): (usize, &i8)| match corner {
            Corner::AllZero => 0,
            Corner::AllMostNegative => lowest,
            Corner::AllLargest => max,
            Corner::Faint => rng.i8(-1..=1),
            Corner::Uniform => rng.i8(lowest..=max),
            Corner::EqualMagnitudes => pick(rng.bool(), level, -level),
            Corner::Extremes => pick(rng.bool(), max, lowest),
            Corner::SaturatedCodeword => pick(sent.row(0).bit(z), lowest, max),
            Corner::HardDecisions => pick(sent.row(0).bit(z) != (rng.u8(..16) == 0), -level, level),
            Corner::HalfErased => pick(rng.bool(), 0, noisy),
            Corner::MostlyErased if rng.u8(..8) == 0 => rng.i8(lowest..=max),
            Corner::MostlyErased => 0,
            Corner::Overdriven => noisy.saturating_mul(4).clamp(lowest, max),
        };
        let values = noisy.quantised().iter().enumerate().map(value);
        match self.quant {
            Quant::HARD => values.map(|value| Quant::HARD.quantise(value.into())).collect(),
            _ => values.collect(),
        }
    }
}
