//! The results of `regress`, as a table.

use std::collections::BTreeSet;
use std::path::Path;

use super::{grouped, printable, timing};
use signoff::regress::{Correction, CoverageSummary, Encoding, Summary, count_errors};

/// The table lists at most this many places that were never reached. JSON has them all.
const MOST_UNREACHED: usize = 100;

pub(crate) fn table(runs: &[Summary]) -> String {
    let row = |run: &Summary| {
        let [cycles, latency] = timing(&run.timing);
        let result = if run.failure.is_some() { "FAIL" } else { "pass" };
        let (frames, mismatches) = (grouped(run.frames), run.mismatches.to_string());
        vec![run.name.clone(), frames, mismatches, latency, cycles, result.into()]
    };
    let header = ["Configuration", "Frames", "Mismatches", "Latency", "Cycles/frame", "Result"];
    let mut text = super::table(&header, 1, runs.iter().map(row));
    if text.contains(" / ") {
        text += "Timing that varies is given as best / mean / worst, over the test's own frames.\n";
    }
    text.extend(longest(runs));
    let passed = || runs.iter().filter(|run| run.failure.is_none());
    text.extend(passed().filter_map(|run| run.correction.as_ref().map(correction)));
    text.extend(passed().filter_map(|run| run.encoding.as_ref().map(encoding)));
    text.extend(runs.iter().filter_map(|run| run.soft_gain).map(|gain| {
        format!(
            "It gains from its LLRs' magnitudes: of {} noisy frames, they mend {} and spoil {}.\n",
            grouped(gain.frames),
            gain.won,
            gain.lost
        )
    }));
    let others = runs.iter().filter_map(|run| run.also_passed.as_ref());
    text.extend(others.map(|how| format!("The core also passes {how}.\n")));
    let unchecked: BTreeSet<&String> = runs.iter().flat_map(|run| &run.not_checked).collect();
    text.extend(unchecked.into_iter().map(|what| format!("Not checked: {}.\n", printable(what))));
    if runs.iter().any(|run| run.can_be_proved) {
        text += "`reedbed prove` can check this core for every message.\n";
    }
    text
}

/// The longest run, stall and idle time that every configuration has passed.
fn longest(runs: &[Summary]) -> Option<String> {
    let passed = || runs.iter().filter(|run| run.failure.is_none());
    let least =
        |figure: fn(&Summary) -> Option<u64>| passed().filter_map(figure).min().map(grouped);
    Some(format!(
        "Longest run without a reset{}: {} frames. Longest stall: {} cycles. Longest idle time: {} \
         cycles.\nNot checked: anything longer, for which there are --frames and --wait-cycles.\n",
        if runs.len() > 1 { ", at least" } else { "" },
        least(|run| run.longest_run_frames)?,
        least(|run| run.longest_stall_cycles)?,
        least(|run| run.longest_idle_cycles)?,
    ))
}

fn encoding(Encoding { code, is_named, inverted, .. }: &Encoding) -> String {
    let what = if *is_named { "is an encoder of" } else { "is linear, and makes" };
    let inverted = match &inverted[..] {
        [] => String::new(),
        positions => format!(" It inverts positions {positions:?}."),
    };
    format!("The core {what} {code}, whose distance is {}.{inverted}\n", code.distance_bound())
}

fn correction(found: &Correction) -> String {
    let (most, tried) = (found.errors, found.exhaustive_up_to);
    let every = format!("The core corrects every pattern of up to {}", count_errors(tried));
    let mut text = match (most, tried) {
        (0, _) => "The core gives back every clean frame that was tried".to_owned(),
        _ if most == tried => every,
        (_, 0) => format!("The core corrects all sampled patterns of up to {}", count_errors(most)),
        _ => format!("{every}, and all sampled ones of up to {most}"),
    };
    text += &format!(". It must correct {}", count_errors(found.required));
    if let Some(possible) = found.possible {
        text += &format!("; the code's distance allows {possible}");
    }
    if found.symbol_bits > 1 {
        text += &format!(".\nAn error is a wrong symbol of {} bits", found.symbol_bits);
    }
    if found.flags_failures {
        text += ".\nIt flags most frames that have one error more";
    }
    if let Some(detection) = &found.detection {
        let duty = if detection.must_flag { "flags" } else { "corrects or flags" };
        let tried = if detection.is_exhaustive { "every pattern" } else { "all sampled patterns" };
        text += &format!(".\nIt {duty} {tried} of up to {}", count_errors(detection.required));
    }
    text + ".\n"
}

pub(crate) fn coverage(summary: &CoverageSummary) -> String {
    let CoverageSummary { lines, lines_reached, branches, branches_reached, unreached } = summary;
    let mut text = format!(
        "Coverage: {lines_reached} of {lines} lines, and {branches_reached} of {branches} branches.\n"
    );
    for it in unreached.iter().take(MOST_UNREACHED) {
        let line = format!("{}:{}: {} was never reached: {}", it.file, it.line, it.what, it.text);
        text += &(printable(&line) + "\n");
    }
    if unreached.len() > MOST_UNREACHED {
        text += &format!("--format json lists {} more.\n", unreached.len() - MOST_UNREACHED);
    }
    text
}

pub(crate) fn how_to_replay(bundle: &Path) -> String {
    let path = shlex::try_quote(&bundle.to_string_lossy()).unwrap_or_default().into_owned();
    format!("  To see it again, with a waveform: reedbed replay {path}")
}
