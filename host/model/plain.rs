//! The decoders as docs/algorithm.md and docs/lean.md state them, one frame at a time.

use super::Decoded;
use super::field::times_alpha;
use crate::code::Word;
use crate::design::Arithmetic;

type Pair = (usize, usize);

/// Decodes one frame and adds it to `decoded`.
pub(super) fn decode(arithmetic: &Arithmetic, frame: &[i8], decoded: &mut Decoded) {
    let max = i32::from(arithmetic.quant.max());
    let mut llrs: Vec<i32> = frame.iter().map(|&code| i32::from(code).clamp(-max, max)).collect();
    let mut word = Word::default();
    for (iteration, directions) in arithmetic.schedule.iterations().iter().enumerate() {
        if !arithmetic.lean {
            llrs = iterate(&llrs, arithmetic.code.r());
            word = hard_decisions(&llrs).into_iter().collect();
        } else if iteration > 0 && arithmetic.code.contains(word) {
            llrs = (0..llrs.len()).map(|z| negate_if(word.bit(z), max)).collect();
        } else {
            let sums = lean_sums(&llrs, directions);
            llrs = sums.iter().map(|&sum| twice_the_mean(sum, directions[0], max)).collect();
            word = hard_decisions(&sums).into_iter().collect();
        }
        decoded.soft.extend(llrs.iter().map(|&llr| llr as i8));
    }
    decoded.words.push(word);
}

/// One iteration of `ipa` at order `r`.
fn iterate(llrs: &[i32], r: u32) -> Vec<i32> {
    let n = llrs.len();
    let mut votes = vec![vec![0; n]];
    for direction in 1..n {
        let pairs = pairs(n, direction);
        let projected = project(llrs, &pairs);
        let bits = match r {
            2 => decode_first_order(&projected),
            _ => hard_decisions(&iterate(&projected, r - 1)),
        };
        votes.push(pre_aggregate(llrs, &pairs, &bits));
    }
    while votes.len() > 1 {
        votes = votes.chunks(2).map(|two| average(&two[0], &two[1])).collect();
    }
    votes.remove(0)
}

/// The summed votes of one iteration of `lean`, over `directions[0]` powers of α.
fn lean_sums(llrs: &[i32], directions: &[usize]) -> Vec<i32> {
    let n = llrs.len();
    let mut sums = vec![0; n];
    let mut pairs = pairs(n, 1);
    for _ in 0..directions[0] {
        let projected = project(llrs, &pairs);
        let bits = match &directions[1..] {
            [] => decode_first_order(&projected),
            inner => hard_decisions(&lean_sums(&projected, inner)),
        };
        for (sum, vote) in sums.iter_mut().zip(pre_aggregate(llrs, &pairs, &bits)) {
            *sum += vote;
        }
        pairs = pairs.iter().map(|&(a, b)| (times_alpha(a, n), times_alpha(b, n))).collect();
    }
    sums
}

/// Pair j is (a, a ^ direction), where a is j with a 0 inserted at the direction's top bit.
pub(super) fn pairs(n: usize, direction: usize) -> Vec<Pair> {
    let below = (1 << direction.ilog2()) - 1;
    (0..n / 2).map(|j| (j & !below) << 1 | j & below).map(|a| (a, a ^ direction)).collect()
}

fn project(llrs: &[i32], pairs: &[Pair]) -> Vec<i32> {
    let min_sum = |a: i32, b: i32| negate_if((a < 0) != (b < 0), a.abs().min(b.abs()));
    pairs.iter().map(|&(a, b)| min_sum(llrs[a], llrs[b])).collect()
}

fn decode_first_order(projected: &[i32]) -> Vec<bool> {
    let spectrum = hadamard(projected);
    let larger = |best: usize, next: usize| {
        if spectrum[next].abs() > spectrum[best].abs() { next } else { best }
    };
    let beta = (0..spectrum.len()).fold(0, larger);
    (0..spectrum.len())
        .map(|j| ((beta & j).count_ones() % 2 == 1) != (spectrum[beta] < 0))
        .collect()
}

fn hadamard(values: &[i32]) -> Vec<i32> {
    let mut w = values.to_vec();
    for span in (0..w.len().ilog2()).map(|stage| 1 << stage) {
        for j in (0..w.len()).filter(|j| j & span == 0) {
            (w[j], w[j + span]) = (w[j] + w[j + span], w[j] - w[j + span]);
        }
    }
    w
}

fn pre_aggregate(llrs: &[i32], pairs: &[Pair], bits: &[bool]) -> Vec<i32> {
    let mut vote = vec![0; llrs.len()];
    for (&(a, b), &bit) in pairs.iter().zip(bits) {
        vote[a] = negate_if(bit, llrs[b]);
        vote[b] = negate_if(bit, llrs[a]);
    }
    vote
}

/// The mean of two votes, rounded to odd.
fn average(left: &[i32], right: &[i32]) -> Vec<i32> {
    left.iter().zip(right).map(|(a, b)| a + b).map(|t| t >> 1 | t & 1).collect()
}

/// Rounded half away from zero, and saturated.
fn twice_the_mean(sum: i32, count: usize, max: i32) -> i32 {
    let count = count as i32;
    negate_if(sum < 0, ((2 * sum.abs() + count / 2) / count).min(max))
}

fn hard_decisions(llrs: &[i32]) -> Vec<bool> {
    llrs.iter().map(|&llr| llr < 0).collect()
}

fn negate_if(condition: bool, value: i32) -> i32 {
    if condition { -value } else { value }
}
