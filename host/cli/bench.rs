//! `reedbed bench`

use std::time::Duration;

use super::decoder_flags::DecoderFlags;
use super::flags::{EBN0, Format, TARGETS, TargetFlags, USUAL_TARGET, decibels, positive};
use super::interrupt;
use super::output::print;
use crate::backend::{self, Place};
use crate::bench::{self, Measurement, Workload};
use crate::error::{Result, refuse};
use crate::interface::Config;
use crate::report::{self, grouped, or_dash};
use crate::sim;
use crate::system::{Context, json};
use crate::workers;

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
    let config = &arguments.decoder.0;
    let rows = if config.names_a_code() || arguments.on.as_ref().is_some_and(Place::is_port) {
        measure(arguments, config, context)?
    } else {
        let of = |code| measure(arguments, &config.clone().set("code", code)?, context);
        of("7,2")?.into_iter().chain(of("6,3")?).collect()
    };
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

fn measure(arguments: &Arguments, config: &Config, context: &Context) -> Result<Vec<Measurement>> {
    let (time, settings) =
        (Duration::from_secs_f64(arguments.seconds), arguments.target.settings());
    let (decoder, board) = match &arguments.on {
        None | Some(Place::Model | Place::Sim) => {
            let place = if arguments.toggles { Some(Place::Sim) } else { arguments.on.clone() };
            (workers::resolve(place.as_slice(), config, context)?, None)
        }
        Some(place) => {
            let (decoder, mut workers) =
                workers::open(std::slice::from_ref(place), config, &settings, context)?;
            (decoder, workers.pop())
        }
    };
    let workload =
        Workload { source: decoder.typical_frames(arguments.ebn0), decoder: decoder.clone() };
    let usual = backend::usual_place(&decoder);
    let in_software =
        *arguments.on.as_ref().unwrap_or(&usual) == Place::Model && !arguments.toggles;
    // The model's speed should not need Verilator.
    if in_software && decoder.core().is_none_or(|core| core.exact_timing.is_none()) {
        return bench::model(&workload, time, context);
    }
    let design = settings.design(&decoder)?;
    let core_speed = sim::core_speed(&decoder, &workload.source, &design, context)?;
    let rows = match board {
        Some(worker) => {
            let mut rows = bench::board(&workload, worker, arguments.frames, &core_speed, context)?;
            rows.extend(bench::sampled_check(&workload, time)?);
            rows
        }
        None if in_software => bench::model(&workload, time, context)?,
        None if arguments.toggles => {
            bench::toggles(&workload, &design, arguments.frames, &core_speed, context)?
        }
        None => vec![bench::simulator(&workload, &design, time, context)?],
    };
    let timed = rows.into_iter().map(|row| Measurement { timing: Some(core_speed.into()), ..row });
    Ok(timed.chain(bench::latencies(&workload, &core_speed)).collect())
}
