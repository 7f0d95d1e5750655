//! xoroshiro128++ (Blackman and Vigna), and how its words become uniform ones.
//!
//! A chip reads a word as a float, since that takes no shifter. The top bit chooses a half of the
//! range. The trailing zeros give the octave of the distance from that half's end, and the 17 bits
//! below the top one give the place in the octave. That is exactly uniform in the tails, and elsewhere
//! right to one part in 2^17.

/// The positions that one seed serves, two with each step.
pub const GROUP: usize = 64;
/// Generators that run side by side.
const LANES: usize = 8;
const FRACTION_BITS: u32 = 17;
/// A rank is a word's half, octave and fraction as one number, which rises with its uniform word.
const RANKS: u32 = 1 << (1 + 5 + FRACTION_BITS);

/// Fills frames of `length` uniform words, a multiple of eight. `seeds` has the first group's seed
/// for every frame, then the second group's, and so on.
#[multiversion::multiversion(targets("x86_64+avx512f+avx512bw", "x86_64+avx2"))]
pub(super) fn fill(seeds: &[[u64; 2]], length: usize, uniforms: &mut [u32]) {
    let mut steps = [[0; LANES]; GROUP / 2];
    for (start, seeds) in (0..length).step_by(GROUP).zip(seeds.chunks(uniforms.len() / length)) {
        let steps = &mut steps[..GROUP.min(length - start) / 2];
        for (seeds, frames) in seeds.chunks(LANES).zip(uniforms.chunks_mut(LANES * length)) {
            run_side_by_side(seeds, steps);
            for (lane, frame) in frames.chunks_exact_mut(length).take(LANES).enumerate() {
                for (pair, outputs) in frame[start..].as_chunks_mut().0.iter_mut().zip(&*steps) {
                    *pair = [outputs[lane] as u32, (outputs[lane] >> 32) as u32];
                }
            }
        }
    }
    uniforms.iter_mut().for_each(|word| *word = uniform(*word));
}

#[inline(always)]
fn run_side_by_side(seeds: &[[u64; 2]], steps: &mut [[u64; LANES]]) {
    let (mut all_s0, mut all_s1) = ([0; LANES], [0; LANES]);
    for (lane, seed) in seeds.iter().enumerate() {
        [all_s0[lane], all_s1[lane]] = *seed;
    }
    // With fewer steps in it, the loop over the lanes is unrolled instead of becoming vectors.
    for four in steps.as_chunks_mut::<4>().0 {
        for lane in 0..LANES {
            let (mut s0, mut s1) = (all_s0[lane], all_s1[lane]);
            four.iter_mut().for_each(|outputs| outputs[lane] = step(&mut s0, &mut s1));
            (all_s0[lane], all_s1[lane]) = (s0, s1);
        }
    }
}

#[inline(always)]
fn step(s0: &mut u64, s1: &mut u64) -> u64 {
    let (output, both) = (s0.wrapping_add(*s1).rotate_left(17).wrapping_add(*s0), *s0 ^ *s1);
    (*s0, *s1) = (s0.rotate_left(49) ^ both ^ both << 21, both.rotate_left(28));
    output
}

#[inline(always)]
pub(super) fn uniform(word: u32) -> u32 {
    // Vector units cannot count trailing zeros, but they can turn the lowest one into a float.
    let ended = word | 1 << 30;
    let octave = (((ended & ended.wrapping_neg()) as i32 as f32).to_bits() >> 23) - 127;
    uniform_in_octave(word, octave)
}

/// The middle of the uniform words that have the half and the fraction of `word`.
#[inline(always)]
fn uniform_in_octave(word: u32, octave: u32) -> u32 {
    const MIDDLE: u32 = 1 << (30 - FRACTION_BITS);
    let upper_half = (word as i32 >> 31) as u32;
    let distance = (word ^ upper_half) & !(2 * MIDDLE - 1) | 1 << 31 | MIDDLE;
    (distance >> 1).unbounded_shr(octave) ^ upper_half
}

fn uniform_of_rank(rank: u32) -> u32 {
    let (half, exponent) = (rank / (RANKS / 2), rank >> FRACTION_BITS & 31);
    let word = half << 31 | (rank % (1 << FRACTION_BITS)) << (31 - FRACTION_BITS);
    uniform_in_octave(word, if half == 0 { 31 - exponent } else { exponent })
}

/// A channel's thresholds in the form from which a chip fills its table.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ChipThresholds {
    /// For each quantised value but the highest, the last rank that gives no more than it.
    pub ranks: Vec<u32>,
    /// How many values a word passes when it passes the threshold within an entry.
    pub step: u32,
}

impl ChipThresholds {
    /// `None` if they lie so close together that an entry of the table would need two.
    pub(super) fn new(thresholds: &[u32]) -> Option<Self> {
        let width = (thresholds.len() + 2).ilog2();
        let entry_length = 1 << (18 - width.max(5));
        // No word has rank 0, so it stands for a threshold that every word passes.
        let last_below = |&threshold: &u32| {
            let bits = (0..RANKS.ilog2()).rev().map(|bit| 1 << bit);
            bits.fold(
                0,
                |rank, bit| if uniform_of_rank(rank | bit) < threshold { rank | bit } else { rank },
            )
        };
        let ranks: Vec<u32> = thresholds.iter().map(last_below).collect();
        let within: Vec<u32> = ranks
            .iter()
            .copied()
            .filter(|&rank| rank > 0 && (rank + 1) % entry_length > 0)
            .collect();
        let mut entries = within.chunk_by(|a, b| a / entry_length == b / entry_length);
        let step = entries.clone().next().map_or(1, <[u32]>::len);
        let fits = entries.all(|entry| entry.len() == step && entry[0] == entry[step - 1]);
        fits.then_some(Self { ranks, step: step as u32 })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn gives_the_known_answers_of_the_reference_in_every_lane() {
        let known: [u64; 4] = [393217, 669327710093319, 1732421326133921491, 11394790081659126983];
        let expected = known.map(|output| [output as u32, (output >> 32) as u32].map(uniform));
        let mut uniforms = [0; 8 * 11];
        fill(&[[1, 2]; 11], 8, &mut uniforms);
        assert!(uniforms.chunks(8).all(|group| group == expected.as_flattened()));
    }

    #[test]
    fn the_uniform_word_never_falls_as_the_rank_rises() {
        assert!((0..RANKS).map(uniform_of_rank).is_sorted());
    }
}
