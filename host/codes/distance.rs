//! What is known of a code's minimum distance.

use std::collections::HashSet;
use std::fmt;

use super::{BitMatrix, Code};

/// The search gives up after this many patterns of errors, which take a fraction of a second.
const MOST_PATTERNS: usize = 1 << 21;

/// A code's minimum distance, or a lower bound on it, and how that is known.
///
/// ```
/// use reedbed::Code;
///
/// let distance = "bch:255,131".parse::<Code>()?.distance_bound();
/// assert_eq!((distance.at_least, distance.is_exact()), (37, false));
/// # Ok::<(), reedbed::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Distance {
    /// No codeword but zero has fewer ones or, in a Reed-Solomon code, fewer symbols that are not zero.
    pub at_least: usize,
    /// How that is known.
    pub source: DistanceSource,
}

/// How a [`Distance`] is known.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DistanceSource {
    /// Exact: the codewords were listed, or a search ended at the lightest.
    Computed,
    /// Exact: every code of the family has it.
    Family,
    /// A lower bound: the designed distance of a BCH code.
    Designed,
    /// A lower bound: a search found no lighter codeword before it gave up.
    Searched,
}

impl DistanceSource {
    /// The word for it in JSON and in Python.
    pub fn name(self) -> &'static str {
        match self {
            Self::Computed => "computed",
            Self::Family => "family",
            Self::Designed => "designed",
            Self::Searched => "searched",
        }
    }
}

impl Distance {
    pub(super) fn of_family(at_least: usize) -> Self {
        Self { at_least, source: DistanceSource::Family }
    }

    pub(super) fn designed(at_least: usize) -> Self {
        Self { at_least, source: DistanceSource::Designed }
    }

    /// Whether some codeword has just that many ones.
    pub fn is_exact(self) -> bool {
        matches!(self.source, DistanceSource::Computed | DistanceSource::Family)
    }

    /// The errors that a decoder can always correct.
    pub fn correctable(self) -> usize {
        (self.at_least - 1) / 2
    }

    /// The best that can be said quickly, beyond what the code's family has `stated`.
    pub(super) fn work_out(code: &Code, stated: Option<Self>) -> Self {
        if let Some(exact) = stated.filter(|it| it.is_exact()) {
            return exact;
        }
        if let Some(weights) = code.weights() {
            let at_least = 1 + weights[1..].iter().take_while(|&&count| count == 0).count();
            return Self { at_least, source: DistanceSource::Computed };
        }
        if let Some(stated) = stated.filter(|_| code.is_long()) {
            return stated;
        }
        let is_even = code.telling_codewords().iter().all(|row| row.weight() % 2 == 0);
        let columns = match code.given_checks() {
            Some(checks) => checks.hashed_syndromes(),
            None => syndromes(code.parity_check()),
        };
        let found = search(&columns, is_even, MOST_PATTERNS);
        stated
            .filter(|stated| !found.is_exact() && stated.at_least >= found.at_least)
            .unwrap_or(found)
    }
}

impl fmt::Display for Distance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let bound = self.at_least;
        match self.source {
            DistanceSource::Computed => write!(f, "{bound}, computed"),
            DistanceSource::Family => write!(f, "{bound}, from its family"),
            DistanceSource::Designed => write!(f, "at least {bound}, the designed distance"),
            DistanceSource::Searched => write!(f, "at least {bound}, proved by a short search"),
        }
    }
}

/// Each position's column of `checks`, hashed linearly to 128 bits.
fn syndromes(checks: &BitMatrix) -> Vec<u128> {
    let (mut rng, mut columns) = (fastrand::Rng::with_seed(1), vec![0; checks.columns()]);
    for check in checks.iter() {
        let hash = rng.u128(..);
        check.ones().for_each(|position| columns[position] ^= hash);
    }
    columns
}

/// Two patterns of errors with one syndrome add up to a codeword. So the patterns of each weight w
/// are set beside those of w − 1, which finds a codeword of 2w − 1 ones, and beside each other,
/// which finds one of 2w. `is_even` says that no codeword has an odd weight.
fn search(columns: &[u128], is_even: bool, most_patterns: usize) -> Distance {
    let exactly = |at_least| Distance { at_least, source: DistanceSource::Computed };
    // Each pattern's syndrome, and the position after its last error.
    let (mut lighter, mut tried) = (vec![(0, 0)], 0);
    let mut lighter_syndromes = HashSet::from([0]);
    let mut weight = 0;
    loop {
        weight += 1;
        let (mut patterns, mut syndromes) = (Vec::new(), HashSet::new());
        for &(syndrome, next) in &lighter {
            for (position, column) in columns.iter().enumerate().skip(next) {
                let syndrome = syndrome ^ column;
                if lighter_syndromes.contains(&syndrome) {
                    return exactly(2 * weight - 1);
                } else if !syndromes.insert(syndrome) && is_even {
                    return exactly(2 * weight);
                } else if tried == most_patterns {
                    let at_least = 2 * weight - usize::from(!is_even);
                    return Distance { at_least, source: DistanceSource::Searched };
                }
                tried += 1;
                patterns.push((syndrome, position + 1));
            }
        }
        if syndromes.len() < patterns.len() {
            return exactly(2 * weight);
        }
        (lighter, lighter_syndromes) = (patterns, syndromes);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_search_agrees_with_listing_and_its_bounds_hold() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut seen = HashSet::new();
        for _ in 0..300 {
            let (n, k) = (rng.usize(10..24), rng.usize(1..10));
            let generator = BitMatrix::from_fn(k, n, |_, _| rng.bool());
            let Ok(code) = Code::from_generator(generator) else { continue };
            let (listed, columns) = (code.distance_bound(), syndromes(code.parity_check()));
            let is_even = code.generator().iter().all(|row| row.weight() % 2 == 0);
            assert_eq!(search(&columns, is_even, MOST_PATTERNS), listed);
            let short = search(&columns, is_even, rng.usize(..300));
            assert!(short == listed || !short.is_exact() && short.at_least <= listed.at_least);
            seen.insert(listed.at_least);
        }
        assert!((1..=9).all(|distance| seen.contains(&distance)));
    }

    #[test]
    fn each_code_gets_the_best_source() {
        let of = |code: Code| (code.distance_bound().at_least, code.distance_bound().source);
        let named = |name: &str| name.parse::<Code>().unwrap();
        let as_matrix = |name| Code::from_generator(named(name).generator().clone()).unwrap();
        assert_eq!(of(named("7,2")), (32, DistanceSource::Family));
        assert_eq!(of(named("bch:63,45")), (7, DistanceSource::Computed));
        assert_eq!(of(named("bch:128,64")), (22, DistanceSource::Designed));
        assert_eq!(of(as_matrix("hamming:1024,1013")), (4, DistanceSource::Computed));
        assert_eq!(of(as_matrix("bch:128,64")), (8, DistanceSource::Searched));
    }
}
