//! The work of `reedbed info`: what can be said of a decoder, its code and its core.

use serde_json::json;

use crate::report;
use decoders::interface::{Adapter, AnyDecoder, Config, Fact};
use hardware::backend::{self, Place, Settings};
use hardware::gateware::Design;
use hardware::link::Identity;
use hardware::sim::{self, Timing};
use signoff::choice;
use signoff::workers;
use system::Context;
use system::error::{ErrorKind, Result};

pub(crate) struct Enquiry {
    /// For the throughput.
    pub clock_mhz: Option<f64>,
    /// For a timing that varies with the noise.
    pub ebn0: Option<f64>,
    /// Whether figures that belong together are joined into one text, for a table.
    pub in_words: bool,
}

impl Enquiry {
    pub fn facts(
        &self,
        place: &Place,
        config: &Config,
        settings: &Settings,
        context: &Context,
    ) -> Result<Vec<Fact>> {
        let (decoder, board) = match place {
            Place::Model | Place::Sim => {
                (workers::resolve(std::slice::from_ref(place), config, context)?, None)
            }
            Place::SimulatedBoard(_) => {
                let (decoder, mut workers) =
                    workers::open(std::slice::from_ref(place), config, settings, context)?;
                (decoder, workers[0].target.session().map(|session| session.identity().clone()))
            }
            Place::Uart { .. } | Place::Usb { .. } => {
                let board = backend::connect(place, settings, context)?.identity().clone();
                match choice::on_board(&board.contents, config, context) {
                    Ok(decoder) => (decoder, Some(board)),
                    // Without its manifest, a user's core is known only by what the board says.
                    Err(error)
                        if *config == Config::default() && error.kind() == ErrorKind::Input =>
                    {
                        context.note(format!("For more: {error}"));
                        return said_by(&board);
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
        if self.in_words {
            facts.push(("", "Minimum distance", json!(distance.to_string())));
        } else {
            facts.extend(code.distance().map(|exact| ("distance", "", json!(exact))));
            facts.push(("distance_bound", "", json!(distance.at_least)));
            facts.push(("distance_source", "", json!(distance.source.name())));
        }
        facts.extend(code.construction().map(|text| ("construction", "Construction", json!(text))));
        let typical = decoder.typical_frames(self.ebn0);
        facts.extend(typical.gain.map(|gain| ("default_gain", "Default gain", json!(gain))));
        if let Some(core) = decoder.core() {
            let design = Design::new(core, None)?;
            let own_clock = board.as_ref().map(|board| f64::from(board.clock_hz) / 1e6);
            let clock_mhz = self.clock_mhz.or(own_clock).unwrap_or(100.0);
            facts.extend(self.core_facts(&decoder, &design, clock_mhz, context)?);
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
        let mut facts = design.core.facts.clone();
        if self.in_words {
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
