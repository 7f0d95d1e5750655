//! `reedbed info`

use serde_json::{Map, Value, json};

use super::{Format, TARGETS, positive, print};
use crate::design::{Options, Pipeline};
use crate::error::Result;
use crate::report;
use crate::target::{self, Place, Settings};
use crate::verilog::{Sources, core_parameters};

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
    #[arg(long, default_value = "table")]
    format: Format,
    #[command(flatten)]
    decoder: Options,
    #[command(flatten)]
    settings: Settings,
}

pub(super) fn run(arguments: &Arguments) -> Result<()> {
    let (decoder, identity) = if matches!(arguments.on, Place::Model | Place::Sim) {
        (arguments.decoder.resolve(Pipeline::Shallow)?, None)
    } else {
        let (decoder, mut workers) = target::open(
            std::slice::from_ref(&arguments.on),
            &arguments.decoder,
            &arguments.settings,
        )?;
        (decoder, workers[0].target.session().map(|session| session.identity().clone()))
    };
    let code = decoder.code();
    let mut facts = vec![
        ("code", "Code", json!(decoder.code_name())),
        ("label", "Decoder", json!(decoder.label())),
        ("n", "Length n", json!(code.n())),
        ("k", "Message bits k", json!(code.k())),
    ];
    if decoder.code_name() == code.to_string() {
        facts.push(("distance", "Minimum distance", json!(code.distance())));
    }
    if let Ok(hardware) = decoder.hardware() {
        let clock_mhz = arguments
            .clock
            .or(identity.as_ref().map(|board| f64::from(board.clock_hz) / 1e6))
            .unwrap_or(100.0);
        let rate = clock_mhz * 1e6 / hardware.cycles_per_frame() as f64;
        let parameters: Vec<String> = core_parameters(hardware)
            .iter()
            .map(|(name, value)| format!("{name}={value}"))
            .collect();
        facts.extend([
            ("pus", "Processing units P", json!(hardware.pus)),
            ("units", "Units in each iteration", json!(hardware.units().collect::<Vec<_>>())),
            ("cycles_per_frame", "Cycles per frame", json!(hardware.cycles_per_frame())),
            ("latency_cycles", "Latency, cycles", json!(hardware.latency())),
            ("clock_mhz", "At a clock of, MHz", json!(clock_mhz)),
            ("frames_per_second", "Throughput, frames/s", json!(rate.round() as u64)),
            (
                "coded_mbit_per_second",
                "Throughput, coded Mbit/s",
                json!((rate * code.n() as f64 / 1e4).round() / 100.0),
            ),
            ("parameters", "Verilog parameters", json!(parameters.join(" "))),
        ]);
    }
    if let Some(identity) = identity {
        let ours = Sources::core(None)?.with_firmware().build_hash();
        facts.push(("build_hash", "Build hash", json!(format!("{:016x}", identity.build_hash))));
        facts.push((
            "built_from_this_version",
            "Built from this host's Verilog",
            json!(identity.build_hash == ours),
        ));
    }

    let line = |(_, title, value): &(&str, &str, Value)| {
        format!("{title:<31} {}\n", value.as_str().map_or(value.to_string(), String::from))
    };
    print(&match arguments.format {
        Format::Table => facts.iter().map(line).collect(),
        Format::Json => report::json(
            &facts
                .into_iter()
                .map(|(key, _, value)| (key.to_owned(), value))
                .collect::<Map<_, _>>(),
        ),
    })
}
