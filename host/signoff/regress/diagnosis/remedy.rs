//! Searches for the change to a manifest with which frames come back as they were sent.
//!
//! Each change needs a new build of the core, which is slow. So reversed positions and the opposite
//! sign are first tried on the frames, outside the core. Whatever is advised has been built and run.

use toml::Value;

use super::change::{self, Change};
use super::sample::{Fit, Sample};
use super::{Diagnosis, driving, generator, symptom};
use crate::regress::unknowns::ZERO_SEEDS;
use crate::user_core::{LONG_RESET_CYCLES, Manifest, UserCore};
use codes::{BitMatrix, Code, OutputKind};
use decoders::interface::{AnyDecoder, Core};
use hardware::gateware::Design;
use hardware::sim::{CoreBuild, Episode};
use system::error::{ErrorKind, Result};
use system::{Context, short_digest};

/// Latencies this near to the manifest's are each tried.
const NEAR_CYCLES: i64 = 3;
/// Most changes leave a silent core silent, so each is waited for only this fraction of the usual time.
const HASTE: u64 = 16;
/// So many frames are each tried on their own.
const LONE_FRAMES: usize = 12;

/// Some changes, and the words that the core gives with them.
struct Attempt {
    changes: Vec<Change>,
    words: BitMatrix,
}

pub(super) struct Search<'a> {
    pub decoder: &'a AnyDecoder,
    pub user_core: &'a UserCore,
    pub manifest: &'a Manifest,
    pub design: &'a Design,
    pub sample: &'a Sample,
    /// Whether the core has given no word at all.
    pub is_silent: bool,
    pub context: &'a Context,
}

impl Search<'_> {
    /// `build` is the core as the manifest has it.
    pub fn run(&self, build: &CoreBuild) -> Result<Option<Diagnosis>> {
        let words = self.decode(build, &self.sample.episode)?;
        let (present, count) = (Fit::of(&words, &self.sample.expected), self.sample.expected.len());
        // None of the causes spoils only the odd frame.
        let wrong = words.differing_rows(&self.sample.expected).count();
        if present == Fit::Good || (!words.is_empty() && wrong < count / 16) {
            return Ok(None);
        }
        // A core that is held in reset gives no words, or always the same.
        if are_all_alike(&words)
            && let Some(changes) = Change::other_polarity(self.manifest).map(|change| vec![change])
            && self.fits(&changes, Fit::CleanFrames)?
        {
            return Ok(self.advise(&[changes]));
        }
        let works = |changes: &[Change]| self.fits(changes, Fit::Good);
        // With a wrong latency, the first word can be right too, as its frame stays on the port.
        let is_lagging = self.manifest.latency.is_some()
            && symptom::lag(&words, &self.sample.expected).is_some();
        if !self.is_silent
            && !is_lagging
            && self.works_from_power_up(build)?
            && !self.is_in_step(build)?
        {
            let cause = driving::carried_state(self.manifest, &works)?;
            return Ok(Some(Diagnosis::of_cause(cause, self.sample.scenario())));
        } else if words.len() < count {
            return Ok(self.advise(driving::other_timing(self.user_core, true, &works)?.as_slice()));
        }
        let core = &self.design.core;
        let is_flagged = words.iter().any(|word| core.output.is_flagged(&core.code, word));
        let (given, wanted) = (words.transposed(), self.sample.expected.transposed());
        let wrong_bits = given.differing_rows(&wanted);
        // Only another generator can spoil just a few bits of the word.
        if !is_flagged && symptom::are_few(wrong_bits.count(), words.columns()) {
            let attempt = Attempt { changes: Vec::new(), words };
            return Ok(self.advise(self.with_another_generator(&[attempt])?.as_slice()));
        }
        self.context.note("Frames do not come back as they were sent. Trying the usual causes.");
        if let Some(changes) = driving::first_that_works(self.other_roots(), &works)? {
            return Ok(self.advise(&[changes]));
        }
        let attempts = self.in_both_bit_orders(build, &[])?;
        let mut remedies = self.confirmed(&attempts, Fit::Good)?;
        if remedies.is_empty() {
            remedies.extend(self.with_another_generator(&attempts)?);
        } else if core.output.kind == OutputKind::Message {
            // In a code that is its own mirror image, another generator can pass for a reversal.
            // The first attempt is the one with no changes.
            remedies.extend(self.with_another_generator(&attempts[..1])?);
        }
        if remedies.is_empty() {
            remedies.extend(self.with_another_latency(build, &words)?);
        }
        if remedies.is_empty() && present == Fit::Poor {
            remedies.extend(driving::other_timing(self.user_core, false, &works)?);
        }
        if remedies.is_empty() && present == Fit::Poor {
            remedies = self.confirmed(&attempts, Fit::CleanFrames)?;
        }
        Ok(self.advise(&remedies))
    }

    /// Whether `build` gives back most clean frames once it has had a long reset.
    pub fn works_after_long_reset(&self, build: &CoreBuild) -> Result<bool> {
        let (words, clean) = (self.decode(build, &self.sample.episode)?, self.sample.clean_words());
        let right = words.iter().zip(clean.iter()).filter(|(given, sent)| given == sent);
        Ok(2 * right.count() > clean.len())
    }

    /// Whether each word depends on its own frame and on no other. That shows that the latency is
    /// right, even while the words are wrong for another cause.
    fn is_in_step(&self, build: &CoreBuild) -> Result<bool> {
        let frames = self.sample.episode.llrs.chunks(self.design.core.code.n());
        let last_first = Episode::steady(frames.rev().flatten().copied().collect());
        let (words, again) =
            (self.decode(build, &self.sample.episode)?, self.decode(build, &last_first)?);
        let is_same = |frame| words.row(frame) == again.row(again.len() - 1 - frame);
        Ok(!are_all_alike(&words) && words.len() == again.len() && (0..words.len()).all(is_same))
    }

    /// The words after a long reset, so that too short a one hides no other cause.
    fn decode(&self, build: &CoreBuild, episode: &Episode) -> Result<BitMatrix> {
        self.context.cancel.check()?;
        let episode = episode.clone().after_reset_of(LONG_RESET_CYCLES);
        let mut core = build.power_up(0, None)?;
        if self.is_silent {
            core.patience /= HASTE;
        }
        Ok(core.play(&episode).decoded.words)
    }

    /// The core with `changes`, unless they do not suit it.
    fn build(&self, changes: &[Change]) -> Result<Option<(CoreBuild, Core)>> {
        let Some(decoder) = change::load(self.manifest, changes, self.context)? else {
            return Ok(None);
        };
        let design = Design::new(decoder.require_core()?, None)?;
        match CoreBuild::new(&design, &self.context.silenced()) {
            Err(error) if error.kind() == ErrorKind::Input => Ok(None),
            built => Ok(Some((built?, design.core))),
        }
    }

    /// Whether the last frames of the sample are right if each is the first after power-up.
    fn works_from_power_up(&self, build: &CoreBuild) -> Result<bool> {
        let frames = self.sample.episode.llrs.rchunks(self.design.core.code.n());
        for (llrs, due) in frames.zip(self.sample.expected.iter().rev()).take(LONE_FRAMES) {
            let alone = Episode::steady(llrs.to_vec());
            if build.power_up(ZERO_SEEDS, None)?.play(&alone).decoded.words != due.to_matrix() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Tries `build`, which has `changes`, with and without reversed positions and the opposite sign.
    fn attempts(&self, build: &CoreBuild, changes: &[Change]) -> Result<Vec<Attempt>> {
        let core = &self.design.core;
        let (n, data_bits) = (core.code.n(), core.output.data_bits(&core.code));
        let reversal = Change::reversal(self.manifest);
        let attempt = |(reverse, invert): (bool, bool)| {
            let mut llrs = self.sample.episode.llrs.clone();
            llrs.chunks_mut(n).filter(|_| reverse).for_each(<[i8]>::reverse);
            llrs.iter_mut().filter(|_| invert).for_each(|llr| *llr = -*llr);
            let seen = self.decode(build, &Episode::steady(llrs))?;
            let source = |bit| if reverse && bit < data_bits { data_bits - 1 - bit } else { bit };
            let bit = |frame, bit| seen.row(frame).bit(source(bit));
            let words = BitMatrix::from_fn(seen.len(), core.word_bits(), bit);
            let mut changes = changes.to_vec();
            changes.extend(reverse.then(|| reversal.clone()));
            changes.extend(invert.then(|| self.opposite_sign()));
            Ok(Attempt { changes, words })
        };
        let ways = [(false, false), (true, false), (false, true), (true, true)];
        ways.into_iter().map(attempt).collect()
    }

    /// The attempts on `build`, which has `changes`, and on a build with the other bit order.
    fn in_both_bit_orders(&self, build: &CoreBuild, changes: &[Change]) -> Result<Vec<Attempt>> {
        let mut attempts = self.attempts(build, changes)?;
        let changes = [changes, &[Change::other_bit_order(self.manifest)]].concat();
        if let Some((build, _)) = self.build(&changes)? {
            attempts.extend(self.attempts(&build, &changes)?);
        }
        // The fewest changes first and, among those, changes to what the user wrote.
        let is_new = |change: &&Change| self.manifest.value(change.key).is_none();
        attempts.sort_by_key(|Attempt { changes, .. }| {
            let is_reversal = changes.last().is_some_and(|change| change.key == "reverse");
            (changes.len(), changes.iter().filter(is_new).count(), is_reversal)
        });
        Ok(attempts)
    }

    /// Whether the core fits at least as well as `wanted` once it is built with `changes`.
    fn fits(&self, changes: &[Change], wanted: Fit) -> Result<bool> {
        let Some((build, core)) = self.build(changes)? else { return Ok(false) };
        let sample = Sample::new(&core);
        Ok(Fit::of(&self.decode(&build, &sample.episode)?, &sample.expected) >= wanted)
    }

    /// The first of `attempts` that fits when it is built, and any other single change that does too.
    fn confirmed(&self, attempts: &[Attempt], wanted: Fit) -> Result<Vec<Vec<Change>>> {
        let mut remedies = Vec::new();
        let is_likely =
            |attempt: &&Attempt| Fit::of(&attempt.words, &self.sample.expected) >= wanted;
        for Attempt { changes, .. } in attempts.iter().filter(is_likely) {
            if (remedies.is_empty() || changes.len() == 1) && self.fits(changes, wanted)? {
                remedies.push(changes.clone());
            }
        }
        Ok(remedies)
    }

    fn with_another_generator(&self, attempts: &[Attempt]) -> Result<Option<Vec<Change>>> {
        let explained = |attempt: &Attempt| {
            let code = generator::infer(&self.design.core, self.sample, &attempt.words)?;
            Some([&attempt.changes[..], &[self.other_generator(&code)]].concat())
        };
        let Some(changes) = attempts.iter().find_map(explained) else { return Ok(None) };
        Ok(self.fits(&changes, Fit::Good)?.then_some(changes))
    }

    /// `build` has the manifest's latency, and gave `words`.
    fn with_another_latency(
        &self,
        build: &CoreBuild,
        words: &BitMatrix,
    ) -> Result<Option<Vec<Change>>> {
        let Some(Value::Integer(present)) = self.manifest.value("latency") else {
            return Ok(None);
        };
        let was_in_step = self.is_in_step(build)?;
        let with = |latency: i64| -> Result<Option<Vec<Change>>> {
            let changes = [Change::new(self.manifest, "latency", latency, "another latency")];
            let Some((build, _)) = self.build(&changes)? else { return Ok(None) };
            // The causes that need further builds are tried only at a latency that is an advance.
            let is_advance = !was_in_step && self.is_in_step(&build)?;
            let found = self.confirmed(&self.attempts(&build, &changes)?, Fit::Good)?;
            if !found.is_empty() || !is_advance {
                return Ok(found.into_iter().next());
            }
            let attempts = self.in_both_bit_orders(&build, &changes)?;
            match self.confirmed(&attempts, Fit::Good)?.into_iter().next() {
                None => self.with_another_generator(&attempts),
                found => Ok(found),
            }
        };
        // In a pipeline, each cycle that is missing makes the words one frame late.
        let lag = symptom::lag(words, &self.sample.expected).map(|lag| lag as i64);
        let near = (1..=NEAR_CYCLES).flat_map(|cycles| [cycles, -cycles]);
        for latency in lag.into_iter().chain(near).map(|cycles| present + cycles) {
            if latency >= 0
                && let Some(changes) = with(latency)?
            {
                return Ok(Some(changes));
            }
        }
        // A core that keeps its word until the next frame works with any latency that is enough.
        let (mut too_few, mut enough) = (present + NEAR_CYCLES, 4 * present + 256);
        let Some(mut best) = with(enough)? else { return Ok(None) };
        while enough - too_few > 1 {
            let middle = too_few.midpoint(enough);
            match with(middle)? {
                Some(changes) => (enough, best) = (middle, changes),
                None => too_few = middle,
            }
        }
        Ok(Some(best))
    }

    fn advise(&self, remedies: &[Vec<Change>]) -> Option<Diagnosis> {
        let scenario = Some(self.sample.scenario());
        (!remedies.is_empty()).then(|| Diagnosis { scenario, ..change::advise(remedies) })
    }

    /// The roots of a Reed-Solomon code start at α^0 as often as at α^1.
    fn other_roots(&self) -> Option<Vec<Change>> {
        let code = &self.design.core.code;
        let first = code.cyclic().filter(|_| code.symbol_bits() > 1)?.roots.first;
        let options =
            self.manifest.code.as_ref()?.split(',').filter(|it| !it.trim().starts_with("first"));
        let other =
            format!("{},first={}", Vec::from_iter(options).join(","), usize::from(first == 0));
        Some(vec![Change::new(self.manifest, "code", other, "another first root")])
    }

    fn opposite_sign(&self) -> Change {
        let (manifest, cause) = (self.manifest, "the opposite sign");
        match manifest.value("invert") {
            Some(Value::Array(inverted)) if !inverted.is_empty() => {
                let positions = (0..self.design.core.code.n() as i64).map(Value::Integer);
                let others = Vec::from_iter(positions.filter(|z| !inverted.contains(z)));
                Change::new(manifest, "invert", others, cause)
            }
            _ => Change::toggled(manifest, "invert", ["none", "all"], cause),
        }
    }

    fn other_generator(&self, code: &Code) -> Change {
        let cause = match self.design.core.output.kind {
            OutputKind::Message => "another generator of the same code",
            _ => {
                "another generator, whose code has the same size and may differ only in the order \
                 of its positions"
            }
        };
        let hash = short_digest([code.name().as_bytes()]) >> 32;
        let file = format!("reedbed-generator-{hash:08x}.txt");
        let edit = self.manifest.advice("code", &file.as_str().into())
            + ", and keep that file in the manifest's folder (`reedbed regress` writes it beside \
               its failure bundle)";
        let generator = Some((file, code.generator().clone()));
        Change { key: "code", value: code.name().into(), cause, edit, generator }
    }
}

fn are_all_alike(words: &BitMatrix) -> bool {
    words.iter().all(|word| word == words.row(0))
}
