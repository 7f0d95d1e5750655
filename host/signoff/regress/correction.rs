//! How many errors a core always corrects or flags: by trying every pattern of errors where that
//! is quick, and by sampling otherwise.

use super::effort::Effort;
use super::known::{self, KnownFrames};
use super::patterns::Patterns;
use super::promise::Promise;
use super::special_words::{CONSTANT_WORDS, special_codewords};
use codes::{BitMatrix, Bits};
use decoders::interface::{Config, Core, Frames, Pipeline};
use hardware::sim::{Episode, Outcome};
use system::error::Result;

const BATCH_FRAMES: u64 = 2048;
/// Frames with one error too many, on which a core's flag is tried.
const HOPELESS_FRAMES: u64 = 64;
/// A run without a reset is held in memory, and a bundle may have to store it.
const MOST_RUN_LLRS: u64 = 1 << 24;

/// What a core that kept its promise was seen to do.
#[derive(Clone, Debug, Default, PartialEq, Eq, serde::Serialize)]
pub struct Correction {
    /// Every pattern that was tried with this many errors, or fewer, was corrected.
    pub errors: usize,
    /// Up to this many errors, every pattern was tried. Above it, they were sampled.
    pub exhaustive_up_to: usize,
    /// The wrong positions of the smallest pattern that was not corrected.
    pub smallest_failure: Option<Vec<usize>>,
    /// The most that any decoder could always correct, if the code's minimum distance is known.
    pub possible: Option<usize>,
    pub required: usize,
    /// The bits in a symbol. Any number of them may be wrong in one error.
    pub symbol_bits: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub detection: Option<Detection>,
    /// Whether its flag rose for most of the frames that had one error too many.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub flags_failures: bool,
}

/// The errors that a core corrected or flagged, beyond those that it had to correct.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
pub struct Detection {
    pub required: usize,
    /// Whether every pattern was tried, and not only samples.
    pub is_exhaustive: bool,
    /// Whether it had to raise its flag, even where the word was right.
    pub must_flag: bool,
}

/// Tries patterns of errors on a core, which `decode` runs.
pub(super) struct Search<'a, D> {
    core: &'a Core,
    promise: Promise<'a>,
    frames: KnownFrames<'a>,
    patterns: Patterns,
    decode: D,
    effort: Effort,
    /// How many patterns of one weight are tried, if they are too many to try them all.
    samples: u64,
    /// Whether the frames now being tried may be flagged.
    may_flag: bool,
    /// The most errors that the core has corrected in all the frames that had so many.
    passed: usize,
}

/// A frame that was not corrected.
struct Miss {
    episode: Episode,
    frame: usize,
}

impl Miss {
    /// Its wrong positions. None count if the core broke down.
    fn errors(&self) -> &[usize] {
        known::errors(&self.episode).get(self.frame).map_or(&[], Vec::as_slice)
    }
}

impl<'a, D: FnMut(&Episode) -> Result<Outcome>> Search<'a, D> {
    pub fn new(core: &'a Core, promise: Promise<'a>, effort: Effort, seed: u64, decode: D) -> Self {
        let samples = effort.frames(16, 128, 8 * BATCH_FRAMES);
        let mut frames = KnownFrames::new(core, seed);
        let patterns = Patterns::new(&core.code, frames.rng.fork());
        Self {
            core,
            promise,
            frames,
            patterns,
            decode,
            effort,
            samples,
            may_flag: false,
            passed: 0,
        }
    }

    /// What the core corrects, or else the frames among which it broke its promise or broke down.
    pub fn run(mut self) -> Result<std::result::Result<Correction, Episode>> {
        let (code, Promise { corrects, detects, .. }) = (&self.core.code, self.promise);
        let possible = code.distance().map(|distance| (distance - 1) / 2);
        let symbols = code.n() / code.symbol_bits();
        let (miss, exhaustive_up_to) = self.on_random_words(1, symbols)?;
        let mut found = Correction {
            errors: symbols,
            symbol_bits: code.symbol_bits(),
            exhaustive_up_to,
            possible,
            required: corrects,
            ..Correction::default()
        };
        if let Some(miss) = miss {
            let errors = miss.errors().to_vec();
            let weight = known::weight(&errors, code);
            if weight <= corrects {
                return Ok(Err(miss.episode));
            }
            found.errors = self.passed.min(weight - 1);
            found.exhaustive_up_to = exhaustive_up_to.min(found.errors);
            found.smallest_failure = Some(errors);
        }
        if let Some(miss) = self.on_other_words(0, corrects)? {
            return Ok(Err(miss.episode));
        }
        if detects > corrects {
            self.may_flag = true;
            let (miss, exhaustive_up_to) = self.on_random_words(corrects + 1, detects)?;
            if let Some(miss) = miss {
                return Ok(Err(miss.episode));
            } else if let Some(miss) = self.on_other_words(corrects + 1, detects)? {
                return Ok(Err(miss.episode));
            }
            found.detection = Some(Detection {
                required: detects,
                is_exhaustive: exhaustive_up_to == detects,
                must_flag: self.promise.only_detects(),
            });
        } else if self.promise.flags_failures {
            if let Some(episode) = self.with_one_error_too_many()? {
                return Ok(Err(episode));
            }
            found.flags_failures = true;
        }
        Ok(Ok(found))
    }

    /// A sound decoder flags each frame that is near no codeword. Some overlook a rare kind of those,
    /// so only most must be flagged. Returns the frames if they are not.
    fn with_one_error_too_many(&mut self) -> Result<Option<Episode>> {
        let code = &self.core.code;
        let patterns = self.patterns.some(self.promise.corrects + 1, HOPELESS_FRAMES);
        let sent = self.frames.codewords(patterns.len());
        let all = self.frames.with_errors(&sent, patterns.clone());
        let exact =
            decoders::built_in(&Config::new(code.clone()), Pipeline::Shallow)?.fastest_engine();
        let found = exact
            .map(|mut it| it.decode(&Frames::Quantised(all.llrs)))
            .transpose()?
            .unwrap_or_default();
        let hopeless = Vec::from_iter(
            (0..found.words.len()).filter(|&row| !code.contains(found.words.row(row))),
        );
        let sent = BitMatrix::from_rows(hopeless.iter().map(|&row| sent.row(row)), code.n());
        let errors = hopeless.iter().map(|&row| patterns[row].clone()).collect();
        let episode = Episode { may_flag: true, ..self.frames.with_errors(&sent, errors) };
        let Outcome { decoded, fault, .. } = (self.decode)(&episode)?;
        let missed = known::missed_frames(self.core, &episode, &decoded.words).len();
        Ok((fault.is_some() || 2 * missed > hopeless.len()).then_some(episode))
    }

    /// Tries each number of errors from `least` to `most`. Returns the first miss, cut down, and the
    /// number of errors up to which every pattern was tried and passed.
    fn on_random_words(&mut self, least: usize, most: usize) -> Result<(Option<Miss>, usize)> {
        let most_patterns = self.effort.frames(2, self.samples, 400_000);
        let mut exhaustive_up_to = least - 1;
        // A long soft decoder may correct hundreds, so beyond its promise the steps grow.
        let (is_long, promised) =
            (self.core.code.is_long(), self.promise.corrects.max(self.promise.detects));
        let next = |&weight: &usize| {
            let step =
                if is_long && weight > promised { (weight - promised).div_ceil(2) } else { 1 };
            (weight < most).then_some(most.min(weight + step))
        };
        for weight in std::iter::successors(Some(least), next) {
            let count = self.patterns.count(weight).filter(|&count| count <= most_patterns);
            let mut patterns: Box<dyn Iterator<Item = Vec<usize>>> = match count {
                // A few patterns are repeated on other codewords, as not every decoder treats all alike.
                Some(count) => Box::new(
                    self.patterns.all(weight).cycle().take(count.max(self.samples) as usize),
                ),
                None if weight == 1 => {
                    let sweep = self.patterns.sweep(4 * self.samples as usize);
                    Box::new(sweep.into_iter().chain(self.patterns.some(1, self.samples)))
                }
                None => Box::new(self.patterns.some(weight, self.samples).into_iter()),
            };
            loop {
                let batch = Vec::from_iter(patterns.by_ref().take(BATCH_FRAMES as usize));
                let codewords = self.frames.codewords(batch.len());
                if batch.is_empty() {
                    break;
                } else if let Some(miss) = self.try_batch(codewords.iter().zip(batch).collect())? {
                    return Ok((Some(self.smallest_part(miss)?), exhaustive_up_to));
                }
            }
            self.passed = weight;
            if count.is_some() && exhaustive_up_to + 1 == weight {
                exhaustive_up_to = weight;
            }
        }
        Ok((None, exhaustive_up_to))
    }

    /// Frames that all have `weight` errors, with no reset, so that any count of them overflows. Some
    /// are the same as the frame before, as when an address is read twice.
    fn in_one_run(&mut self, weight: usize) -> Result<Option<Miss>> {
        let count = self.effort.long_run_frames().min(MOST_RUN_LLRS / self.core.code.n() as u64);
        let words = self.frames.codewords(count as usize);
        let patterns = self.patterns.some(weight, self.samples);
        let mut trials: Vec<_> = words.iter().zip(patterns.into_iter().cycle()).collect();
        for frame in (1..trials.len()).step_by(7) {
            trials[frame] = trials[frame - 1].clone();
        }
        self.try_batch(trials)
    }

    /// Tries the special words with the fewest errors from `least` to `most`, one more, and the most.
    /// Then the most are tried in one run.
    fn on_other_words(&mut self, least: usize, most: usize) -> Result<Option<Miss>> {
        let (code, frames) = (&self.core.code, self.effort.frames(32, 256, 65_536));
        let words = special_codewords(code, frames as usize / 2, &mut self.frames.rng);
        for weight in (least..=most).filter(|&weight| weight <= least + 1 || weight == most) {
            let mut trials = Vec::new();
            for (index, word) in words.iter().enumerate() {
                // The constant words share half of the frames.
                let sharing = if index < CONSTANT_WORDS { CONSTANT_WORDS } else { words.len() };
                let patterns = self.patterns.some(weight, frames / 2 / sharing as u64);
                trials.extend(patterns.into_iter().map(|pattern| (word, pattern)));
            }
            for batch in trials.chunks(BATCH_FRAMES as usize) {
                if let Some(miss) = self.try_batch(batch.to_vec())? {
                    return self.smallest_part(miss).map(Some);
                }
            }
        }
        self.in_one_run(most)
    }

    /// Each of `trials` is a codeword, and the positions in which it is received wrongly.
    fn try_batch(&mut self, trials: Vec<(Bits, Vec<usize>)>) -> Result<Option<Miss>> {
        let (words, errors): (Vec<_>, Vec<_>) = trials.into_iter().unzip();
        let episode = Episode {
            may_flag: self.may_flag,
            must_flag: self.may_flag && self.promise.only_detects(),
            ..self.frames.with_errors(&BitMatrix::from_rows(words, self.core.code.n()), errors)
        };
        let Outcome { decoded, fault, .. } = (self.decode)(&episode)?;
        if fault.is_some() {
            // After a breakdown, what was sent is beside the point.
            return Ok(Some(Miss { episode: Episode { errors: None, ..episode }, frame: 0 }));
        }
        let missed = known::missed_frames(self.core, &episode, &decoded.words).first().copied();
        Ok(missed.map(|frame| Miss { episode, frame }))
    }

    /// Leaves errors out, one at a time, for as long as the frame still fails.
    fn smallest_part(&mut self, mut miss: Miss) -> Result<Miss> {
        const MOST_CUT_DOWN: usize = 32;
        let code = &self.core.code;
        while !miss.errors().is_empty() {
            let (errors, sent) = (miss.errors(), known::sent(&miss.episode, code.n()));
            let symbols = known::symbols(errors, code);
            if code.is_long() && symbols.len() > MOST_CUT_DOWN {
                break;
            }
            let without = |symbol| {
                errors.iter().copied().filter(|z| z / code.symbol_bits() != symbol).collect()
            };
            let trials = symbols.into_iter().map(|symbol| (sent.row(miss.frame), without(symbol)));
            let Some(smaller) = self.try_batch(trials.collect())? else { break };
            miss = smaller;
        }
        Ok(miss)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::regress::effort::USUAL_WORK;
    use crate::user_core::testing::manifest;
    use decoders::testing::decoder;

    /// A decoder of a first-order code that is maximum likelihood, but for `spoil`.
    fn measured(
        m: u32,
        required: usize,
        spoil: impl Fn(&[usize]) -> bool,
    ) -> std::result::Result<Correction, Episode> {
        let decoder = decoder(&format!("--code {m},1 --decoder aed"));
        let mut model = decoder.fastest_engine().unwrap();
        let decode = |episode: &Episode| {
            let mut decoded = model.decode(&Frames::Quantised(episode.llrs.clone()))?;
            let spoilt = known::errors(episode).iter().enumerate().filter(|(_, it)| spoil(it));
            spoilt.for_each(|(row, _)| decoded.words.flip(row, 0));
            Ok(Outcome { decoded, ..Outcome::default() })
        };
        let core = Core { estimates: Default::default(), ..decoder.core().unwrap() };
        let manifest = manifest(&format!("corrects = {required}"));
        let effort = Effort::new(&core, 2000, USUAL_WORK);
        Search::new(&core, Promise::new(&core, &manifest), effort, 1, decode).run().unwrap()
    }

    #[test]
    fn finds_half_the_distance_by_trying_all_or_by_sampling() {
        for (m, errors, exhaustive_up_to) in [(4, 3, 3), (7, 31, 1)] {
            let found = measured(m, errors, |_| false).unwrap();
            assert_eq!((found.errors, found.exhaustive_up_to), (errors, exhaustive_up_to));
            assert_eq!(found.smallest_failure.unwrap().len(), errors + 1);
            assert!(measured(m, errors + 1, |_| false).is_err());
        }
    }

    #[test]
    fn finds_one_bad_pattern_and_cuts_a_sampled_one_down() {
        let is_bad = |positions: &[usize]| positions == [2, 9, 15];
        assert_eq!(measured(4, 2, is_bad).unwrap().smallest_failure, Some(vec![2, 9, 15]));
        assert!(measured(4, 3, is_bad).is_err());
        let found = measured(7, 1, |positions| positions.contains(&5) && positions.contains(&77));
        assert_eq!(found.unwrap().smallest_failure, Some(vec![5, 77]));
    }
}
