//! Other ways to drive a core, for one that gives no words or the wrong ones as it is driven now.

use super::change::{self, Change};
use crate::regress::Checker;
use crate::regress::judge::Judge;
use crate::regress::testbench::{Access, Simulator, Testbench};
use crate::user_core::{Manifest, Role, UserCore};
use decoders::interface::AnyDecoder;
use hardware::sim::{CoreBuild, Scenario};
use system::error::Result;

/// No core that we have met needs longer between its beats.
const SLOWEST_BEAT_CYCLES: i64 = 32;
const STATE_CARRIES_OVER: &str = "The first frame after power-up is right, and later ones are not. So \
    some state carries over from one frame to the next.";

/// Whether a core works with some changes.
pub(super) type Works<'a> = &'a dyn Fn(&[Change]) -> Result<bool>;

/// The first of `candidates` that works.
pub(super) fn first_that_works(
    candidates: impl IntoIterator<Item = Vec<Change>>,
    works: Works,
) -> Result<Option<Vec<Change>>> {
    for changes in candidates {
        if works(&changes)? {
            return Ok(Some(changes));
        }
    }
    Ok(None)
}

/// Each needs a build, so only those are tried that the core's ports make likely. `is_stuck` says
/// that words are missing.
pub(super) fn other_timing(
    user_core: &UserCore,
    is_stuck: bool,
    works: Works,
) -> Result<Option<Vec<Change>>> {
    let (manifest, [input, output]) = (&user_core.manifest, user_core.beats());
    let (has, fetches) = (|role| manifest.has(role), manifest.has(Role::InAddress));
    let mut candidates = Vec::new();
    if is_stuck && output > 1 && manifest.output.is_none_or(|form| !form.is_mask()) {
        let shorter = if manifest.is_encoder() { "checks" } else { "message" };
        candidates.push(Change::toggled(
            manifest,
            "output",
            ["codeword", shorter],
            "a word of another length",
        ));
    }
    if input.min(output) > 1 && !fetches && !manifest.is_encoder() {
        let cause = "its word expected before its frame has ended";
        candidates.push(Change::new(manifest, "latency_from", "first", cause));
    }
    if has(Role::InReady) && manifest.back_to_back.is_none() {
        candidates.push(Change::new(manifest, "back_to_back", false, "one frame at a time"));
    }
    if is_stuck && input > 1 && !manifest.flush {
        candidates.push(Change::new(
            manifest,
            "flush",
            true,
            "each word pushed out by the next frame",
        ));
    }
    if is_stuck && manifest.latency.is_none() {
        candidates.push(Change::new(manifest, "latency", 0, "its word expected at once"));
    }
    if fetches {
        let latencies =
            (0..4).filter(|&cycles| cycles != manifest.read_latency.unwrap_or(1) as i64);
        candidates.extend(
            latencies
                .map(|it| Change::new(manifest, "read_latency", it, "a RAM of another latency")),
        );
    } else if has(Role::InStart) && input > 1 {
        let present = manifest.value("start").and_then(|it| it.as_str()).unwrap_or("with");
        let times = ["before", "with", "after"].into_iter().filter(|&time| time != present);
        candidates.extend(
            times.map(|it| Change::new(manifest, "start", it, "its start at another time")),
        );
    }
    let found = first_that_works(candidates.into_iter().map(|change| vec![change]), works)?;
    if found.is_some() || input == 1 || fetches || !has(Role::InValid) || has(Role::InReady) {
        return Ok(found);
    }

    let paced =
        |cycles| vec![Change::new(manifest, "beat_cycles", cycles, "pauses between its beats")];
    let (mut too_few, mut enough) = (1, SLOWEST_BEAT_CYCLES);
    if !works(&paced(enough))? {
        return Ok(None);
    }
    while enough > 2 * too_few {
        let middle = 1 << (too_few * enough).ilog2().div_ceil(2);
        *(if works(&paced(middle))? { &mut enough } else { &mut too_few }) = middle;
    }
    Ok(Some(paced(enough)))
}

/// Sentences for a core whose frames are right only after power-up.
pub(super) fn carried_state(manifest: &Manifest, works: Works) -> Result<String> {
    let candidates = [
        Change::new(manifest, "back_to_back", false, "one frame at a time"),
        Change::new(manifest, "reset_each_frame", true, "a reset for each frame"),
    ];
    let advice = match first_that_works(candidates.map(|change| vec![change]), works)? {
        Some(changes) => change::advise(&[changes]).cause.unwrap_or_default(),
        None if manifest.has(Role::Rst) => "Look for a register that a new frame leaves alone.".into(),
        None => "The manifest names no reset. If the core has a port that clears it, name that as `rst` \
                 under [ports], and add `reset_each_frame = true`."
            .into(),
    };
    Ok(format!("{STATE_CARRIES_OVER} {advice}"))
}

/// If a core with a flag has failed in `scenario`: the sentence that says with which beat its flag
/// must be read for it to pass, if there is such a beat.
pub(in crate::regress) fn mend_flag(
    decoder: &AnyDecoder,
    scenario: &Scenario,
    checker: &Checker,
) -> Option<String> {
    let (user_core, Checker { target, targets, context, .. }) = (UserCore::of(decoder)?, *checker);
    let (manifest, quiet) = (&user_core.manifest, &context.silenced());
    if !manifest.has(Role::OutFailed) || manifest.failed_at.is_some() || user_core.beats()[1] == 1 {
        return None;
    }
    let passes = |changes: &[Change]| {
        let Some(changed) = change::load(manifest, changes, context)? else { return Ok(false) };
        let build = CoreBuild::new(&targets.design(&changed)?, quiet)?;
        let access = Access::Ports(Simulator::new(build, &context.cancel));
        let judge = Judge::new(&changed, target, targets, quiet)?;
        Ok(Testbench { access, judge }.check(scenario)?.failures.is_empty())
    };
    let with =
        |beat| vec![Change::new(manifest, "failed_at", beat, "its flag read with one beat only")];
    change::advise(&[first_that_works(["last", "first"].map(with), &passes).ok()??]).cause
}
