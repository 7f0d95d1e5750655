//! Whether an X, a Z or a second driver reaches a word or a flag of a user's core.
//!
//! Each X takes a value at power-up. So one that reaches a word shows as a difference between two
//! power-ups that get the same frames, and the one to blame is found by pinning them to 0 in turn.

use super::known::KnownFrames;
use super::special_words::special_codewords;
use crate::user_core::UserCore;
use decoders::interface::{AnyDecoder, Core};
use hardware::gateware::Design;
use hardware::sim::{self, CoreBuild, Episode, Scenario};
use system::Context;
use system::error::Result;
use verilog::{Origin, Suspect};

/// The 256 seeds from each of these start every register at 0, or at 1: see verilator/simulation.h.
pub(super) const ZERO_SEEDS: u32 = 0xffff_fe00;
pub(super) const ONE_SEEDS: u32 = 0xffff_ff00;
/// An X of one bit is missed if it has the same value in all of these power-ups.
const POWER_UPS: u32 = 16;
/// These get only the first frames. They are for a wide X of which few values matter.
const BRIEF_POWER_UPS: u32 = 128;
const CYCLES_PER_POWER_UP: u64 = 50_000;
const MOST_FRAMES: u64 = 4096;
const MOST_SUSPECTS_SHOWN: usize = 3;
/// Those that Verilator draws apart from the registers.
const DRAWN: [Origin; 3] = [Origin::Constant, Origin::Floating, Origin::Select];

pub(super) struct Leak {
    /// Whole sentences, but for the last full stop.
    pub text: String,
    /// Their last words differ, so at least one of them is wrong. With a second driver, any is.
    pub scenarios: [Scenario; 2],
}

/// Each with its index among those of the core.
type Suspects<'a> = Vec<(usize, &'a Suspect)>;

/// Those of `core` on which an output depends.
fn suspects<'a>(core: &'a Core, origins: &[Origin]) -> Suspects<'a> {
    let unknowns = core.own_files.iter().flat_map(|files| &files.unknowns);
    let all = unknowns.flat_map(|it| it.suspects.iter().enumerate());
    all.filter(|(_, it)| origins.contains(&it.origin) && !it.outputs.is_empty()).collect()
}

/// A second driver fails whatever the frames are: Verilator lets one of the two win.
pub(super) fn second_driver(core: &Core) -> Option<String> {
    let (_, suspect) = suspects(core, &[Origin::SecondDriver]).into_iter().next()?;
    let (what, output) = (suspect.describe(core.own_files.as_ref()?), suspect.outputs.first()?);
    Some(format!("{what}, and reaches the output `{output}`. Remove one of them"))
}

/// Our own decoders have no suspects, and neither has a core that Verilator has not read.
pub(super) fn find(decoder: &AnyDecoder, context: &Context) -> Result<Option<Leak>> {
    let Some(core) = UserCore::of(decoder).and(decoder.core()) else { return Ok(None) };
    if let Some(text) = second_driver(&core) {
        let scenario =
            Scenario::new(0, vec![Episode::steady(decoder.awkward_frames(1).frames(0..1))]);
        return Ok(Some(Leak { text, scenarios: [scenario.clone(), scenario] }));
    }
    let undriven = suspects(&core, &[Origin::Undriven]);
    if suspects(&core, &DRAWN).is_empty() && undriven.is_empty() {
        return Ok(None);
    }
    let design = Design::new(core.clone(), None)?;
    let cycles = sim::bounds(decoder, &design, context)?.worst_cycles;
    let frames = (CYCLES_PER_POWER_UP / cycles).clamp(32, MOST_FRAMES) as usize;
    let trial = Trial { episode: &stimulus(decoder, &core, frames), frames, context };
    let leak = trial.drawn_values(&design)?;
    if leak.is_some() || undriven.is_empty() {
        return Ok(leak);
    }
    let seeds = [ONE_SEEDS].into_iter().chain(1..POWER_UPS / 2).map(|seed| (seed, frames));
    Ok(trial.compare(&design, seeds)?.map(|Leak { text, scenarios }| {
        let cause = describe(&design, &undriven);
        let text = format!(
            "{text} is X or Z: {cause}. If that is not the cause, the reset leaves a register alone"
        );
        Leak { text, scenarios }
    }))
}

/// The X or Z that reaches the word of this one frame, which `find` need not have tried.
pub(super) fn in_frame(core: &Core, llrs: &[i8], context: &Context) -> Option<String> {
    let trial = Trial { episode: &Episode::steady(llrs.to_vec()), frames: 1, context };
    Some(trial.drawn_values(&Design::new(core.clone(), None).ok()?).ok()??.text)
}

fn describe(design: &Design, suspects: &Suspects) -> String {
    let shown = suspects.iter().take(MOST_SUSPECTS_SHOWN);
    Vec::from_iter(shown.map(|(_, it)| it.describe(&design.files))).join(", or ")
}

/// A quarter are clean, up to half have one or two errors, and the rest are awkward.
fn stimulus(decoder: &AnyDecoder, core: &Core, frames: usize) -> Episode {
    let (n, mut known) = (core.code.n(), KnownFrames::new(core, 1));
    let mut codewords = special_codewords(&core.code, frames / 4, &mut known.rng);
    let singles = (0..n).map(|z| vec![z]);
    let doubles = (0..n).flat_map(|z| (0..z).map(move |y| vec![y, z]));
    let mut errors = vec![Vec::new(); codewords.len()];
    errors.extend(singles.chain(doubles).take(frames / 2));
    codewords.append(&known.codewords(errors.len() - codewords.len()));
    let awkward = decoder.awkward_frames(1).frames(0..(frames - errors.len()) as u64);
    let all = [known.with_errors(&codewords, errors).llrs, awkward].concat();
    // Each kind must be among the first frames too.
    let mut mixed = Vec::from_iter(all.chunks(n));
    known.rng.shuffle(&mut mixed[1..]);
    let gaps = (0..frames as u32).map(|frame| if frame % 4 == 3 { frame % 5 } else { 0 }).collect();
    Episode { gaps, stall_percent: 20, stall_cycles: 2, ..Episode::steady(mixed.concat()) }
}

struct Trial<'a> {
    episode: &'a Episode,
    frames: usize,
    context: &'a Context,
}

impl Trial<'_> {
    fn drawn_values(&self, design: &Design) -> Result<Option<Leak>> {
        let drawn = suspects(&design.core, &DRAWN);
        let leak = if drawn.is_empty() { None } else { self.with_other_x_values(design)? };
        Ok(leak.map(|Leak { text, scenarios }| {
            let cause = describe(design, &self.blame(design, drawn));
            Leak { text: format!("{text} is X or Z, because {cause}"), scenarios }
        }))
    }

    /// The registers start alike, so that only an X can make a difference.
    fn with_other_x_values(&self, design: &Design) -> Result<Option<Leak>> {
        let frames =
            |number| if number < POWER_UPS { self.frames } else { self.frames.div_ceil(32) };
        let numbers = 1..POWER_UPS + BRIEF_POWER_UPS;
        self.compare(design, numbers.map(|number| (ZERO_SEEDS + number, frames(number))))
    }

    /// Plays so many frames from each seed, until a word differs from that of the first of
    /// `ZERO_SEEDS`. The text is what differs.
    fn compare(
        &self,
        design: &Design,
        seeds: impl Iterator<Item = (u32, usize)>,
    ) -> Result<Option<Leak>> {
        let (build, core) = (CoreBuild::new(design, self.context)?, &design.core);
        let mut first = build.power_up(ZERO_SEEDS, None)?.play(self.episode);
        let (mut frames_of_first, breaks_down) = (self.frames, first.fault.is_some());
        let up_to = |frames: usize| {
            let mut episode = self.episode.clone();
            episode.keep_frames(frames, core.code.n());
            episode
        };
        // A core that breaks down may take long to do so, and fails in any case.
        for (seed, frames) in seeds.filter(|it| it.1 == self.frames || !breaks_down) {
            self.context.cancel.check()?;
            // With too long a latency, a word depends on the frames after it, and that is no X.
            if frames != frames_of_first {
                first = build.power_up(ZERO_SEEDS, None)?.play(&up_to(frames));
                frames_of_first = frames;
            }
            let other = build.power_up(seed, None)?.play(&up_to(frames));
            let (words, others) = (&first.decoded.words, &other.decoded.words);
            let differing = words.iter().zip(others.iter()).position(|(one, other)| one != other);
            let (frame, text) = if let Some(frame) = differing {
                let differs = |&z: &usize| words.row(frame).bit(z) != others.row(frame).bit(z);
                match (0..core.output.data_bits(&core.code)).find(differs) {
                    Some(z) => (frame, format!("position {z} of a word")),
                    None => (frame, "out_failed".into()),
                }
            } else if first.fault.is_some() != other.fault.is_some() {
                (frames - 1, "the core's handshake".into())
            } else {
                continue;
            };
            let scenarios = [seed, ZERO_SEEDS].map(|it| Scenario::new(it, vec![up_to(frame + 1)]));
            return Ok(Some(Leak { text, scenarios }));
        }
        Ok(None)
    }

    /// The one of `suspects` that reaches a word, or else all that cannot be tried on their own.
    fn blame<'a>(&self, design: &Design, suspects: Suspects<'a>) -> Suspects<'a> {
        let (mut pinnable, rest): (Vec<_>, Vec<_>) =
            suspects.into_iter().partition(|(_, suspect)| suspect.can_be_pinned());
        let quiet = self.context.silenced();
        let trial = Trial { context: &quiet, ..*self };
        let leaks_with_pinned = |&count: &usize| {
            let mut design = design.clone();
            if let Some(unknowns) = &mut design.files.unknowns {
                pinnable[..count].iter().for_each(|it| unknowns.suspects[it.0].is_pinned = true);
            }
            !matches!(trial.with_other_x_values(&design), Ok(None))
        };
        // If every other has been cleared, the last needs no build.
        let counts = Vec::from_iter(1..pinnable.len() + usize::from(!rest.is_empty()));
        match counts.partition_point(leaks_with_pinned) {
            cleared if cleared < pinnable.len() => vec![pinnable.swap_remove(cleared)],
            _ => rest,
        }
    }
}
