//! When a core is given its frames, and when its words are looked for.

use super::beats::Beats;
use super::connections::Connections;
use super::keys::{Beat, INPUT_MARKS, OUTPUT_MARKS, OutputForm, Role, Start};
use system::error::{Result, refuse};

const MOST_RESET_CYCLES: usize = 10_000;
const MOST_BEAT_CYCLES: usize = 10_000;
const MOST_READ_LATENCY: usize = 64;
const MOST_LATENCY: usize = 100_000;
/// Frames that follow back to back each need a place in the adapter's queue.
const MOST_PIPELINED_LATENCY: usize = 1000;
/// The frames that may be in a core whose latency the manifest does not give.
const USUAL_CAPACITY: usize = 32;
/// The same for a core that can be stalled, where a frame costs the adapter no storage.
const COUNTED_CAPACITY: usize = 1024;

pub(super) struct Timing {
    /// From a beat of a frame to the first cycle in which the output is looked at.
    pub latency: usize,
    pub latency_from: Beat,
    pub start: Start,
    pub beat_cycles: usize,
    pub read_latency: usize,
    pub reset_cycles: usize,
    pub back_to_back: bool,
    /// Whether only a trial can show that the core takes frames back to back.
    pub may_be_back_to_back: bool,
    /// The frames that may have entered and not yet left: a power of two, and enough that the
    /// adapter does not slow the core.
    pub capacity: usize,
}

impl Timing {
    pub fn new(connections: &Connections, input: Beats, output: Beats) -> Result<Self> {
        let (manifest, has) = (connections.manifest, |role| connections.has(role));
        let needs = [
            (manifest.start.is_some(), "start", Role::InStart),
            (manifest.latency.is_some_and(|cycles| cycles > 0), "latency", Role::Clk),
            (manifest.reset_cycles.is_some(), "reset_cycles", Role::Rst),
            (manifest.reset_each_frame, "reset_each_frame", Role::Rst),
            (manifest.reset_each_frame, "reset_each_frame", Role::Clk),
            (manifest.flush, "flush", Role::Rst),
            (manifest.flush, "flush", Role::OutValid),
            (manifest.beat_cycles.is_some(), "beat_cycles", Role::Clk),
            (manifest.read_latency.is_some(), "read_latency", Role::InAddress),
            (manifest.failed_at.is_some(), "failed_at", Role::OutFailed),
            (has(Role::InRead), "in_read", Role::InAddress),
            (has(Role::InAddress), "in_address", Role::Clk),
            (has(Role::InStart), "in_start", Role::Clk),
            (has(Role::OutReady), "out_ready", Role::OutValid),
            (has(Role::OutLast), "out_last", Role::OutValid),
        ];
        for (is_given, key, role) in needs {
            if is_given && !has(role) {
                refuse!("{key} means nothing without {role} in [ports]");
            }
        }

        let marks_output = connections.has_any(&OUTPUT_MARKS);
        let marks_input = connections.has_any(&INPUT_MARKS);
        let fetches = has(Role::InAddress);
        let start = manifest.start.unwrap_or(if fetches { Start::After } else { Start::With });
        if fetches && (start != Start::After || has(Role::InIndex) || !marks_input) {
            refuse!(
                "a core with in_address is started once its RAM is filled, by in_start or in_valid. So \
                 it needs one of those, and neither `start` nor in_index"
            );
        }
        // A serial encoder usually passes each beat of the message on as it comes.
        let passes_beats_on = manifest.is_encoder()
            && manifest.output != Some(OutputForm::Checks)
            && input.count.min(output.count) > 1
            && !fetches;
        let usual = if passes_beats_on { Beat::First } else { Beat::Last };
        let latency_from = manifest.latency_from.unwrap_or(usual);
        let latency = match manifest.latency {
            Some(cycles) => cycles,
            None if !has(Role::Clk) => 0,
            None if marks_output && !marks_input => refuse!(
                "nothing tells the core that a frame has come, so its words cannot be matched to \
                 frames: add in_valid or in_start to [ports], or latency = CYCLES above it"
            ),
            None if marks_output && latency_from == Beat::First => 0,
            None if marks_output => 1 + usize::from(start == Start::After),
            None => refuse!(
                "nothing says when the word is ready: add out_valid or out_first to [ports], or \
                 latency = CYCLES above it"
            ),
        };
        let has_handshake = marks_output || marks_input;
        let has_ready = has(Role::InReady);
        let keeps_up = has_ready || output.count <= input.count;
        let is_alone = fetches || manifest.reset_each_frame;
        let overlaps = manifest.flush || !is_alone && (has_ready || (!has_handshake && keeps_up));
        let back_to_back = manifest.back_to_back.unwrap_or(overlaps);
        if manifest.flush && !back_to_back {
            refuse!("flush: a word that the next frame pushes out needs frames back to back");
        } else if back_to_back && is_alone {
            refuse!(
                "back_to_back: with in_address or reset_each_frame, a core has one frame at a time"
            );
        } else if back_to_back && !keeps_up {
            refuse!(
                "back_to_back: a word takes {} beats and a frame only {}, so words would overlap",
                output.count,
                input.count
            );
        }
        let most_latency = if back_to_back { MOST_PIPELINED_LATENCY } else { MOST_LATENCY };
        if latency > most_latency {
            refuse!(
                "latency can be at most {MOST_PIPELINED_LATENCY}, or {MOST_LATENCY} with \
                 back_to_back = false"
            );
        }
        let reset_cycles = manifest.reset_cycles.unwrap_or(1);
        if !(1..=MOST_RESET_CYCLES).contains(&reset_cycles) {
            refuse!("reset_cycles must be from 1 to {MOST_RESET_CYCLES}");
        }
        let (beat_cycles, read_latency) =
            (manifest.beat_cycles.unwrap_or(1), manifest.read_latency.unwrap_or(1));
        if !(1..=MOST_BEAT_CYCLES).contains(&beat_cycles) {
            refuse!("beat_cycles must be from 1 to {MOST_BEAT_CYCLES}");
        } else if read_latency > MOST_READ_LATENCY {
            refuse!("read_latency can be at most {MOST_READ_LATENCY}");
        }
        let may_be_back_to_back = !back_to_back
            && !is_alone
            && manifest.back_to_back.is_none()
            && keeps_up
            && latency <= MOST_PIPELINED_LATENCY
            && [Role::Clk, Role::InValid, Role::OutValid].into_iter().all(has);

        // One frame is entering and one word is leaving, and a serial word may still be coming out.
        let pipelined = latency.div_ceil(input.count) + 2 + usize::from(input.count > 1);
        let frames = if !back_to_back {
            2
        } else if has(Role::OutReady) && !manifest.gives_mask() {
            COUNTED_CAPACITY
        } else if has(Role::Clk) && marks_output {
            pipelined.max(USUAL_CAPACITY)
        } else {
            pipelined
        };
        let capacity = frames.next_power_of_two();
        Ok(Self {
            latency,
            latency_from,
            start,
            beat_cycles,
            read_latency,
            reset_cycles,
            back_to_back,
            may_be_back_to_back,
            capacity,
        })
    }
}
