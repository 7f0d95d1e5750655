//! Patterns of errors, each as its wrong positions in ascending order. A pattern's weight counts
//! symbols, and any bits of a wrong symbol may be wrong.

use fastrand::Rng;

use codes::{BitMatrix, Code};

pub(crate) struct Patterns {
    /// The symbols in a frame, and the bits in each.
    n: usize,
    symbol_bits: usize,
    light_codewords: Vec<Vec<usize>>,
    rng: Rng,
}

impl Patterns {
    pub fn new(code: &Code, mut rng: Rng) -> Self {
        let (symbol_bits, is_plain) =
            (code.symbol_bits(), code.symbol_bits() == 1 && !code.is_long());
        let light_codewords = if is_plain { light_codewords(code, &mut rng) } else { Vec::new() };
        Self { n: code.n() / symbol_bits, symbol_bits, light_codewords, rng }
    }

    /// For `count` and `all`, which need no search for light codewords.
    pub fn exhaustive(code: &Code) -> Self {
        let (symbol_bits, rng) = (code.symbol_bits(), Rng::with_seed(0));
        Self { n: code.n() / symbol_bits, symbol_bits, light_codewords: Vec::new(), rng }
    }

    /// The ways in which one symbol can be wrong.
    fn values(&self) -> u64 {
        (1 << self.symbol_bits) - 1
    }

    /// How many patterns have `weight` errors, unless that is huge.
    pub fn count(&self, weight: usize) -> Option<u64> {
        let (n, chosen) = (self.n as u64, weight.min(self.n - weight) as u64);
        let places = (0..chosen)
            .try_fold(1u64, |count, index| Some(count.checked_mul(n - index)? / (index + 1)));
        places?.checked_mul(self.values().checked_pow(weight as u32)?)
    }

    /// Every pattern of `weight` errors, in lexicographic order. They must be few enough to count.
    pub fn all(&self, weight: usize) -> impl Iterator<Item = Vec<usize>> + Clone + use<> {
        let (n, bits, values) = (self.n, self.symbol_bits, self.values());
        let places = std::iter::successors(Some(Vec::from_iter(0..weight)), move |previous| {
            let moved = (0..weight).rfind(|&index| previous[index] + weight - index < n)?;
            let rest = (previous[moved] + 1..).take(weight - moved);
            Some(previous[..moved].iter().copied().chain(rest).collect())
        });
        places.flat_map(move |symbols| {
            (0..values.pow(weight as u32)).map(move |number| {
                positions(&symbols, bits, |index| 1 + number / values.pow(index as u32) % values)
            })
        })
    }

    /// Every pattern of `weight` errors if there are at most `most`, and otherwise that many samples.
    /// The first two of those are bursts at the ends of the frame.
    pub fn some(&mut self, weight: usize, most: u64) -> Vec<Vec<usize>> {
        if self.count(weight).is_some_and(|count| count <= most) {
            return self.all(weight).collect();
        }
        let mut places = Vec::from_iter((0..most).map(|_| self.sample(weight)));
        for (symbols, first) in places.iter_mut().zip([0, self.n - weight]) {
            *symbols = (first..first + weight).collect();
        }
        places.iter().map(|symbols| self.spoil(symbols)).collect()
    }

    /// One error in each symbol in turn, or in `most` that are spread over the frame.
    pub fn sweep(&mut self, most: usize) -> Vec<Vec<usize>> {
        (0..self.n).step_by(self.n.div_ceil(most)).map(|symbol| self.spoil(&[symbol])).collect()
    }

    /// Makes one bit of each symbol wrong, or all, or any.
    fn spoil(&mut self, symbols: &[usize]) -> Vec<usize> {
        let (all, bits, rng) = (self.values(), self.symbol_bits, &mut self.rng);
        positions(symbols, bits, |_| match bits {
            1 => 1,
            _ => [1 << rng.usize(..bits), all, rng.u64(1..=all)][rng.usize(..6).min(2)],
        })
    }

    /// In a long code, uniform sampling would hardly ever draw the patterns on which decoders fail
    /// first. So some lie within the ones of a light codeword, which brings a frame nearest to
    /// another. Some are bursts, and some take in the first and the last symbol.
    fn sample(&mut self, weight: usize) -> Vec<usize> {
        let Self { n, light_codewords, rng, .. } = self;
        let light = rng.choice(&*light_codewords).filter(|ones| ones.len() >= weight);
        let mut symbols = match (rng.u8(..8), light) {
            (0..3, Some(ones)) => rng.choose_multiple(ones.iter().copied(), weight),
            (3, _) => (rng.usize(..*n)..).take(weight).map(|symbol| symbol % *n).collect(),
            (4, _) if weight > 2 => {
                [rng.choose_multiple(1..*n - 1, weight - 2), vec![0, *n - 1]].concat()
            }
            _ => rng.choose_multiple(0..*n, weight),
        };
        symbols.sort_unstable();
        symbols
    }
}

/// The wrong positions, if `value` gives the wrong bits for each index into `symbols`.
fn positions(
    symbols: &[usize],
    symbol_bits: usize,
    mut value: impl FnMut(usize) -> u64,
) -> Vec<usize> {
    let of_symbol = |(index, &symbol): (usize, &usize)| {
        let wrong = value(index);
        (0..symbol_bits)
            .filter(move |bit| wrong >> bit & 1 == 1)
            .map(move |bit| symbol * symbol_bits + bit)
    };
    symbols.iter().enumerate().flat_map(of_symbol).collect()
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

    #[test]
    fn a_reed_solomon_code_gets_its_errors_by_symbols() {
        let code: Code = "rs:7,3".parse().unwrap();
        let mut patterns = Patterns::new(&code, Rng::with_seed(1));
        let all = std::collections::HashSet::<_>::from_iter(patterns.all(2));
        assert_eq!((all.len(), patterns.count(2)), (21 * 49, Some(21 * 49)));
        let some = patterns.some(2, 100);
        assert!(some.iter().all(|pattern| all.contains(pattern)));
        let symbols = |pattern: &Vec<usize>| crate::regress::known::symbols(pattern, &code);
        assert!(all.iter().all(|pattern| symbols(pattern).len() == 2));
        assert_eq!([symbols(&some[0]), symbols(&some[1])], [[0, 1], [5, 6]]);
    }
}
