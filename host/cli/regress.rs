//! `reedbed regress`

use std::path::PathBuf;

use super::decoder_flags::DecoderFlags;
use super::flags::{Format, TARGETS, TargetFlags, count_from_one};
use super::interrupt;
use super::output::{note, print, progress_bar, report_bundle};
use crate::api::{Choice, Regression, Targets};
use crate::backend::Place;
use crate::error::{Error, FileContext, Result, refuse};
use crate::interface::Options;
use crate::regress::{Suite, Summary};
use crate::report;
use crate::system::{Context, json, write_atomically};

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  reedbed regress                                 the quick suite
  reedbed regress --code 5,2 --pus 2 --frames 5000 --junit results.xml
  reedbed regress --core my_decoder.toml
  reedbed regress --on uart:/dev/ttyUSB0 --frames 100000")]
pub(super) struct Arguments {
    #[arg(long, help = TARGETS, value_name = "TARGET", default_value = "sim")]
    on: Place,
    /// Frames for each configuration
    #[arg(long, value_name = "N", default_value = "256", value_parser = count_from_one)]
    frames: u64,
    /// Decides the frames, the timing and the registers' first values
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// A set of configurations [default without --code: quick]
    #[arg(long, conflicts_with_all = ["code", "core"])]
    suite: Option<Suite>,
    /// Also write the results as JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    /// Where failure bundles go
    #[arg(long, value_name = "DIR", default_value = ".")]
    bundles: PathBuf,
    #[arg(long, default_value = "table")]
    format: Format,
    #[command(flatten)]
    decoder: DecoderFlags,
    #[command(flatten)]
    target: TargetFlags,
}

pub(super) fn run(arguments: &Arguments, context: &Context) -> Result<()> {
    let configurations = configurations(arguments)?;
    let regression = Regression::default().frames(arguments.frames).seed(arguments.seed);
    let targets = arguments.target.targets(std::slice::from_ref(&arguments.on));
    interrupt::watch_if_usb([&arguments.on], context);
    regression.checker(&targets, context)?.prepare(&configurations)?;
    let mut runs = Vec::new();
    let outcome = configurations.into_iter().try_for_each(|options| {
        check(arguments, regression, &Choice(options), &targets, context, &mut runs)
    });
    if runs.is_empty() {
        return outcome;
    }

    print(&match arguments.format {
        Format::Table => report::regress::table(&runs),
        Format::Json => json(&serde_json::json!({ "runs": runs })),
    })?;
    crate::backend::note_retries(runs.iter().map(|run| run.link_retries).sum(), context);
    if let Some(path) = &arguments.junit {
        report::regress::junit(&runs)
            .and_then(|xml| write_atomically(path, &xml))
            .for_user_file("write", path)?;
    }
    match runs.iter().filter(|run| run.failure.is_some()).count() {
        0 => outcome,
        failed => {
            outcome.unwrap_or_else(|error| note!("error: {error}"));
            Err(Error::Mismatch(format!("{failed} of {} configurations failed", runs.len())))
        }
    }
}

fn configurations(arguments: &Arguments) -> Result<Vec<Options>> {
    if arguments.on.is_port() && arguments.suite.is_some() {
        refuse!("a board holds one configuration: leave out --suite");
    }
    if arguments.on.is_port() || !arguments.decoder.0.is_empty() {
        return Ok(vec![arguments.decoder.0.clone()]);
    }
    arguments.suite.unwrap_or(Suite::Quick).configurations()
}

fn check(
    arguments: &Arguments,
    regression: Regression,
    choice: &Choice,
    targets: &Targets,
    context: &Context,
    runs: &mut Vec<Summary>,
) -> Result<()> {
    let bar = progress_bar(arguments.frames, "{msg} [{bar:30}] {pos}/{len} frames, ETA {eta}");
    let verdict = regression.run(choice, targets, context, |name, frames| {
        bar.set_message(name.to_owned());
        bar.set_position(frames);
    });
    drop(bar);
    let verdict = verdict?;
    if let Some(failure) = verdict.failure() {
        note!("MISMATCH in {}: {failure}", verdict.summary.name);
    }
    let bundle = verdict.save_bundle(&arguments.bundles);
    runs.push(verdict.summary);
    bundle.map(|path| path.as_deref().into_iter().for_each(report_bundle))
}
