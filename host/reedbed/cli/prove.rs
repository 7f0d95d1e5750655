//! `reedbed prove`

use std::path::PathBuf;

use super::junit::JunitFile;
use super::output::{note, print, progress_bar};
use crate::api::{Proof, Targets};
use crate::commands::flags::{Format, threads};
use crate::report;
use crate::report::junit::Case;
use decoders::interface::Config;
use signoff::prove::Answer;
use system::error::{Result, mismatch};
use system::{Context, require_folder};

const NOT_DECIDED: u8 = 4;

#[derive(clap::Args)]
#[command(after_help = "\
Exit status: 0 proved, 1 refuted, 2 the core cannot be taken, 3 a tool failed, 4 not decided.

Example:
  reedbed prove --core examples/secded/core.toml")]
pub(crate) struct Prove {
    /// The manifest of an encoder, or of a decoder that takes bits
    #[arg(long, value_name = "FILE.toml")]
    core: String,
    /// Also write the result as JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    /// Where a failure bundle goes
    #[arg(long, value_name = "DIR", default_value = ".")]
    bundles: PathBuf,
    /// From 1 to 1024 [default: one for each core]
    #[arg(long, value_name = "N", value_parser = threads)]
    threads: Option<u16>,
    #[arg(long, default_value = "table")]
    format: Format,
}

impl Prove {
    /// Returns the exit status.
    pub fn run(&self, context: &Context) -> Result<u8> {
        let junit = JunitFile::claim("prove", self.junit.as_deref())?;
        let proof = self
            .prove(context)
            .or_else(|error| junit.write(&[], Some(&error.to_string())).and(Err(error)))?;
        let (report, failure) = (&proof.report, proof.failure().map(String::from));
        let case = Case {
            name: report.name.clone(),
            class: "proof".into(),
            seconds: report.seconds,
            failure,
        };
        match report.result {
            Answer::NotDecided => junit.write(&[], Some(&report::prove::verdict(report)))?,
            _ => junit.write(&[case], None)?,
        }
        let bundle = proof.save_bundle(&self.bundles)?;
        let printed = print(&if self.format == Format::Table {
            report::prove::table(report)
        } else {
            proof.to_json()
        });
        if let Some((bundle, failure)) = bundle.zip(proof.failure()) {
            note!("MISMATCH in {}: {}", report.name, failure.replace('\n', "\n  "));
            note!("{}", report::regress::how_to_replay(&bundle));
            mismatch!("the simulator has confirmed a fault");
        }
        if report.result == Answer::Proved { printed.map(|()| 0) } else { Ok(NOT_DECIDED) }
    }

    fn prove(&self, context: &Context) -> Result<Proof> {
        require_folder(&self.bundles)?;
        let config = Config { core: Some(self.core.clone()), ..Config::default() };
        let bar = progress_bar(0, "[{bar:30}] {pos}/{len} patterns, ETA {eta}");
        Proof::attempt(
            &config,
            &Targets { threads: self.threads, ..Targets::default() },
            context,
            |proved, all| {
                bar.set_length(all);
                bar.set_position(proved);
            },
        )
    }
}
