//! `reedbed regress`

use std::ffi::OsString;
use std::path::PathBuf;

use super::decoder_flags::DecoderFlags;
use super::flags::{Format, TARGETS, TargetFlags, by_name, whole_number};
use super::interrupt;
use super::output::{note, print, progress_bar, report_bundle};
use crate::api::{Regression, Targets};
use crate::report;
use decoders::interface::Config;
use hardware::backend::Place;
use signoff::regress::{Coverage, LcovFile, Suite, Summary};
use system::error::{Error, FileContext, Result, refuse};
use system::{Context, FileKind, OutputFile, json, require_folder};

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  reedbed regress                                 the quick suite
  reedbed regress --code 5,2 --pus 2 --frames 5000 --junit results.xml
  reedbed regress --core my_decoder.toml --coverage coverage.info
  reedbed regress --core my_decoder.toml --frames 1e6 --wait-cycles 1e6
  reedbed regress --on uart:/dev/ttyUSB0 --frames 100000")]
pub(super) struct Arguments {
    #[arg(long, help = TARGETS, value_name = "TARGET", default_value = "sim")]
    on: Place,
    /// Frames for each configuration. On sim they run without a reset [default: 256 to 70,000, by
    /// what the core costs to simulate]
    #[arg(long, value_name = "N", value_parser = whole_number)]
    frames: Option<u64>,
    /// On sim: stall the output, and leave the core idle, for this many cycles [default: 5,000 to
    /// 70,000, likewise]
    #[arg(long, value_name = "N", value_parser = whole_number)]
    wait_cycles: Option<u64>,
    /// Decides the frames, the timing and the registers' first values
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// A set of configurations [default without --code: quick]
    #[arg(long, conflicts_with_all = ["code", "core"], value_parser = by_name::<Suite>())]
    suite: Option<Suite>,
    /// Also write the results as JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    /// On sim: also write the Verilog's line and branch coverage, in lcov's format
    #[arg(long, value_name = "FILE.info")]
    coverage: Option<PathBuf>,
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
    let junit = arguments.junit.as_deref().map(|path| OutputFile::claim(path, FileKind::Junit));
    let junit = junit.transpose()?;
    // If this process is killed, an earlier report must not pass for its own.
    if let Some(junit) = junit.as_ref().filter(|junit| !junit.is_stream()) {
        write_junit(junit, &[], Some("the run did not finish"))?;
    }
    let mut runs = Vec::new();
    let outcome = check_all(arguments, context, &mut runs);
    let error = outcome.as_ref().err().map(Error::to_string);
    let outcome = junit.map_or(Ok(()), |it| write_junit(&it, &runs, error.as_deref())).and(outcome);
    match runs.iter().filter(|run| run.failure.is_some()).count() {
        0 => outcome,
        failed => {
            outcome.unwrap_or_else(|error| note!("error: {error}"));
            Err(Error::Mismatch(format!("{failed} of {} configurations failed", runs.len())))
        }
    }
}

/// Reports a command line that cannot be parsed in the `--junit` file that its `words` name, if any.
pub(super) fn report_bad_usage(words: &[OsString], error: &str) {
    let named_at = |(at, word): (usize, &OsString)| match word.to_str()? {
        "--junit" => {
            words.get(at + 1).filter(|it| !it.to_string_lossy().starts_with('-')).map(PathBuf::from)
        }
        word => word.strip_prefix("--junit=").map(PathBuf::from),
    };
    if let Some(path) = words.iter().enumerate().find_map(named_at) {
        OutputFile::claim(&path, FileKind::Junit)
            .and_then(|junit| write_junit(&junit, &[], Some(error)))
            .unwrap_or_else(|error| note!("error: {error}"));
    }
}

fn write_junit(file: &OutputFile, runs: &[Summary], error: Option<&str>) -> Result<()> {
    file.write(report::junit::xml(runs, error).for_user_file("write", file.path())?)
}

/// Adds each configuration that gets a verdict to `runs`, and prints them. A failed one is no error.
fn check_all(arguments: &Arguments, context: &Context, runs: &mut Vec<Summary>) -> Result<()> {
    let lcov = arguments.coverage.as_deref().map(LcovFile::claim).transpose()?;
    require_folder(&arguments.bundles)?;
    let configurations = configurations(arguments)?;
    let mut regression = Regression::default()
        .frames(arguments.frames)
        .wait_cycles(arguments.wait_cycles)
        .seed(arguments.seed);
    regression.is_suite = configurations.len() > 1;
    regression.counts_coverage = arguments.coverage.is_some();
    let targets = arguments.target.targets(std::slice::from_ref(&arguments.on));
    interrupt::watch_if_usb([&arguments.on], context);
    regression.checker(&targets, context)?.prepare(&configurations)?;
    let outcome = configurations
        .into_iter()
        .try_for_each(|config| check(arguments, regression, &config, &targets, context, runs));
    if runs.is_empty() {
        return outcome;
    }

    let coverage = runs.iter_mut().filter_map(|run| run.coverage.take()).reduce(Coverage::merged);
    let reached = coverage.as_ref().map(Coverage::summary);
    let printed = print(&match (arguments.format, &reached) {
        (Format::Table, None) => report::regress::table(runs),
        (Format::Table, Some(reached)) => {
            report::regress::table(runs) + &report::regress::coverage(reached)
        }
        (Format::Json, None) => json(&serde_json::json!({ "runs": runs })),
        (Format::Json, Some(reached)) => {
            json(&serde_json::json!({ "runs": runs, "coverage": reached }))
        }
    });
    hardware::backend::note_retries(runs.iter().map(|run| run.link_retries).sum(), context);
    let written = lcov.zip(coverage).map_or(Ok(()), |(file, coverage)| file.write(&coverage));
    outcome.and(written).and(printed)
}

fn configurations(arguments: &Arguments) -> Result<Vec<Config>> {
    if arguments.on.is_port() && arguments.suite.is_some() {
        refuse!("a board holds one configuration: leave out --suite");
    }
    if arguments.on.is_port() || !arguments.decoder.0.eq(&Config::default()) {
        return Ok(vec![arguments.decoder.0.clone()]);
    }
    arguments.suite.unwrap_or(Suite::Quick).configurations()
}

fn check(
    arguments: &Arguments,
    regression: Regression,
    config: &Config,
    targets: &Targets,
    context: &Context,
    runs: &mut Vec<Summary>,
) -> Result<()> {
    let bar = progress_bar(0, "{msg} [{bar:30}] {pos}/{len} frames, ETA {eta}");
    let verdict = regression.watched(config, targets, context, |summary| {
        bar.set_message(summary.name.clone());
        bar.set_length(summary.planned_frames);
        bar.set_position(summary.frames);
    });
    drop(bar);
    let verdict = verdict?;
    if let Some(failure) = verdict.failure() {
        note!("MISMATCH in {}: {}", verdict.summary.name, failure.replace('\n', "\n  "));
    }
    let bundle = verdict.save_bundle(&arguments.bundles);
    runs.push(verdict.summary);
    bundle.map(|path| path.as_deref().into_iter().for_each(report_bundle))
}
