//! Statistical tests of the noise. Each is also shown a bad generator, which must fail it.

use statrs::distribution::{ContinuousCDF, Normal};

use super::prng::{Draw, Prng};
use super::xoroshiro::uniform;
use super::{Channel, Noise, Transmission};
use crate::BitMatrix;

/// One in 500 million sound statistics is this many standard deviations out.
const MOST_DEVIATIONS: f64 = 6.0;

fn draw(seed: u64, ebn0_db: f64, first: u64, frames: u64, n: usize) -> Draw {
    let key = Transmission::awgn("3,1".parse().unwrap(), None, seed).at(ebn0_db).key;
    let mut draw = Draw::default();
    Prng::default().draw(key, &Vec::from_iter(first..first + frames), n, n / 64, &mut draw);
    draw
}

/// The chances of a tail from 0.1 down to 10^-`decades`, each with the uniform words that the
/// channel itself takes for noise beyond it, downwards and upwards.
fn tails(decades: i32) -> Vec<(f64, u32, u32)> {
    // At rate 1/2 and 0 dB the variance is 1, and an LLR is twice what was received.
    let channel = Noise::new(Channel::Awgn, 0.5, 0.0);
    let last_below = |noise: f64| {
        let is_below = |word: u32| f64::from(channel.llr(word)) / 2.0 - 1.0 < noise;
        (0..32).rev().fold(0, |word, bit| word | u32::from(is_below(word | 1 << bit)) << bit)
    };
    let tail = |chance: f64| {
        let noise = Normal::standard().inverse_cdf(chance);
        (chance, last_below(noise), last_below(-noise))
    };
    (1..=decades).map(|decade| tail(0.1f64.powi(decade))).collect()
}

/// The largest relative error of a tail's chance, over all 2^32 words that a generator can give.
fn exact_tail_error(uniform: impl Fn(u32) -> u32) -> f64 {
    // Only the top 18 bits and the trailing zeros of a word matter, so one stands for many.
    let lowest_ones = (0..14).map(|zeros| (1 << zeros, 1 << (13 - zeros))).chain([(0, 1)]);
    let kinds =
        lowest_ones.flat_map(|(low, count)| (0..1 << 18).map(move |top| (top << 14 | low, count)));
    let uniforms: Vec<(u32, u64)> = kinds.map(|(word, count)| (uniform(word), count)).collect();
    let error = |(chance, lower, upper): (f64, u32, u32)| {
        let words = |is_in: &dyn Fn(u32) -> bool| -> u64 {
            uniforms.iter().filter(|(uniform, _)| is_in(*uniform)).map(|(_, count)| count).sum()
        };
        // No tail can be nearer than half a word, which is 1.2% of 1e-8.
        let error = |words: u64| {
            ((words as f64 - chance * 2f64.powi(32)).abs() - 0.5) / (chance * 2f64.powi(32))
        };
        error(words(&|uniform| uniform <= lower)).max(error(words(&|uniform| uniform > upper)))
    };
    tails(8).into_iter().map(error).fold(0.0, f64::max)
}

#[test]
fn the_tails_are_exact_down_to_1e_8() {
    assert!(exact_tail_error(uniform) < 1e-5, "{}", exact_tail_error(uniform));
    let short_exponent = |word| uniform(word | 1 << 24);
    assert!(exact_tail_error(short_exponent) > 0.1);
}

/// The largest deviation of a tail's count, among enough values for 100 in the last tail.
fn counted_tail_deviations(decades: i32, spoil: impl Fn(u32) -> u32) -> f64 {
    const BATCH: u64 = 1 << 12;
    let (tails, batches) = (tails(decades), 10u64.pow(decades as u32 + 2) / (128 * BATCH) + 1);
    let (tails, mut counts) = (&tails[2..], vec![[0.0; 2]; tails.len() - 2]);
    for batch in 0..batches {
        for uniform in draw(1, 0.0, batch * BATCH, BATCH, 128).uniforms.into_iter().map(&spoil) {
            let beyond =
                tails.iter().take_while(|&&(_, lower, upper)| uniform <= lower || uniform > upper);
            beyond.zip(&mut counts).for_each(|(_, count)| count[uniform as usize >> 31] += 1.0);
        }
    }
    let expected = tails.iter().map(|(chance, ..)| chance * (batches * BATCH * 128) as f64);
    let deviations = expected
        .zip(counts)
        .flat_map(|(mean, both)| both.map(|count| (count - mean).abs() / mean.sqrt()));
    deviations.fold(0.0, f64::max)
}

#[test]
fn the_counted_tails_are_right_down_to_1e_6() {
    assert!(counted_tail_deviations(6, |uniform| uniform) < 4.0);
    let sixteen_bits = |uniform| uniform & 0xffff_0000 | 0x8000;
    assert!(counted_tail_deviations(6, sixteen_bits) > MOST_DEVIATIONS);
}

#[test]
#[ignore = "draws ten billion values"]
fn the_counted_tails_are_right_down_to_1e_8() {
    let deviations = counted_tail_deviations(8, |uniform| uniform);
    assert!(deviations < 4.0, "{deviations}");
}

const FRAMES: usize = 4096;

/// Three fair coins for each position, as rows with a column for each frame: the noise's sign,
/// whether it is large, and the position's bit of the message.
fn coins(draw: &Draw) -> BitMatrix {
    let n = draw.uniforms.len() / FRAMES;
    BitMatrix::from_fn(3 * n, FRAMES, |row, frame| {
        let at = frame * n + row / 3;
        let uniform = draw.uniforms[at];
        let bits = [
            uniform >> 31,
            (uniform >> 31 ^ uniform >> 30),
            (draw.message[at / 64] >> (at % 64)) as u32,
        ];
        bits[row % 3] & 1 == 1
    })
}

/// The largest correlation of any two coins, in standard deviations.
fn worst_correlation(draws: &[Draw]) -> f64 {
    let mut all = BitMatrix::new(FRAMES);
    draws.iter().for_each(|draw| all.append(&coins(draw)));
    let pairs = (0..all.len()).flat_map(|a| (0..a).map(move |b| (a, b)));
    let worst =
        pairs.map(|(a, b)| all.row(a).distance(all.row(b)).abs_diff(FRAMES as u32 / 2)).max();
    f64::from(worst.unwrap()) / (FRAMES as f64 / 4.0).sqrt()
}

#[test]
fn positions_and_lanes_are_uncorrelated() {
    let long = || draw(1, 0.0, 0, FRAMES as u64, 512);
    assert!(worst_correlation(&[long()]) < MOST_DEVIATIONS);
    // In one frame of four, a lane has the magnitude of its neighbour, with a sign of its own.
    let mut shared_magnitude = long();
    for frame in shared_magnitude.uniforms.chunks_mut(4 * 512) {
        frame[67] = if frame[67] >> 31 == frame[66] >> 31 { frame[66] } else { !frame[66] };
    }
    assert!(worst_correlation(&[shared_magnitude]) > MOST_DEVIATIONS);
}

#[test]
fn neighbouring_frames_seeds_and_points_are_uncorrelated() {
    let at = |(seed, ebn0_db, first)| draw(seed, ebn0_db, first, FRAMES as u64, 128);
    let frames = [0, 1, 2, 256, 1 << 24].map(|first| (1, 0.0, first));
    let neighbours =
        frames.into_iter().chain([(0, 0.0, 0), (2, 0.0, 0), (3, 0.0, 0), (1, 1e-6, 0)]);
    assert!(worst_correlation(&Vec::from_iter(neighbours.map(at))) < MOST_DEVIATIONS);

    // Without Threefry, the streams of neighbouring counters stay alike for many steps.
    let counted = |first: u64| {
        let mut draw = at((1, 0.0, first));
        let seed = |group: u64| [group.wrapping_mul(0x9e37_79b9_7f4a_7c15) ^ first, !group << 40];
        let seeds = Vec::from_iter((0..2 * FRAMES as u64).map(seed));
        super::xoroshiro::fill(&seeds, 128, &mut draw.uniforms);
        draw
    };
    assert!(worst_correlation(&[counted(0), counted(1)]) > MOST_DEVIATIONS);
}
