//! `reedbed bench`

use std::time::Duration;

use super::decoder_flags::DecoderFlags;
use super::flags::{EBN0, Format, TARGETS, TargetFlags, USUAL_TARGET, decibels, positive};
use super::interrupt;
use super::output::print;
use crate::bench::{Benchmark, Measurement};
use crate::report::{self, grouped, or_dash};
use hardware::backend::Place;
use system::error::{Result, refuse};
use system::{Context, json};

#[derive(clap::Args)]
#[command(after_help = "\
Measures one thread, on frames from the channel and from a file. Without --code it takes RM(7,2) and RM(6,3).

Examples:
  reedbed bench
  reedbed bench --code 7,2 --on sim
  reedbed bench --code 7,2 --on sim-uart --latency-timer 16 --frames 2000")]
pub(super) struct Arguments {
    #[arg(long, help = format!("{TARGETS} {USUAL_TARGET}"), value_name = "TARGET")]
    on: Option<Place>,
    /// How long to measure each row that is timed by the wall clock
    #[arg(long, value_name = "N", default_value = "1", value_parser = positive)]
    seconds: f64,
    /// Boards: frames to stream, with fifty times as many on chip. --toggles: frames to trace
    #[arg(long, value_name = "N", default_value_t = 200, value_parser = clap::value_parser!(u64).range(1..=1_000_000))]
    frames: u64,
    #[arg(long, help = EBN0, value_name = "DB", allow_hyphen_values = true, value_parser = decibels)]
    ebn0: Option<f64>,
    /// Count how often the core's register bits change, instead of measuring speed
    #[arg(long, conflicts_with = "on")]
    toggles: bool,
    #[arg(long, default_value = "table")]
    format: Format,
    #[command(flatten)]
    decoder: DecoderFlags,
    #[command(flatten)]
    target: TargetFlags,
}

pub(super) fn run(arguments: &Arguments, context: &Context) -> Result<()> {
    if arguments.target.threads.is_some_and(|threads| threads > 1) {
        refuse!(
            "bench measures one thread. To measure more, time `fer --errors 0 --max-frames N --threads T`"
        );
    }
    interrupt::watch_if_usb(&arguments.on, context);
    let benchmark = Benchmark {
        on: arguments.on.clone(),
        settings: arguments.target.settings(),
        time: Duration::from_secs_f64(arguments.seconds),
        frames: arguments.frames,
        ebn0: arguments.ebn0,
        toggles: arguments.toggles,
    };
    let rows = benchmark.run(&arguments.decoder.0, context)?;
    let row = |row: &Measurement| {
        let share = row.share.map(|(of_what, share)| format!("{:.1}% {of_what}", 100.0 * share));
        vec![
            row.decoder.clone(),
            row.method.into(),
            grouped(row.value.round() as u64),
            row.unit.into(),
            or_dash(share),
            or_dash(row.timing.map(|timing| report::timing(&timing)[0].clone())),
        ]
    };
    print(&match arguments.format {
        Format::Table => report::table(
            &[
                "Decoder",
                "Method",
                "Result",
                "Unit",
                "Of which",
                "Cycles/frame: best / mean / worst",
            ],
            2,
            rows.iter().map(row),
        ),
        Format::Json => json(&serde_json::json!({ "runs": rows })),
    })
}
