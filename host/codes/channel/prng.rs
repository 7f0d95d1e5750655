//! The random numbers behind a frame: bits for its message, and a uniform word for each position.
//!
//! Both are functions of a key and the frame's index, so any frame can be made on its own.

use super::{threefry, xoroshiro};

/// Which generator makes the frames. Stored work names its own, so that it keeps its frames.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Prng {
    /// Threefry for every value. That is too large for a chip, so only the host has it.
    Threefry,
    /// Threefry seeds xoroshiro128++ for each 64 positions.
    #[default]
    Xoroshiro,
}

/// The random numbers of some frames. It keeps its buffers from one draw to the next.
#[derive(Default)]
pub(super) struct Draw {
    /// Each frame's limbs of message bits.
    pub message: Vec<u64>,
    /// Each frame's uniform words, padded to `padded_length`.
    pub uniforms: Vec<u32>,
    seeds: Vec<u64>,
}

/// Frames are made in groups of 64 positions, or in one group of whole eights.
pub(super) fn padded_length(n: usize) -> usize {
    n.next_multiple_of(if n > xoroshiro::GROUP { xoroshiro::GROUP } else { 8 })
}

impl Prng {
    /// That of stored work which names none.
    pub fn unnamed() -> Self {
        Self::Threefry
    }

    /// For frames of `n` positions, with `limbs` of message bits each.
    pub(super) fn draw(self, key: u64, indices: &[u64], n: usize, limbs: usize, draw: &mut Draw) {
        let (Draw { message, uniforms, seeds }, length) = (draw, padded_length(n));
        message.clear();
        seeds.clear();
        uniforms.resize(indices.len() * length, 0);
        match self {
            Self::Threefry => {
                // Blocks 0 to 127 are noise, and each further 256 positions have another key.
                for (index, frame) in indices.iter().zip(uniforms.chunks_exact_mut(length)) {
                    message.extend((128..).take(limbs).map(|block| index << 8 | block));
                    for (number, segment) in (0..).zip(frame.chunks_mut(256)) {
                        threefry::fill(key ^ number, index << 8, segment);
                    }
                }
                threefry::encrypt(key, message);
            }
            Self::Xoroshiro => {
                let blocks = 2 * length.div_ceil(xoroshiro::GROUP);
                for index in indices {
                    // Past 8,192 positions, a block's number goes on in the counter's top bits.
                    let counter =
                        |block: u64| (index << 8 | block & 255) ^ (block >> 8).reverse_bits();
                    seeds.extend((0..blocks as u64).map(counter));
                }
                threefry::encrypt(key, seeds);
                for frame in seeds.chunks_exact(blocks) {
                    message.extend(frame.iter().step_by(2).take(limbs));
                }
                xoroshiro::fill(seeds.as_chunks().0, length.min(xoroshiro::GROUP), uniforms);
            }
        }
    }
}
