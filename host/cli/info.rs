//! `reedbed info`

use serde_json::{Map, Value, json};

use super::decoder_flags::DecoderFlags;
use super::flags::{EBN0, Format, TARGETS, TargetFlags, decibels, positive};
use super::interrupt;
use super::output::{note, print};
use crate::backend::{self, Place};
use crate::error::{ErrorKind, Result};
use crate::gateware::Design;
use crate::interface::{Adapter, AnyDecoder, Config, Fact};
use crate::link::Identity;
use crate::sim::{self, Timing};
use crate::system::{self, Context};
use crate::workers;
use crate::{decoders, report};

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
    let (place, config, settings) =
        (&arguments.on, &arguments.decoder.0, arguments.target.settings());
    interrupt::watch_if_usb([place], context);
    let (decoder, board) = match place {
        Place::Model | Place::Sim => {
            (workers::resolve(std::slice::from_ref(place), config, context)?, None)
        }
        Place::SimulatedBoard(_) => {
            let (decoder, mut workers) =
                workers::open(std::slice::from_ref(place), config, &settings, context)?;
            (decoder, workers[0].target.session().map(|session| session.identity().clone()))
        }
        Place::Uart { .. } | Place::Usb { .. } => {
            let board = backend::connect(place, &settings, context)?.identity().clone();
            match decoders::on_board(&board.contents, config, context) {
                Ok(decoder) => (decoder, Some(board)),
                // Without its manifest, a user's core is known only by what the board says.
                Err(error) if *config == Config::default() && error.kind() == ErrorKind::Input => {
                    note!("For more: {error}");
                    return show(arguments.format, &said_by(&board)?);
                }
                Err(error) => return Err(error.at(place)),
            }
        }
    };

    let code = decoder.code();
    let mut facts = vec![
        ("code", "Code", json!(code.to_string())),
        ("label", "Decoder", json!(decoder.label())),
        ("n", "Length n", json!(code.n())),
        ("k", "Message bits k", json!(code.k())),
    ];
    let distance = code.distance_bound();
    if arguments.format == Format::Table {
        facts.push(("", "Minimum distance", json!(distance.to_string())));
    } else {
        facts.extend(code.distance().map(|exact| ("distance", "", json!(exact))));
        facts.push(("distance_bound", "", json!(distance.at_least)));
        facts.push(("distance_source", "", json!(distance.source.name())));
    }
    facts.extend(code.construction().map(|text| ("construction", "Construction", json!(text))));
    let typical = decoder.typical_frames(arguments.ebn0);
    facts.extend(typical.gain.map(|gain| ("default_gain", "Default gain", json!(gain))));
    if let Some(core) = decoder.core() {
        let design = Design::new(core, None)?;
        let own_clock = board.as_ref().map(|board| f64::from(board.clock_hz) / 1e6);
        let clock_mhz = arguments.clock.or(own_clock).unwrap_or(100.0);
        facts.extend(core_facts(&decoder, &design, clock_mhz, arguments, context)?);
        if let Some(board) = board {
            let is_ours = json!(board.build_hash == design.build_hash());
            facts.extend([
                build_hash(&board),
                ("built_from_this_version", "Built from this host's Verilog", is_ours),
            ]);
        }
    } else {
        let names = decoders::with_verilog(&code);
        let names = if names.is_empty() { "none".into() } else { names.join(", ") };
        facts.push(("decoders_with_verilog", "Decoders with Verilog", json!(names)));
    }
    show(arguments.format, &facts)
}

fn core_facts(
    decoder: &AnyDecoder,
    design: &Design,
    clock_mhz: f64,
    arguments: &Arguments,
    context: &Context,
) -> Result<Vec<Fact>> {
    let source = decoder.typical_frames(arguments.ebn0);
    let core_speed = sim::core_speed(decoder, &source, design, context)?;
    let (timing, rate) = (Timing::from(core_speed), clock_mhz * 1e6 / core_speed.mean_cycles);
    let mut facts = design.core.facts.clone();
    if arguments.format == Format::Table {
        let legend = if core_speed.bounds.is_fixed() { "" } else { " (best / mean / worst)" };
        let [cycles, latency] = report::timing(&timing).map(|figures| figures + legend);
        facts.extend([
            ("", "Cycles per frame", json!(cycles)),
            ("", "Latency, cycles", json!(latency)),
        ]);
    } else {
        facts.extend([
            ("cycles_per_frame", "", json!(timing.cycles_per_frame)),
            ("cycles_per_frame_best", "", json!(timing.cycles_per_frame_best)),
            ("cycles_per_frame_mean", "", json!(timing.cycles_per_frame_mean)),
            ("latency_cycles", "", json!(timing.latency_cycles)),
            ("latency_cycles_best", "", json!(timing.latency_cycles_best)),
            ("latency_cycles_mean", "", json!(timing.latency_cycles_mean)),
        ]);
    }
    if decoder.manifest().is_some_and(|manifest| manifest.adapter().is_some()) {
        facts.push((
            "adapter_latency_cycles",
            "Of which in the adapter",
            json!(Adapter::ADDED_LATENCY),
        ));
    }
    if !core_speed.bounds.is_fixed() {
        facts.push(("ebn0_db", "Eb/N0 of those means, dB", json!(source.ebn0_db)));
    }
    let parameters: Vec<_> =
        design.core.parameters.iter().map(|(name, value)| format!("{name}={value}")).collect();
    let coded_mbit = (rate * decoder.code().n() as f64 / 1e4).round() / 100.0;
    facts.extend([
        ("clock_mhz", "At a clock of, MHz", json!(clock_mhz)),
        ("frames_per_second", "Throughput, frames/s", json!(rate.round() as u64)),
        ("coded_mbit_per_second", "Throughput, coded Mbit/s", json!(coded_mbit)),
        ("top", "Verilog top", json!(design.core.top)),
        ("parameters", "Verilog parameters", json!(parameters.join(" "))),
    ]);
    Ok(facts)
}

fn said_by(board: &Identity) -> Result<Vec<Fact>> {
    Ok(vec![
        ("code", "Code", json!(board.contents.code.to_string())),
        (
            "description",
            "The board's description",
            json!(decoders::config_of(&board.contents)?.to_words()),
        ),
        ("clock_mhz", "Clock, MHz", json!(f64::from(board.clock_hz) / 1e6)),
        build_hash(board),
    ])
}

fn build_hash(board: &Identity) -> Fact {
    ("build_hash", "Build hash", json!(format!("{:016x}", board.build_hash)))
}

fn show(format: Format, facts: &[Fact]) -> Result<()> {
    let line = |(_, title, value): &Fact| {
        format!("{title:<31} {}\n", value.as_str().map_or(value.to_string(), String::from))
    };
    let entry = |(key, _, value): &Fact| ((*key).to_owned(), value.clone());
    print(&match format {
        Format::Table => facts.iter().map(line).collect(),
        Format::Json => system::json(&facts.iter().map(entry).collect::<Map<String, Value>>()),
    })
}
