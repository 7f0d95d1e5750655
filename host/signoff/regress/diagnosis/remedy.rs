//! Searches for the change to a manifest with which frames come back as they were sent.
//!
//! Each change needs a new build of the core, which is slow. So reversed positions and the opposite
//! sign are first tried on the frames, outside the core. Whatever is advised has been built and run.

use serde_json::json;
use toml::Value;

use super::sample::{Fit, Sample};
use super::{Cause, generator, symptom};
use crate::regress::second_copy::LONG_RESET_CYCLES;
use codes::{BitMatrix, Code, OutputKind};
use decoders::interface::{AnyDecoder, Core, CoreManifest};
use hardware::gateware::Design;
use hardware::sim::{CoreBuild, Episode, Scenario};
use system::error::{ErrorKind, Result};
use system::{Context, short_digest};

/// Latencies this near to the manifest's are each tried.
const NEAR_CYCLES: i64 = 3;
const RESET_PORT: &str = "rst";

/// One key of the manifest, set to another value.
#[derive(Clone, Debug)]
enum Change {
    BitOrder,
    Reverse,
    Invert,
    Latency(i64),
    ResetPolarity,
    Code(Code),
}

/// Some changes, and the words that the core gives with them.
struct Attempt {
    changes: Vec<Change>,
    words: BitMatrix,
    fit: Fit,
}

pub(super) struct Search<'a> {
    pub decoder: &'a AnyDecoder,
    pub manifest: &'a dyn CoreManifest,
    pub sample: &'a Sample,
    pub context: &'a Context,
}

impl Search<'_> {
    /// `build` is the core as the manifest has it.
    pub fn run(&self, build: &CoreBuild) -> Result<Option<Cause>> {
        let words = self.decode(build, &self.sample.episode)?;
        let (present, count) = (Fit::of(&words, &self.sample.expected), self.sample.expected.len());
        // None of the causes spoils only the odd frame.
        let wrong = words.differing_rows(&self.sample.expected).count();
        if present == Fit::Good || (!words.is_empty() && wrong < count / 16) {
            return Ok(None);
        }
        // A core that is held in reset gives no words, or always the same.
        if are_all_alike(&words) && self.fits(&[Change::ResetPolarity], Fit::CleanFrames)? {
            return Ok(self.cause(&[vec![Change::ResetPolarity]]));
        }
        if words.len() < count {
            return Ok(None);
        }
        let core = self.decoder.require_core()?;
        let is_flagged = words.iter().any(|word| core.output.is_flagged(&core.code, word));
        let (given, wanted) = (words.transposed(), self.sample.expected.transposed());
        let wrong_bits = given.differing_rows(&wanted);
        // Only another generator can spoil just a few bits of the word.
        if !is_flagged && symptom::are_few(wrong_bits.count(), words.columns()) {
            let attempt = Attempt { changes: Vec::new(), words, fit: present };
            return Ok(self.cause(self.with_another_generator(&[attempt])?.as_slice()));
        }
        self.context.note("Frames do not come back as they were sent. Trying the usual causes.");
        let attempts = self.attempts_in_both_bit_orders(build, &[])?;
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
            remedies = self.confirmed(&attempts, Fit::CleanFrames)?;
        }
        Ok(self.cause(&remedies))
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
        let frames = self.sample.episode.llrs.chunks(self.decoder.code().n());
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
        Ok(build.power_up(0, None)?.play(&episode).decoded.words)
    }

    /// The core with `changes`, unless they do not suit it.
    fn build(&self, changes: &[Change]) -> Result<Option<(Core, CoreBuild)>> {
        let quiet = self.context.silenced();
        let built = || -> Result<_> {
            let mut decoder = self.decoder.clone();
            for change in changes {
                let (Some(manifest), Some(value)) = (decoder.manifest(), self.value(change)) else {
                    return Ok(None);
                };
                decoder = manifest.with(change.key(), value, &quiet)?;
            }
            let design = Design::new(decoder.require_core()?, None)?;
            Ok(Some((design.core.clone(), CoreBuild::new(&design, false, &quiet)?)))
        };
        built()
            .or_else(|error| if error.kind() == ErrorKind::Input { Ok(None) } else { Err(error) })
    }

    /// Tries `build`, which has `changes`, with and without reversed positions and the opposite sign.
    fn attempts(&self, build: &CoreBuild, changes: &[Change]) -> Result<Vec<Attempt>> {
        let core = self.decoder.require_core()?;
        let (n, data_bits) = (core.code.n(), core.output.data_bits(&core.code));
        let attempt = |(reverse, invert): (bool, bool)| {
            let mut llrs = self.sample.episode.llrs.clone();
            llrs.chunks_mut(n).filter(|_| reverse).for_each(<[i8]>::reverse);
            llrs.iter_mut().filter(|_| invert).for_each(|llr| *llr = -*llr);
            let seen = self.decode(build, &Episode::steady(llrs))?;
            let source = |bit| if reverse && bit < data_bits { data_bits - 1 - bit } else { bit };
            let bit = |frame, bit| seen.row(frame).bit(source(bit));
            let words = BitMatrix::from_fn(seen.len(), core.word_bits(), bit);
            let more = [reverse.then_some(Change::Reverse), invert.then_some(Change::Invert)];
            let changes = changes.iter().cloned().chain(more.into_iter().flatten()).collect();
            Ok(Attempt { changes, fit: Fit::of(&words, &self.sample.expected), words })
        };
        [(false, false), (true, false), (false, true), (true, true)]
            .into_iter()
            .map(attempt)
            .collect()
    }

    /// The attempts on `build`, which has `changes`, and on a build with the other bit order.
    fn attempts_in_both_bit_orders(
        &self,
        build: &CoreBuild,
        changes: &[Change],
    ) -> Result<Vec<Attempt>> {
        let mut attempts = self.attempts(build, changes)?;
        let changes = [changes, &[Change::BitOrder]].concat();
        if let Some((_, build)) = self.build(&changes)? {
            attempts.extend(self.attempts(&build, &changes)?);
        }
        // The fewest changes first and, among those, changes to what the user wrote.
        let is_new = |change: &&Change| self.manifest.line(change.key()).is_none();
        attempts.sort_by_key(|Attempt { changes, .. }| {
            let is_reversal = matches!(changes[..], [.., Change::Reverse]);
            (changes.len(), changes.iter().filter(is_new).count(), is_reversal)
        });
        Ok(attempts)
    }

    /// Whether the core fits at least as well as `wanted` once it is built with `changes`.
    fn fits(&self, changes: &[Change], wanted: Fit) -> Result<bool> {
        let Some((core, build)) = self.build(changes)? else { return Ok(false) };
        let sample = Sample::new(&core);
        Ok(Fit::of(&self.decode(&build, &sample.episode)?, &sample.expected) >= wanted)
    }

    /// The first of `attempts` that fits when it is built, and any other single change that does too.
    fn confirmed(&self, attempts: &[Attempt], wanted: Fit) -> Result<Vec<Vec<Change>>> {
        let mut remedies = Vec::new();
        for Attempt { changes, .. } in attempts.iter().filter(|attempt| attempt.fit >= wanted) {
            if (remedies.is_empty() || changes.len() == 1) && self.fits(changes, wanted)? {
                remedies.push(changes.clone());
            }
        }
        Ok(remedies)
    }

    fn with_another_generator(&self, attempts: &[Attempt]) -> Result<Option<Vec<Change>>> {
        let core = self.decoder.require_core()?;
        let explained = |attempt: &Attempt| {
            let code = generator::infer(&core, self.sample, &attempt.words)?;
            Some([&attempt.changes[..], &[Change::Code(code)]].concat())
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
        let present = self.manifest.value(Change::Latency(0).key());
        let Some(present) = present.and_then(|value| value.as_integer()) else { return Ok(None) };
        let was_in_step = self.is_in_step(build)?;
        let with = |latency: i64| -> Result<Option<Vec<Change>>> {
            let changes = [Change::Latency(latency)];
            let Some((_, build)) = self.build(&changes)? else { return Ok(None) };
            // The causes that need further builds are tried only at a latency that is an advance.
            let is_advance = !was_in_step && self.is_in_step(&build)?;
            let found = self.confirmed(&self.attempts(&build, &changes)?, Fit::Good)?;
            if !found.is_empty() || !is_advance {
                return Ok(found.into_iter().next());
            }
            let attempts = self.attempts_in_both_bit_orders(&build, &changes)?;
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

    /// The new value of the change's key, unless the manifest has nothing to change.
    fn value(&self, change: &Change) -> Option<Value> {
        let present = self.manifest.value(change.key());
        let is = |value: Value| present.as_ref() == Some(&value);
        Some(match change {
            Change::BitOrder if is("msb-first".into()) => "lsb-first".into(),
            Change::BitOrder => "msb-first".into(),
            Change::Reverse => (!is(true.into())).into(),
            Change::Invert => match present {
                Some(Value::Array(inverted)) if !inverted.is_empty() => {
                    let positions = (0..self.decoder.code().n() as i64).map(Value::Integer);
                    Value::Array(positions.filter(|z| !inverted.contains(z)).collect())
                }
                _ if is("all".into()) => "none".into(),
                _ => "all".into(),
            },
            Change::Latency(cycles) => (*cycles).into(),
            Change::Code(code) => code.name().into(),
            Change::ResetPolarity => {
                let mut ports = present?;
                let reset = ports.get_mut(RESET_PORT)?;
                let name = reset.as_str()?.trim();
                *reset = name.strip_prefix('!').map_or(format!("!{name}"), str::to_owned).into();
                ports
            }
        })
    }

    /// Puts the first of `remedies` into words, with the others as alternatives.
    fn cause(&self, remedies: &[Vec<Change>]) -> Option<Cause> {
        let mut generator = None;
        let mut edit = |change: &Change| match (change, self.value(change)) {
            (Change::Code(code), _) => {
                let hash = short_digest([code.name().as_bytes()]) >> 32;
                let name = format!("reedbed-generator-{hash:08x}.txt");
                let advice = advice(self.manifest, change.key(), &name.as_str().into());
                generator = Some((name.clone(), code.generator().clone()));
                format!(
                    "{advice}, and keep that file in the manifest's folder (`reedbed regress` \
                     writes it beside its failure bundle)"
                )
            }
            (Change::ResetPolarity, Some(ports)) => format!(
                "under [ports] in {}, write `{RESET_PORT} = {}`",
                self.manifest.path().display(),
                json!(ports[RESET_PORT])
            ),
            (_, Some(value)) => advice(self.manifest, change.key(), &value),
            (_, None) => String::new(),
        };
        let kind = self.decoder.output().kind;
        let mut sentences = Vec::new();
        for changes in remedies {
            let opening = if sentences.is_empty() { "The core works" } else { "It works as well" };
            let causes: Vec<_> = changes.iter().map(|change| change.cause(kind)).collect();
            let edits: Vec<_> = changes.iter().map(&mut edit).collect();
            sentences.push(format!(
                "{opening} with {}: {}.",
                causes.join(" and "),
                edits.join("; ")
            ));
        }
        if generator.is_some() {
            sentences.push(
                "Check first that this is the code that you meant: miswired bits give another \
                 generator too."
                    .into(),
            );
        }
        let scenario = Scenario::new(0, vec![self.sample.episode.clone()]);
        (!sentences.is_empty()).then(|| Cause { text: sentences.join(" "), scenario, generator })
    }
}

impl Change {
    fn key(&self) -> &'static str {
        match self {
            Self::BitOrder => "bit_order",
            Self::Reverse => "reverse",
            Self::Invert => "invert",
            Self::Latency(_) => "latency",
            Self::ResetPolarity => "ports",
            Self::Code(_) => "code",
        }
    }

    fn cause(&self, kind: OutputKind) -> &'static str {
        match (self, kind) {
            (Self::BitOrder, _) => "the other bit order",
            (Self::Reverse, _) => "its positions in reversed order",
            (Self::Invert, _) => "the opposite sign",
            (Self::Latency(_), _) => "another latency",
            (Self::ResetPolarity, _) => "the other polarity of reset",
            (Self::Code(_), OutputKind::Message) => "another generator of the same code",
            (Self::Code(_), OutputKind::Codeword) => {
                "another generator, whose code has the same size and may differ only in the order \
                 of its positions"
            }
        }
    }
}

fn are_all_alike(words: &BitMatrix) -> bool {
    words.iter().all(|word| word == words.row(0))
}

/// Tells the user to set one key of the manifest, and where.
pub(super) fn advice(manifest: &dyn CoreManifest, key: &str, value: &Value) -> String {
    // Numbers, booleans, strings and lists are written alike in JSON and TOML.
    let (path, value) = (manifest.path().display(), json!(value));
    match manifest.line(key) {
        Some(line) => format!("change line {line} of {path} to `{key} = {value}`"),
        None => format!("add `{key} = {value}` at the top of {path}"),
    }
}
