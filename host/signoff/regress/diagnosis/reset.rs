//! Whether a core needs a longer reset than it gets.

use toml::Value;

use super::Diagnosis;
use super::remedy::Search;
use crate::regress::stimulus::RESET_STREAM;
use crate::user_core::{LONG_RESET_CYCLES, Role};
use codes::BitMatrix;
use codes::channel::AwkwardFrames;
use decoders::interface::TimingBounds;
use hardware::sim::{self, CoreBuild, Episode, Scenario};
use system::Context;
use system::error::Result;

const POWER_UPS: u64 = 16;
const POWER_UPS_OF_VHDL: usize = 4;
const FRAMES_AFTER_RESET: u64 = 4;
const KEY: &str = "reset_cycles";

/// Compares the core's words after the reset that it gets with those after a long one.
pub(super) fn check(search: &Search, build: &CoreBuild) -> Result<Option<Diagnosis>> {
    let Search { decoder, design, manifest, context, .. } = *search;
    if !manifest.has(Role::Rst) {
        return Ok(None);
    }
    let mut scenarios =
        power_ups(&decoder.awkward_frames(1), sim::bounds(decoder, design, context)?);
    if design.core.vhdl().is_some() {
        scenarios.truncate(POWER_UPS_OF_VHDL);
    }
    let mut after_long_reset = Vec::new();
    for scenario in &scenarios {
        // If no reset mends a breakdown, that speaks for itself wherever it shows.
        let Some(words) = words(build, scenario, LONG_RESET_CYCLES, context)? else {
            return Ok(None);
        };
        after_long_reset.push(words);
    }
    let first_changed = |cycles: u32| -> Result<Option<&Scenario>> {
        for (scenario, wanted) in scenarios.iter().zip(&after_long_reset) {
            if words(build, scenario, cycles, context)?.as_ref() != Some(wanted) {
                return Ok(Some(scenario));
            }
        }
        Ok(None)
    };
    let Some(scenario) = first_changed(1)?.cloned() else { return Ok(None) };
    if !search.works_after_long_reset(build)? {
        let text = "The core's results change with a longer reset, but are still wrong after one. \
                    Check that the manifest reads each word in the right cycle, by `out_valid` or \
                    `latency`, and look for a register that reset leaves alone.";
        return Ok(Some(Diagnosis::of_cause(text.into(), scenario)));
    }

    // Downwards, so that longer resets are known to do as well, and so are odd lengths.
    let is_enough = |cycles| first_changed(cycles).map(|changed| changed.is_none());
    let mut enough = LONG_RESET_CYCLES;
    while enough > 2 && is_enough(enough / 2)? && is_enough(enough / 2 + 1)? {
        enough /= 2;
    }
    let text = if enough == LONG_RESET_CYCLES {
        format!(
            "The core's results change with a longer reset, up to {enough} cycles. Look for a \
             register that reset leaves alone, or give the core a still longer reset with `{KEY}`."
        )
    } else {
        let present = manifest.value(KEY).and_then(Value::as_integer).unwrap_or(1);
        let advice = manifest.advice(KEY, &Value::Integer(present + i64::from(enough) - 1));
        format!(
            "The core's results change with a longer reset, so it needs one: {advice}. If its reset \
             is meant to be shorter, look instead for a register that reset leaves alone."
        )
    };
    Ok(Some(Diagnosis::of_cause(text, scenario)))
}

/// Short scenarios that try a reset in many states: after power-up, and with frames in flight.
fn power_ups(frames: &AwkwardFrames, bounds: TimingBounds) -> Vec<Scenario> {
    let scenario = |number: u64| {
        let mut rng = frames.random(RESET_STREAM, number);
        // The first frames are constant ones, which show little.
        let start = |part: u64| 8 + (2 * number + part) * FRAMES_AFTER_RESET;
        let few = |part| Episode::steady(frames.frames(start(part)..start(part + 1)));
        let cut_short_at = Some(rng.u32(1..=(bounds.worst_latency + bounds.worst_cycles) as u32));
        Scenario::new(rng.u32(..), vec![few(0), Episode { cut_short_at, ..few(0) }, few(1)])
    };
    (0..POWER_UPS).map(scenario).collect()
}

/// The words of the episodes that run to their end, with every reset lasting `cycles`. There are
/// none if the core breaks down.
fn words(
    build: &CoreBuild,
    scenario: &Scenario,
    cycles: u32,
    context: &Context,
) -> Result<Option<Vec<BitMatrix>>> {
    let mut core = build.power_up(scenario.power_up, None)?;
    let mut words = Vec::new();
    for episode in &scenario.episodes {
        context.cancel.check()?;
        let outcome = core.play(&episode.clone().after_reset_of(cycles));
        if outcome.fault.is_some() {
            return Ok(None);
        }
        words.extend(episode.cut_short_at.is_none().then_some(outcome.decoded.words));
    }
    Ok(Some(words))
}
