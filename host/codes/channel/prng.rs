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
    /// Each frame's uniform words, padded to whole eights.
    pub uniforms: Vec<u32>,
    seeds: Vec<[u64; 2]>,
}

impl Prng {
    /// That of stored work which names none.
    pub fn unnamed() -> Self {
        Self::Threefry
    }

    /// For one or more frames of `n` positions, with `limbs` of message bits each.
    pub(super) fn draw(self, key: u64, indices: &[u64], n: usize, limbs: usize, draw: &mut Draw) {
        let (Draw { message, uniforms, seeds }, length) = (draw, n.next_multiple_of(8));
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
                for group in 0..length.div_ceil(xoroshiro::GROUP) as u64 {
                    // Past 8,192 positions, a group's number goes on in the counter's top bits.
                    let first_block = (2 * group % 256) | (group / 128).reverse_bits();
                    let counters = |index| [0u64, 1].map(|half| (index << 8) ^ first_block ^ half);
                    seeds.extend(indices.iter().map(counters));
                }
                threefry::encrypt(key, seeds.as_flattened_mut());
                for frame in 0..indices.len() {
                    message.extend((0..limbs).map(|group| seeds[group * indices.len() + frame][0]));
                }
                xoroshiro::fill(seeds, length, uniforms);
            }
        }
    }
}
