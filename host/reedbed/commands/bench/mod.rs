//! `reedbed bench`: which measurements are made on each target.

mod software;
mod verilog;
mod workload;

use std::time::Duration;

use self::workload::{Measurement, Workload};
use super::decoder_flags::DecoderFlags;
use super::flags::{EBN0, Format, TARGETS, TargetFlags, USUAL_TARGET, decibels, positive};
use crate::report::{self, grouped, or_dash};
use decoders::interface::Config;
use hardware::backend::{self, Target};
use hardware::sim;
use signoff::workers;
use system::error::{Result, refuse};
use system::{Context, json};

#[derive(clap::Args)]
#[command(after_help = "\
Measures one thread, on frames from the channel and from a file. Without --code it takes RM(7,2) and RM(6,3).

Examples:
  reedbed bench
  reedbed bench --code 7,2 --on sim
  reedbed bench --code 7,2 --on sim-uart --latency-timer 16 --frames 2000")]
pub(crate) struct Bench {
    #[arg(long, help = format!("{TARGETS} {USUAL_TARGET}"), value_name = "TARGET")]
    on: Option<Target>,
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
    target_flags: TargetFlags,
}

impl Bench {
    pub fn run(&self, context: &Context) -> Result<String> {
        if self.target_flags.threads.is_some_and(|threads| threads > 1) {
            refuse!(
                "bench measures one thread. To measure more, time `fer --errors 0 --max-frames N --threads T`"
            );
        }
        let config = &self.decoder.0;
        let rows = if config.names_a_code() || self.on.as_ref().is_some_and(Target::is_port) {
            self.measure(config, context)?
        } else {
            let of = |code| self.measure(&config.clone().set("code", code)?, context);
            of("7,2")?.into_iter().chain(of("6,3")?).collect()
        };
        let row = |row: &Measurement| {
            let share =
                row.share.map(|(of_what, share)| format!("{:.1}% {of_what}", 100.0 * share));
            vec![
                row.decoder.clone(),
                row.method.into(),
                grouped(row.value.round() as u64),
                row.unit.into(),
                or_dash(share),
                or_dash(row.timing.map(|timing| report::timing(&timing)[0].clone())),
            ]
        };
        let cycles = "Cycles/frame: best / mean / worst";
        let header = ["Decoder", "Method", "Result", "Unit", "Of which", cycles];
        Ok(match self.format {
            Format::Table => report::table(&header, 2, rows.iter().map(row)),
            Format::Json => json(&serde_json::json!({ "runs": rows })),
        })
    }

    fn measure(&self, config: &Config, context: &Context) -> Result<Vec<Measurement>> {
        let target = if self.toggles { Some(Target::Sim) } else { self.on.clone() };
        let (on, targets) = (target.as_slice(), &self.target_flags.targets(target.as_slice()));
        let (decoder, mut boards) = match target {
            None | Some(Target::Model | Target::Sim) => {
                (workers::resolve(on, config, context)?, Vec::new())
            }
            Some(_) => workers::open(config, targets, context)?,
        };
        let in_software =
            target.unwrap_or_else(|| backend::usual_target(&decoder)) == Target::Model;
        let source = decoder.typical_frames(self.ebn0);
        let work =
            Workload { decoder, source, time: Duration::from_secs_f64(self.seconds), context };
        // The model's speed should not need Verilator.
        if in_software && work.decoder.core().is_none_or(|core| core.exact_timing.is_none()) {
            return work.models();
        }
        let design = targets.design(&work.decoder)?;
        let core = sim::core_speed(&work.decoder, &work.source, &design, context)?;
        let rows = match boards.pop() {
            Some(board) => work.board(board, self.frames, &core)?,
            None if in_software => work.models()?,
            None if self.toggles => work.toggles(&design, self.frames, &core)?,
            None => vec![work.simulator(&design)?],
        };
        let timed = rows.into_iter().map(|row| Measurement { timing: Some(core.into()), ..row });
        Ok(timed.chain(work.latencies(&core).into_iter().flatten()).collect())
    }
}
