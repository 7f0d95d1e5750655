//! Patterns of errors, each as its wrong positions in ascending order.

use fastrand::Rng;

use codes::{BitMatrix, Code};

pub(super) struct Patterns {
    n: usize,
    light_codewords: Vec<Vec<usize>>,
    rng: Rng,
}

impl Patterns {
    pub fn new(code: &Code, mut rng: Rng) -> Self {
        Self { n: code.n(), light_codewords: light_codewords(code, &mut rng), rng }
    }

    /// How many patterns have `weight` errors, unless that is huge.
    pub fn count(&self, weight: usize) -> Option<u64> {
        let (n, weight) = (self.n as u64, weight.min(self.n - weight) as u64);
        (0..weight).try_fold(1u64, |count, index| Some(count.checked_mul(n - index)? / (index + 1)))
    }

    /// Every pattern of `weight` errors, in lexicographic order.
    pub fn all(&self, weight: usize) -> impl Iterator<Item = Vec<usize>> + Clone + use<> {
        let n = self.n;
        std::iter::successors(Some(Vec::from_iter(0..weight)), move |previous| {
            let moved = (0..weight).rfind(|&index| previous[index] + weight - index < n)?;
            let rest = (previous[moved] + 1..).take(weight - moved);
            Some(previous[..moved].iter().copied().chain(rest).collect())
        })
    }

    /// Every pattern of `weight` errors if there are at most `most`, and otherwise that many samples.
    pub fn some(&mut self, weight: usize, most: u64) -> Vec<Vec<usize>> {
        match self.count(weight) {
            Some(count) if count <= most => self.all(weight).collect(),
            _ => (0..most).map(|_| self.sample(weight)).collect(),
        }
    }

    /// In a long code, uniform sampling would hardly ever draw the patterns on which decoders fail
    /// first. So some lie within the ones of a light codeword, which brings a frame nearest to
    /// another. Some are bursts, and some take in the first and the last position.
    fn sample(&mut self, weight: usize) -> Vec<usize> {
        let Self { n, light_codewords, rng } = self;
        let light = rng.choice(&*light_codewords).filter(|ones| ones.len() >= weight);
        let mut positions = match (rng.u8(..8), light) {
            (0..3, Some(ones)) => rng.choose_multiple(ones.iter().copied(), weight),
            (3, _) => (rng.usize(..*n)..).take(weight).map(|position| position % *n).collect(),
            (4, _) if weight > 2 => {
                [rng.choose_multiple(1..*n - 1, weight - 2), vec![0, *n - 1]].concat()
            }
            _ => rng.choose_multiple(0..*n, weight),
        };
        positions.sort_unstable();
        positions
    }
}

/// The ones of the lightest rows among generators that are systematic in random positions.
fn light_codewords(code: &Code, rng: &mut Rng) -> Vec<Vec<usize>> {
    const GENERATORS: usize = 16;
    let (checks, mut order) = (code.independent_checks(), Vec::from_iter(0..code.n()));
    let mut supports: Vec<Vec<usize>> = Vec::new();
    for _ in 0..GENERATORS {
        rng.shuffle(&mut order);
        let shuffled =
            BitMatrix::from_fn(checks.len(), code.n(), |row, z| checks.row(row).bit(order[z]));
        if let Ok(permuted) = Code::from_parity_check(&shuffled) {
            let rows = permuted.generator().iter();
            supports.extend(rows.map(|row| row.ones().map(|z| order[z]).collect()));
        }
    }
    let least = supports.iter().map(Vec::len).min();
    supports.retain(|support| Some(support.len()) == least);
    supports
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lists_every_pattern_once_and_samples_have_their_weight() {
        let of = |name: &str| Patterns::new(&name.parse().unwrap(), Rng::with_seed(1));
        assert_eq!(of("hamming:4,1").some(2, 6), [[0, 1], [0, 2], [0, 3], [1, 2], [1, 3], [2, 3]]);
        let mut golay = of("golay:24,12");
        assert_eq!((golay.all(3).count(), golay.count(3)), (2024, Some(2024)));
        assert_eq!((golay.all(24).count(), golay.count(24)), (1, Some(1)));
        assert_eq!(of("8,2").count(40), None);
        for pattern in golay.some(5, 500) {
            assert!(pattern.len() == 5 && pattern.is_sorted_by(|a, b| a < b) && pattern[4] < 24);
        }
    }
}
