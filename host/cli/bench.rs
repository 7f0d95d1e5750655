//! `reedbed bench`

use std::time::Duration;

use super::{Format, TARGETS, positive, print};
use crate::bench::{self, Measurement};
use crate::design::Options;
use crate::error::{Result, refuse};
use crate::report::{self, grouped, or_dash};
use crate::target::{self, Place, Settings};
use crate::verilog::Sources;

#[derive(clap::Args)]
#[command(after_help = "\
Measures one thread, with the channel included. Without --code it takes RM(7,2) and RM(6,3).

Examples:
  reedbed bench
  reedbed bench --code 7,2 --on sim
  reedbed bench --code 7,2 --on sim-uart --latency-timer 16 --frames 2000")]
pub(super) struct Arguments {
    #[arg(long, help = TARGETS, value_name = "TARGET", default_value = "model")]
    on: Place,
    /// model and sim: how long to measure each row
    #[arg(long, value_name = "N", default_value = "1", value_parser = positive)]
    seconds: f64,
    /// Boards: frames to stream, with fifty times as many on chip. --toggles: frames to trace
    #[arg(long, value_name = "N", default_value_t = 200, value_parser = clap::value_parser!(u64).range(1..=1_000_000))]
    frames: u64,
    /// The channel's Eb/N0, which matters to decoders that skip work [default: where FER is near 1e-3]
    #[arg(long, value_name = "DB", allow_hyphen_values = true)]
    ebn0: Option<f64>,
    /// Count how often the core's register bits change, instead of measuring speed
    #[arg(long, conflicts_with = "on")]
    toggles: bool,
    #[arg(long, default_value = "table")]
    format: Format,
    #[command(flatten)]
    decoder: Options,
    #[command(flatten)]
    settings: Settings,
}

pub(super) fn run(arguments: &Arguments) -> Result<()> {
    if arguments.ebn0.is_some_and(|ebn0_db| !(-100.0..=100.0).contains(&ebn0_db)) {
        refuse!("Eb/N0 must be from -100 to 100 dB");
    }
    if arguments.settings.threads.is_some_and(|threads| threads > 1) {
        refuse!(
            "bench measures one thread. To measure more, time `fer --errors 0 --max-frames N --threads T`"
        );
    }
    let codes = match arguments.decoder.code {
        None if !arguments.on.is_port() => vec![Some("7,2".parse()?), Some("6,3".parse()?)],
        code => vec![code],
    };
    let mut rows = Vec::new();
    for code in codes {
        rows.extend(measure(arguments, &Options { code, ..arguments.decoder.clone() })?);
    }
    let row = |row: &Measurement| {
        let share = row.share.map(|(of_what, share)| format!("{:.1}% {of_what}", 100.0 * share));
        vec![
            row.decoder.clone(),
            row.method.into(),
            grouped(row.value.round() as u64),
            row.unit.into(),
            or_dash(share),
        ]
    };
    print(&match arguments.format {
        Format::Table => report::table(
            &["Decoder", "Method", "Result", "Unit", "Of which"],
            2,
            rows.iter().map(row),
        ),
        Format::Json => report::json(&serde_json::json!({ "runs": rows })),
    })
}

fn measure(arguments: &Arguments, options: &Options) -> Result<Vec<Measurement>> {
    let time = Duration::from_secs_f64(arguments.seconds);
    let sources = || Sources::core(arguments.settings.rtl.as_deref());
    let source = |decoder| bench::source(decoder, arguments.ebn0);
    let local = || options.resolve(crate::design::Pipeline::Shallow).map(source);
    match arguments.on {
        _ if arguments.toggles => {
            Ok(vec![bench::toggles(&local()?, &sources()?, arguments.frames)?])
        }
        Place::Model => Ok(bench::model(&local()?, time)),
        Place::Sim => Ok(vec![bench::simulator(&local()?, &sources()?, time)?]),
        _ => {
            let (decoder, mut workers) =
                target::open(std::slice::from_ref(&arguments.on), options, &arguments.settings)?;
            bench::board(&source(decoder), workers.remove(0), arguments.frames)
        }
    }
}
