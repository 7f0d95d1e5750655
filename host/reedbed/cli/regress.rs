//! `reedbed regress`

use std::path::PathBuf;

use super::junit::JunitFile;
use super::output::{note, print, progress_bar};
use crate::api::Regression;
use crate::commands::decoder_flags::DecoderFlags;
use crate::commands::flags::{Choices, Format, TARGETS, TargetFlags, one_of, whole_number};
use crate::report;
use crate::report::junit::Case;
use decoders::interface::Config;
use hardware::backend::Target;
use signoff::regress::{Checker, Coverage, LcovFile, Suite, Summary};
use system::error::{Error, Result, mismatch, refuse};
use system::{Context, json, require_folder};

const SUITES: Choices<Suite> = &[
    (Suite::Quick, "quick", "The paper's two codes and a spread of small ones: `make sim`"),
    (
        Suite::Full,
        "full",
        "The paper's six configurations and each parameter's limits: `make test-full`",
    ),
];

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  reedbed regress                                 the quick suite
  reedbed regress --code 5,2 --pus 2 --frames 5000 --junit results.xml
  reedbed regress --core my_decoder.toml --coverage coverage.info
  reedbed regress --core my_decoder.toml --frames 1e6 --wait-cycles 1e6
  reedbed regress --on uart:/dev/ttyUSB0 --frames 100000")]
pub(crate) struct Regress {
    #[arg(long, help = TARGETS, value_name = "TARGET", default_value = "sim")]
    on: Target,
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
    #[arg(long, conflicts_with_all = ["code", "core"], value_parser = one_of(SUITES))]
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
    target_flags: TargetFlags,
}

impl Regress {
    pub fn run(&self, context: &Context) -> Result<()> {
        let junit = JunitFile::claim("regress", self.junit.as_deref())?;
        let mut runs = Vec::new();
        let outcome = self.check_all(context, &mut runs);
        let error = outcome.as_ref().err().map(Error::to_string);
        let case = |run: &Summary| Case {
            name: run.name.clone(),
            class: run.target.clone(),
            seconds: run.seconds,
            failure: run.failure.clone(),
        };
        let outcome =
            junit.write(&Vec::from_iter(runs.iter().map(case)), error.as_deref()).and(outcome);
        match runs.iter().filter(|run| run.failure.is_some()).count() {
            0 => outcome,
            failed => {
                outcome.unwrap_or_else(|error| note!("error: {error}"));
                mismatch!("{failed} of {} configurations failed", runs.len())
            }
        }
    }

    /// Adds each configuration that gets a verdict to `runs`, and prints them. A failed one is no error.
    fn check_all(&self, context: &Context, runs: &mut Vec<Summary>) -> Result<()> {
        let lcov = self.coverage.as_deref().map(LcovFile::claim).transpose()?;
        require_folder(&self.bundles)?;
        let configs = self.configurations()?;
        let targets = self.target_flags.targets(std::slice::from_ref(&self.on));
        let regression = Regression::default().frames(self.frames).wait_cycles(self.wait_cycles);
        let mut checker = regression.seed(self.seed).checker(&targets, context)?;
        (checker.is_suite, checker.counts_coverage) = (configs.len() > 1, lcov.is_some());
        if checker.counts_coverage && self.on != Target::Sim {
            refuse!("--coverage needs --on sim");
        }
        checker.prepare(&configs)?;
        let outcome = configs.iter().try_for_each(|config| self.check(&checker, config, runs));
        if runs.is_empty() {
            return outcome;
        }

        let coverage =
            runs.iter_mut().filter_map(|run| run.coverage.take()).reduce(Coverage::merged);
        let (mut table, mut all) =
            (report::regress::table(runs), serde_json::json!({ "runs": runs }));
        if let Some(reached) = coverage.as_ref().map(Coverage::summary) {
            table += &report::regress::coverage(&reached);
            all["coverage"] = serde_json::json!(reached);
        }
        let printed = print(&if self.format == Format::Table { table } else { json(&all) });
        hardware::backend::note_retries(runs.iter().map(|run| run.link_retries).sum(), context);
        let written = lcov.zip(coverage).map_or(Ok(()), |(file, coverage)| file.write(&coverage));
        outcome.and(written).and(printed)
    }

    fn configurations(&self) -> Result<Vec<Config>> {
        if self.on.is_port() && self.suite.is_some() {
            refuse!("a board holds one configuration: leave out --suite");
        } else if self.on.is_port() || self.decoder.0 != Config::default() {
            return Ok(vec![self.decoder.0.clone()]);
        }
        self.suite.unwrap_or(Suite::Quick).configurations()
    }

    fn check(&self, checker: &Checker, config: &Config, runs: &mut Vec<Summary>) -> Result<()> {
        let bar = progress_bar(0, "{msg} [{bar:30}] {pos}/{len} frames, ETA {eta}");
        let (summary, bundle) = checker.check(config, move |summary| {
            bar.set_message(summary.name.clone());
            bar.set_length(summary.planned_frames);
            bar.set_position(summary.frames);
        })?;
        if let Some(failure) = &summary.failure {
            note!("MISMATCH in {}: {}", summary.name, failure.replace('\n', "\n  "));
        }
        runs.push(summary);
        if let Some(bundle) = bundle {
            note!("{}", report::regress::how_to_replay(&bundle.save(&self.bundles)?));
        }
        Ok(())
    }
}
