//! How many wrong bits a core always corrects or flags: by trying every pattern of errors where that
//! is quick, and by sampling otherwise.

use fastrand::Rng;

use super::known::{self, KnownFrames};
use crate::code::{BitMatrix, BlockCode};
use crate::error::Result;
use crate::interface::Core;
use crate::sim::Episode;

/// What may be spent on each number of errors, in cycles times the bits of a frame. That product is
/// a rough measure of the time to simulate, and unlike a clock it gives the same result everywhere.
const EXHAUSTIVE_WORK: u64 = 400_000_000;
const MOST_EXHAUSTIVE_FRAMES: u64 = 300_000;
const SAMPLED_WORK: u64 = 20_000_000;
const LEAST_SAMPLED_FRAMES: u64 = 128;
const BATCH_FRAMES: usize = 2048;

#[derive(Clone, Debug, Default, PartialEq, Eq, serde::Serialize)]
pub(crate) struct Correction {
    /// Every pattern that was tried with this many errors, or fewer, was corrected.
    pub errors: usize,
    /// Up to this many errors, every pattern was tried. Above it, they were sampled.
    pub exhaustive_up_to: usize,
    /// The wrong positions of the smallest pattern that failed.
    pub smallest_failure: Option<Vec<usize>>,
    /// The most that any decoder could always correct, if the code's minimum distance is known.
    pub possible: Option<usize>,
    /// The manifest's `corrects`.
    pub required: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub detection: Option<Detection>,
}

/// Whether a core corrects or flags as many errors as the manifest's `detects` requires.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
pub(crate) struct Detection {
    pub required: usize,
    /// Whether every pattern was tried, and not only samples.
    pub is_exhaustive: bool,
    /// The wrong positions of the smallest pattern that gave a wrong word without the flag.
    pub smallest_failure: Option<Vec<usize>>,
}

/// The manifest's `corrects` and `detects`.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Requirements {
    pub corrects: Option<usize>,
    pub detects: Option<usize>,
}

/// Finds how many errors `decode` corrects. It gives fewer words than frames if the core breaks
/// down, and then there is no count. The second result is the frames among which that happened, or
/// among which a requirement was missed.
pub(super) fn measure(
    core: &Core,
    requirements: Requirements,
    cycles_per_frame: u64,
    seed: u64,
    decode: impl FnMut(&Episode) -> Result<BitMatrix>,
) -> Result<(Option<Correction>, Option<Episode>)> {
    let mut search = Search::new(core, cycles_per_frame, seed, decode);
    let (n, required) = (core.code.n(), requirements.corrects);
    let possible = core.code.distance().map(|distance| (distance - 1) / 2);
    let mut found = Correction { errors: n, possible, required, ..Correction::default() };

    let (miss, exhaustive_up_to) = search.up_to(n)?;
    found.exhaustive_up_to = exhaustive_up_to;
    if let Some(miss) = miss {
        if miss.broke_down {
            return Ok((None, Some(miss.into_episode())));
        }
        let weight = miss.positions().len();
        found.errors = weight.saturating_sub(1);
        found.exhaustive_up_to = exhaustive_up_to.min(found.errors);
        found.smallest_failure = Some(miss.positions().to_vec());
        if weight <= required.unwrap_or(0) {
            return Ok((Some(found), Some(miss.into_episode())));
        }
    }

    let Some(required) = requirements.detects else { return Ok((Some(found), None)) };
    search.may_flag = true;
    let (miss, exhaustive_up_to) = search.up_to(required)?;
    let unflagged = miss.as_ref().filter(|miss| !miss.broke_down);
    found.detection = Some(Detection {
        required,
        is_exhaustive: exhaustive_up_to == required,
        smallest_failure: unflagged.map(|miss| miss.positions().to_vec()),
    });
    Ok((Some(found), miss.map(Miss::into_episode)))
}

/// A frame that was not corrected.
struct Miss {
    episode: Episode,
    frame: usize,
    broke_down: bool,
}

impl Miss {
    fn positions(&self) -> &[usize] {
        self.episode.errors.as_ref().map_or(&[], |errors| &errors[self.frame])
    }

    /// After a breakdown, what was sent is beside the point.
    fn into_episode(self) -> Episode {
        if self.broke_down { Episode { errors: None, ..self.episode } } else { self.episode }
    }
}

struct Search<'a, D> {
    core: &'a Core,
    frames: KnownFrames<'a>,
    decode: D,
    /// Whether a frame that the core flags counts as right.
    may_flag: bool,
    /// The most patterns of one weight that are all tried, and how many are sampled from more.
    most_patterns: u64,
    samples: u64,
    light_codewords: Vec<Vec<usize>>,
    rng: Rng,
}

impl<'a, D: FnMut(&Episode) -> Result<BitMatrix>> Search<'a, D> {
    fn new(core: &'a Core, cycles_per_frame: u64, seed: u64, decode: D) -> Self {
        let work_per_frame =
            cycles_per_frame * core.code.n() as u64 * u64::from(core.quant.width());
        let samples =
            (SAMPLED_WORK / work_per_frame).clamp(LEAST_SAMPLED_FRAMES, BATCH_FRAMES as u64);
        let most_patterns =
            (EXHAUSTIVE_WORK / work_per_frame).clamp(samples, MOST_EXHAUSTIVE_FRAMES);
        let mut frames = KnownFrames::new(core, seed);
        let mut rng = frames.rng.fork();
        let light_codewords = light_codewords(&core.code, &mut rng);
        Self { core, frames, decode, may_flag: false, most_patterns, samples, light_codewords, rng }
    }

    /// Tries one error, then two, and so on up to `most_errors`. Returns the first miss, cut down,
    /// and the number of errors up to which every pattern was tried and passed.
    fn up_to(&mut self, most_errors: usize) -> Result<(Option<Miss>, usize)> {
        let (n, mut exhaustive_up_to) = (self.core.code.n(), 0);
        for weight in 1..=most_errors {
            let count = binomial(n, weight).filter(|&count| count <= self.most_patterns);
            let miss = if let Some(count) = count {
                // A few patterns are repeated on other codewords, as not every decoder treats all alike.
                self.first_miss(patterns(n, weight).cycle().take(count.max(self.samples) as usize))?
            } else {
                let sample = |_| sample(n, weight, &self.light_codewords, &mut self.rng);
                let samples = Vec::from_iter((0..self.samples).map(sample));
                self.first_miss(samples.into_iter())?
            };
            if let Some(miss) = miss {
                return Ok((Some(self.smallest_part(miss)?), exhaustive_up_to));
            }
            if count.is_some() && exhaustive_up_to + 1 == weight {
                exhaustive_up_to = weight;
            }
        }
        Ok((None, exhaustive_up_to))
    }

    /// Puts each pattern on a random codeword.
    fn first_miss(
        &mut self,
        mut patterns: impl Iterator<Item = Vec<usize>>,
    ) -> Result<Option<Miss>> {
        loop {
            let batch: Vec<Vec<usize>> = patterns.by_ref().take(BATCH_FRAMES).collect();
            if batch.is_empty() {
                return Ok(None);
            }
            let codewords = self.frames.codewords(batch.len());
            if let Some(miss) = self.try_batch(&codewords, batch)? {
                return Ok(Some(miss));
            }
        }
    }

    fn try_batch(&mut self, codewords: &BitMatrix, batch: Vec<Vec<usize>>) -> Result<Option<Miss>> {
        let episode =
            Episode { may_flag: self.may_flag, ..self.frames.with_errors(codewords, batch) };
        let words = (self.decode)(&episode)?;
        let broke_down = words.len() < codewords.len();
        let wrong = known::missed_frames(self.core, &episode, &words).first().copied();
        let frame = wrong.or(broke_down.then_some(words.len()));
        Ok(frame.map(|frame| Miss { episode, frame, broke_down }))
    }

    /// Leaves errors out, one at a time, for as long as the frame still fails.
    fn smallest_part(&mut self, mut miss: Miss) -> Result<Miss> {
        let n = self.core.code.n();
        while !miss.broke_down && !miss.positions().is_empty() {
            let (positions, sent) = (miss.positions(), known::sent(&miss.episode, n));
            let without = |index| [&positions[..index], &positions[index + 1..]].concat();
            let same = BitMatrix::from_rows(positions.iter().map(|_| sent.row(miss.frame)), n);
            match self.try_batch(&same, (0..positions.len()).map(without).collect())? {
                Some(smaller) => miss = smaller,
                None => break,
            }
        }
        Ok(miss)
    }
}

/// The number of patterns of `weight` errors among `n` positions, unless it is huge.
fn binomial(n: usize, weight: usize) -> Option<u64> {
    let (n, weight) = (n as u64, weight.min(n - weight) as u64);
    (0..weight).try_fold(1u64, |count, index| Some(count.checked_mul(n - index)? / (index + 1)))
}

/// Every pattern of `weight` errors, in lexicographic order.
fn patterns(n: usize, weight: usize) -> impl Iterator<Item = Vec<usize>> + Clone {
    std::iter::successors(Some(Vec::from_iter(0..weight)), move |previous| {
        let moved = (0..weight).rfind(|&index| previous[index] + weight - index < n)?;
        let rest = (previous[moved] + 1..).take(weight - moved);
        Some(previous[..moved].iter().copied().chain(rest).collect())
    })
}

/// A random pattern. Half of them lie within the ones of a light codeword. Those bring a frame
/// nearest to another codeword, and in a long code uniform sampling would hardly ever draw one.
fn sample(n: usize, weight: usize, supports: &[Vec<usize>], rng: &mut Rng) -> Vec<usize> {
    let mut positions = match rng.choice(supports) {
        Some(support) if support.len() >= weight && rng.bool() => support.clone(),
        _ => Vec::from_iter(0..n),
    };
    rng.shuffle(&mut positions);
    positions.truncate(weight);
    positions.sort_unstable();
    positions
}

/// The ones of the lightest rows among generators that are systematic in random positions.
fn light_codewords(code: &BlockCode, rng: &mut Rng) -> Vec<Vec<usize>> {
    const GENERATORS: usize = 16;
    let (checks, mut order) = (code.parity_check(), Vec::from_iter(0..code.n()));
    let mut supports: Vec<Vec<usize>> = Vec::new();
    for _ in 0..GENERATORS {
        rng.shuffle(&mut order);
        let shuffled =
            BitMatrix::from_fn(checks.len(), code.n(), |row, z| checks.row(row).bit(order[z]));
        if let Ok(permuted) = BlockCode::from_parity_check(&shuffled) {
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
    use crate::interface::Frames;
    use crate::testing::decoder;

    #[test]
    fn lists_every_pattern_once() {
        assert_eq!(
            Vec::from_iter(patterns(4, 2)),
            [[0, 1], [0, 2], [0, 3], [1, 2], [1, 3], [2, 3]]
        );
        assert_eq!((patterns(24, 3).count(), binomial(24, 3)), (2024, Some(2024)));
        assert_eq!((patterns(5, 5).count(), binomial(5, 5)), (1, Some(1)));
        assert_eq!(binomial(1024, 40), None);
    }

    /// A decoder of a first-order code that is maximum likelihood, but for `spoil`.
    fn measured(
        m: u32,
        required: usize,
        spoil: impl Fn(&[usize]) -> bool,
    ) -> (Correction, Option<Episode>) {
        let decoder = decoder(&format!("--code {m},1 --decoder aed"));
        let mut model = decoder.fastest_engine().unwrap();
        let decode = |episode: &Episode| {
            let mut words = model.decode(&Frames::Quantised(episode.llrs.clone()))?.words;
            let errors = episode.errors.iter().flatten().enumerate();
            errors
                .filter(|(_, positions)| spoil(positions))
                .for_each(|(row, _)| words.flip(row, 0));
            Ok(words)
        };
        let requirements = Requirements { corrects: Some(required), detects: None };
        let (found, fault) =
            measure(&decoder.core().unwrap(), requirements, 2000, 1, decode).unwrap();
        (found.unwrap(), fault)
    }

    #[test]
    fn finds_half_the_distance_by_trying_all_or_by_sampling() {
        for (m, errors, exhaustive_up_to) in [(4, 3, 3), (7, 31, 1)] {
            let (found, fault) = measured(m, errors, |_| false);
            assert_eq!((found.errors, found.exhaustive_up_to), (errors, exhaustive_up_to));
            assert_eq!(found.smallest_failure.unwrap().len(), errors + 1);
            assert!(fault.is_none() && measured(m, errors + 1, |_| false).1.is_some());
        }
    }

    #[test]
    fn finds_one_bad_pattern_and_cuts_a_sampled_one_down() {
        let (found, fault) = measured(4, 3, |positions| positions == [2, 9, 15]);
        assert_eq!((found.errors, found.smallest_failure), (2, Some(vec![2, 9, 15])));
        assert!(fault.is_some());
        let (found, _) =
            measured(7, 3, |positions| positions.contains(&5) && positions.contains(&77));
        assert_eq!((found.errors, found.smallest_failure), (1, Some(vec![5, 77])));
    }
}
