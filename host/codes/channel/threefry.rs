//! Threefry-2x32 with 13 rounds (Salmon et al., Random123).

const ROUNDS: usize = 13;
const ROTATIONS: [u32; 8] = [13, 15, 26, 6, 17, 29, 16, 24];
const LANES: usize = 16;

/// The first word of a pair is the low half of a `u64`.
pub(super) fn block(key: u64, counter: u64) -> u64 {
    let [low, high] = blocks(key, [counter as u32], [(counter >> 32) as u32]);
    u64::from(high[0]) << 32 | u64::from(low[0])
}

/// Fills `words` from consecutive counters, which must share their high half.
#[multiversion::multiversion(targets("x86_64+avx512f+avx512bw", "x86_64+avx2"))]
pub(super) fn fill(key: u64, first_counter: u64, words: &mut [u32]) {
    for (index, words) in words.chunks_mut(2 * LANES).enumerate() {
        let first = first_counter as u32 + (index * LANES) as u32;
        let counters: [u32; LANES] = std::array::from_fn(|lane| first + lane as u32);
        let [low, high] = blocks(key, counters, [(first_counter >> 32) as u32; LANES]);
        for (pair, both) in words.as_chunks_mut().0.iter_mut().zip(low.into_iter().zip(high)) {
            *pair = both.into();
        }
    }
}

/// Replaces each counter with its block.
#[multiversion::multiversion(targets("x86_64+avx512f+avx512bw", "x86_64+avx2"))]
pub(super) fn encrypt(key: u64, counters: &mut [u64]) {
    let (vectors, rest) = counters.as_chunks_mut::<LANES>();
    for vector in vectors {
        let (mut low, mut high) = ([0; LANES], [0; LANES]);
        for lane in 0..LANES {
            (low[lane], high[lane]) = (vector[lane] as u32, (vector[lane] >> 32) as u32);
        }
        let [low, high] = blocks(key, low, high);
        for lane in 0..LANES {
            vector[lane] = u64::from(high[lane]) << 32 | u64::from(low[lane]);
        }
    }
    rest.iter_mut().for_each(|counter| *counter = block(key, *counter));
}

/// What is added to the two words before every fourth round.
#[inline(always)]
fn key_schedule(key: u64, injection: usize) -> [u32; 2] {
    let (k0, k1) = (key as u32, (key >> 32) as u32);
    let keys = [k0, k1, 0x1bd1_1bda ^ k0 ^ k1];
    [keys[injection % 3], keys[(injection + 1) % 3].wrapping_add(injection as u32)]
}

#[inline(always)]
fn blocks<const LANES: usize>(
    key: u64,
    low: [u32; LANES],
    high: [u32; LANES],
) -> [[u32; LANES]; 2] {
    let (mut x0, mut x1) = (low, high);
    for lane in 0..LANES {
        let (mut a, mut b) = (x0[lane], x1[lane]);
        for round in 0..ROUNDS {
            if round % 4 == 0 {
                let [for_a, for_b] = key_schedule(key, round / 4);
                (a, b) = (a.wrapping_add(for_a), b.wrapping_add(for_b));
            }
            a = a.wrapping_add(b);
            b = b.rotate_left(ROTATIONS[round % 8]) ^ a;
        }
        (x0[lane], x1[lane]) = (a, b);
    }
    [x0, x1]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn gives_the_known_answers_of_random123() {
        assert_eq!(block(0, 0), 0x8bd50731_9d1c5ec6);
        assert_eq!(block(u64::MAX, u64::MAX), 0x2d17272c_fd36d048);
        assert_eq!(block(0x03707344_13198a2e, 0x85a308d3_243f6a88), 0xf27d669e_ba3e4725);
    }

    #[test]
    fn filling_matches_single_blocks() {
        let mut words = [0; 40];
        fill(7, 0xabc_ffff_ff00, &mut words);
        for (index, pair) in words.chunks(2).enumerate() {
            let expected = block(7, 0xabc_ffff_ff00 + index as u64);
            assert_eq!(pair, [expected as u32, (expected >> 32) as u32]);
        }
    }
}
