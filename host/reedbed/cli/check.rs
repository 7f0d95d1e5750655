//! `reedbed check`

use std::path::PathBuf;

use super::decoder_flags::DecoderFlags;
use super::flags::{Format, TargetFlags};
use super::interrupt;
use super::output::{print, report_bundle};
use crate::checkup::Checkup;
use crate::report;
use hardware::backend::Place;
use system::error::{Result, refuse};
use system::{Context, json, require_folder};

#[derive(clap::Args)]
#[command(after_help = "\
Tries the link both ways, the core and the on-chip channel, and says what to do about any failure.

Examples:
  reedbed check --on uart:/dev/ttyUSB1
  reedbed check --on sim-uart --code 4,2 --damage 0.001")]
pub(super) struct Arguments {
    /// The board: uart:PORT[@BAUD], usb[:SERIAL], sim-uart or sim-usb. `reedbed devices` lists them
    #[arg(long, value_name = "TARGET")]
    on: Place,
    /// Where a failure bundle goes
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
    if matches!(arguments.on, Place::Model | Place::Sim) {
        refuse!(
            "check is for boards, real or simulated. For {}, use `reedbed regress`",
            arguments.on
        );
    }
    require_folder(&arguments.bundles)?;
    interrupt::watch_if_usb([&arguments.on], context);
    let checkup =
        Checkup::run(&arguments.on, &arguments.decoder.0, &arguments.target.settings(), context);
    print(&match arguments.format {
        Format::Table => report::checkup::markdown(&checkup),
        Format::Json => json(&checkup),
    })?;
    if let Some(bundle) = &checkup.bundle {
        report_bundle(&bundle.save(&arguments.bundles)?);
    }
    checkup.error.map_or(Ok(()), Err)
}
