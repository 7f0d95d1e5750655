//! `reedbed regress`

use std::path::PathBuf;

use super::{Format, TARGETS, count_from_one, print, progress_bar, report_retries};
use crate::design::{Options, Pipeline};
use crate::error::{Error, FileContext, Result, refuse};
use crate::regress::{self, Bundle, Suite, Summary};
use crate::report;
use crate::sim::CoreBuild;
use crate::system::pool::pipeline;
use crate::system::{note, write_atomically};
use crate::target::{self, Place, Settings};
use crate::verilog::Sources;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  reedbed regress                                 the quick suite
  reedbed regress --code 5,2 --pus 2 --frames 5000 --junit results.xml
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
    #[arg(long, conflicts_with = "code")]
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
    decoder: Options,
    #[command(flatten)]
    settings: Settings,
}

pub(super) fn run(arguments: &Arguments) -> Result<()> {
    let configurations = configurations(arguments)?;
    if arguments.on == Place::Sim && configurations.len() > 1 {
        build_together(&configurations, &arguments.settings)?;
    }
    let mut runs = Vec::new();
    let outcome =
        configurations.iter().try_for_each(|options| check(arguments, options, &mut runs));
    if runs.is_empty() {
        return outcome;
    }

    print(&match arguments.format {
        Format::Table => report::regress::table(&runs),
        Format::Json => report::json(&serde_json::json!({ "runs": runs })),
    })?;
    report_retries(runs.iter().map(|run| run.link_retries).sum());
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
    if arguments.on.is_port() || arguments.decoder != Options::default() {
        return Ok(vec![arguments.decoder.clone()]);
    }
    arguments.suite.unwrap_or(Suite::Quick).configurations().collect()
}

/// One build keeps only one core busy.
fn build_together(configurations: &[Options], settings: &Settings) -> Result<()> {
    let sources = Sources::core(settings.rtl.as_deref())?;
    let decoders = configurations.iter().map(|options| options.resolve(Pipeline::Shallow));
    let build = |_: &mut (), decoder: crate::design::Decoder| {
        CoreBuild::new(decoder.hardware()?, &sources, false).map(drop)
    };
    pipeline(decoders, &mut vec![(); settings.threads()], build, Ok)
}

fn check(arguments: &Arguments, options: &Options, runs: &mut Vec<Summary>) -> Result<()> {
    let (decoder, mut workers) =
        target::open(std::slice::from_ref(&arguments.on), options, &arguments.settings)?;
    let hardware = decoder.hardware()?;
    let bar = progress_bar(arguments.frames, "{msg} [{bar:30}] {pos}/{len} frames, ETA {eta}")
        .with_message(hardware.describe());
    let mut summary = Summary::new(hardware, &arguments.on);
    let outcome = regress::run(
        hardware,
        &mut workers,
        arguments.frames,
        arguments.seed,
        &mut summary,
        |done| bar.set_position(done),
    );
    drop(bar);

    let bundle = outcome
        .map_err(|error| error.at(format!("after {} frames without a mismatch", summary.frames)))?
        .map(|scenario| {
            note!(
                "MISMATCH in {}: {}",
                summary.name(),
                summary.failure.as_deref().unwrap_or_default()
            );
            Bundle::new(
                hardware,
                &summary,
                arguments.seed,
                arguments.settings.rtl.as_deref(),
                scenario,
            )
        });
    runs.push(summary);
    if let Some(bundle) = bundle {
        let path = bundle.save(&arguments.bundles)?;
        let path = path.to_string_lossy();
        note!(
            "  To see it again, with a waveform: reedbed replay {}",
            shlex::try_quote(&path).unwrap_or_default()
        );
    }
    Ok(())
}
