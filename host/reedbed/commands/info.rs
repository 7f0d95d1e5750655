//! `reedbed info`: what can be said of a decoder, its code and its core.
//!
//! A fact with no key is only for the table, and one with no title is only for JSON.

use serde_json::{Map, json};

use super::decoder_flags::DecoderFlags;
use super::flags::{EBN0, Format, TARGETS, TargetFlags, decibels, positive};
use crate::report;
use decoders::interface::{AnyDecoder, Config, Fact};
use hardware::backend::{self, Target};
use hardware::gateware::Design;
use hardware::link::Identity;
use hardware::sim::{self, Timing};
use signoff::user_core::{Adapter, UserCore};
use signoff::{choice, workers};
use system::Context;
use system::error::{ErrorKind, Result};

#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  reedbed info --code 7,2 --pus 4 --clock 555\n  reedbed info --on uart:/dev/ttyUSB0"
)]
pub(crate) struct Info {
    #[arg(long, help = TARGETS, value_name = "TARGET", default_value = "model")]
    on: Target,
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
    target_flags: TargetFlags,
}

impl Info {
    pub fn run(&self, context: &Context) -> Result<String> {
        let facts = self.facts(context)?.into_iter();
        let line = |(_, title, value): Fact| {
            format!("{title:<31} {}\n", value.as_str().map_or(value.to_string(), String::from))
        };
        let entry = |(key, _, value): Fact| (!key.is_empty()).then(|| (key.to_owned(), value));
        Ok(match self.format {
            Format::Table => facts.filter(|(_, title, _)| !title.is_empty()).map(line).collect(),
            Format::Json => system::json(&Map::from_iter(facts.filter_map(entry))),
        })
    }

    fn facts(&self, context: &Context) -> Result<Vec<Fact>> {
        let (target, config) = (&self.on, &self.decoder.0);
        let targets = &self.target_flags.targets(std::slice::from_ref(target));
        let (decoder, board) = match target {
            Target::Model | Target::Sim => (workers::resolve(&targets.on, config, context)?, None),
            Target::SimulatedBoard(_) => {
                let (decoder, mut workers) = workers::open(config, targets, context)?;
                (decoder, workers[0].device.session().map(|session| session.identity().clone()))
            }
            Target::Uart { .. } | Target::Usb { .. } => {
                let board = backend::connect(target, targets, context)?.identity().clone();
                match choice::on_board(&board.contents, config, context) {
                    Ok(decoder) => (decoder, Some(board)),
                    // Without its manifest, a user's core is known only by what the board says.
                    Err(error)
                        if *config == Config::default() && error.kind() == ErrorKind::Input =>
                    {
                        context.note(format!("For more: {error}"));
                        return said_by(&board);
                    }
                    Err(error) => return Err(error.at(target)),
                }
            }
        };

        let code = decoder.code();
        let distance = code.distance_bound();
        let mut facts = vec![
            ("code", "Code", json!(code.to_string())),
            ("label", "Decoder", json!(decoder.label())),
            ("n", "Length n", json!(code.n())),
            ("k", "Message bits k", json!(code.k())),
        ];
        let is_binary = code.symbol_bits() == 1;
        facts.extend(
            (!is_binary).then(|| ("symbol_bits", "Bits in a symbol", json!(code.symbol_bits()))),
        );
        if let punctured @ 1.. = code.punctured().len() {
            facts.push(("punctured_columns", "Punctured columns", json!(punctured)));
        }
        if let inverted @ [_, ..] = &code.inverted_positions()[..] {
            facts.push(("inverted", "Inverted positions", json!(inverted)));
        }
        let title = if is_binary { "Minimum distance" } else { "Minimum distance, symbols" };
        facts.push(("", title, json!(distance.to_string())));
        facts.extend(code.distance().map(|exact| ("distance", "", json!(exact))));
        facts.push(("distance_bound", "", json!(distance.at_least)));
        facts.push(("distance_source", "", json!(distance.source.name())));
        facts.extend(code.construction().map(|text| ("construction", "Construction", json!(text))));
        let typical = decoder.typical_frames(self.ebn0);
        facts.extend(typical.gain.map(|gain| ("default_gain", "Default gain", json!(gain))));
        if let Some(core) = decoder.core() {
            let design = Design::new(core, None)?;
            let own_clock = board.as_ref().map(|board| f64::from(board.clock_hz) / 1e6);
            let clock_mhz = self.clock.or(own_clock).unwrap_or(100.0);
            facts.extend(self.core_facts(&decoder, &design, clock_mhz, context)?);
            if let Some(board) = board {
                let is_ours = json!(board.build_hash == design.build_hash());
                facts.push(("cores", "Cores in the image", json!(board.cores)));
                facts.push((
                    "on_chip_channel",
                    "Makes its frames on the chip",
                    json!(board.has_channel),
                ));
                facts.push(build_hash(&board));
                facts.push(("built_from_this_version", "Built from this host's Verilog", is_ours));
            }
        } else {
            let names = decoders::with_verilog(&code);
            let names = if names.is_empty() { "none".into() } else { names.join(", ") };
            facts.push(("decoders_with_verilog", "Decoders with Verilog", json!(names)));
        }
        Ok(facts)
    }

    fn core_facts(
        &self,
        decoder: &AnyDecoder,
        design: &Design,
        clock_mhz: f64,
        context: &Context,
    ) -> Result<Vec<Fact>> {
        let source = decoder.typical_frames(self.ebn0);
        let core_speed = sim::core_speed(decoder, &source, design, context)?;
        let (timing, rate) = (Timing::from(core_speed), clock_mhz * 1e6 / core_speed.mean_cycles);
        let legend = if core_speed.bounds.is_fixed() { "" } else { " (best / mean / worst)" };
        let [cycles, latency] = report::timing(&timing).map(|figures| figures + legend);
        let mut facts = design.core.estimates.facts.clone();
        facts.extend([
            ("", "Cycles per frame", json!(cycles)),
            ("", "Latency, cycles", json!(latency)),
            ("cycles_per_frame", "", json!(timing.cycles_per_frame)),
            ("cycles_per_frame_best", "", json!(timing.cycles_per_frame_best)),
            ("cycles_per_frame_mean", "", json!(timing.cycles_per_frame_mean)),
            ("latency_cycles", "", json!(timing.latency_cycles)),
            ("latency_cycles_best", "", json!(timing.latency_cycles_best)),
            ("latency_cycles_mean", "", json!(timing.latency_cycles_mean)),
        ]);
        if UserCore::of(decoder).and_then(UserCore::adapter).is_some() {
            let added = json!(Adapter::ADDED_LATENCY);
            facts.push(("adapter_latency_cycles", "Of which in the adapter", added));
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
}

fn said_by(board: &Identity) -> Result<Vec<Fact>> {
    Ok(vec![
        ("code", "Code", json!(board.contents.code.to_string())),
        ("description", "The board's description", json!(board.contents.config()?.to_words())),
        ("clock_mhz", "Clock, MHz", json!(f64::from(board.clock_hz) / 1e6)),
        build_hash(board),
    ])
}

fn build_hash(board: &Identity) -> Fact {
    ("build_hash", "Build hash", json!(format!("{:016x}", board.build_hash)))
}
