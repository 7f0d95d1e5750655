//! `reedbed check`

use std::path::PathBuf;

use super::Print;
use super::decoder_flags::DecoderFlags;
use super::flags::{Format, TargetFlags};
use crate::checkup::Checkup;
use crate::report;
use hardware::backend::Target;
use system::error::{Result, refuse};
use system::{Context, json, require_folder};

#[derive(clap::Args)]
#[command(after_help = "\
Tries the link both ways, the core and the on-chip channel, and says what to do about any failure.

Examples:
  reedbed check --on uart:/dev/ttyUSB1
  reedbed check --on sim-uart --code 4,2 --damage 0.001")]
pub(crate) struct Check {
    /// The board: uart:PORT[@BAUD], usb[:SERIAL], sim-uart or sim-usb. `reedbed devices` lists them
    #[arg(long, value_name = "TARGET")]
    on: Target,
    /// Where a failure bundle goes
    #[arg(long, value_name = "DIR", default_value = ".")]
    bundles: PathBuf,
    #[arg(long, default_value = "table")]
    format: Format,
    #[command(flatten)]
    decoder: DecoderFlags,
    #[command(flatten)]
    target_flags: TargetFlags,
}

impl Check {
    pub fn run(&self, context: &Context, print: Print) -> Result<()> {
        let Self { on, bundles, format, decoder, .. } = self;
        if matches!(on, Target::Model | Target::Sim) {
            refuse!("check is for boards, real or simulated. For {on}, use `reedbed regress`");
        }
        require_folder(bundles)?;
        let checkup = Checkup::run(on, &decoder.0, &self.target_flags.targets(&[]), context);
        print(&match format {
            Format::Table => report::checkup::markdown(&checkup),
            Format::Json => json(&checkup),
        })?;
        if let Some(bundle) = &checkup.bundle {
            context.note(report::regress::how_to_replay(&bundle.save(bundles)?));
        }
        checkup.error.map_or(Ok(()), Err)
    }
}
