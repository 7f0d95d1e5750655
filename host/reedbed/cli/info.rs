//! `reedbed info`

use serde_json::{Map, Value};

use super::decoder_flags::DecoderFlags;
use super::flags::{EBN0, Format, TARGETS, TargetFlags, decibels, positive};
use super::interrupt;
use super::output::print;
use crate::api::Enquiry;
use decoders::interface::Fact;
use hardware::backend::Place;
use system::Context;
use system::error::Result;

#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  reedbed info --code 7,2 --pus 4 --clock 555\n  reedbed info --on uart:/dev/ttyUSB0"
)]
pub(super) struct Arguments {
    #[arg(long, help = TARGETS, value_name = "TARGET", default_value = "model")]
    on: Place,
    /// The clock for the throughput [default: a board's own, else 100]
    #[arg(long, value_name = "MHZ", value_parser = positive)]
    clock: Option<f64>,
    #[arg(long, help = EBN0, value_name = "DB", allow_hyphen_values = true, value_parser = decibels)]
    ebn0: Option<f64>,
    #[arg(long, default_value = "table")]
    format: Format,
    #[command(flatten)]
    decoder: DecoderFlags,
    #[command(flatten)]
    target: TargetFlags,
}

pub(super) fn run(arguments: &Arguments, context: &Context) -> Result<()> {
    let Arguments { on, clock, ebn0, format, decoder, target } = arguments;
    interrupt::watch_if_usb([on], context);
    let enquiry = Enquiry { clock_mhz: *clock, ebn0: *ebn0, in_words: *format == Format::Table };
    let facts = enquiry.facts(on, &decoder.0, &target.settings(), context)?;
    let line = |(_, title, value): &Fact| {
        format!("{title:<31} {}\n", value.as_str().map_or(value.to_string(), String::from))
    };
    let entry = |(key, _, value): &Fact| ((*key).to_owned(), value.clone());
    print(&match format {
        Format::Table => facts.iter().map(line).collect(),
        Format::Json => system::json(&facts.iter().map(entry).collect::<Map<String, Value>>()),
    })
}
