//! The Verilog of a user's core, with the adapter around it if it needs one.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::adapter::keys::{OutputForm, STREAM_PORTS};
use super::adapter::{Top, Wiring, adapt, unread_outputs};
use super::manifest::Manifest;
use codes::{Code, Output, OutputKind};
use decoders::interface::Parameters;
use system::error::Result;
use system::{Context, short_digest};
use verilog::vhdl::Entity;
use verilog::{Direction, Elaboration, FileSet, Port, as_overrides};

const RELAXED: &str =
    "that reset is synchronous and in_ready_o follows no input, as the core is relaxed";

#[derive(Debug)]
pub(super) struct Hardware {
    pub files: Arc<FileSet>,
    pub top: Top,
    /// Of all that the user decides about the hardware, but not of where the files lie. Run files
    /// and boards store it, so none of our own Verilog goes into it.
    pub hash: u64,
    pub adapter: Option<Adapter>,
}

impl Hardware {
    /// Only an encoder may have no `code`.
    pub fn new(manifest: &Manifest, code: Option<&Code>, context: &Context) -> Result<Self> {
        let (mut files, parameters) = manifest.design()?;
        let name = &manifest.top;
        let sources = [files.fingerprint().to_string(), name.clone(), as_overrides(&parameters)];
        let settings = manifest.adapter_settings();
        let hash = short_digest(sources.iter().chain(&settings).map(String::as_bytes));
        let adapted = |mut files: FileSet, top: Top, Wiring { text, .. }, core_registers| {
            files.push_unit(&format!("manifest/{}.sv", top.name), text);
            Self { files: Arc::new(files), top, hash, adapter: Some(Adapter { core_registers }) }
        };
        if manifest.is_vhdl() {
            let entity = Entity::read(&files, name, &parameters, context)?;
            let (top, wiring) = adapt(manifest, code, &parameters, &entity.ports())?;
            return Ok(adapted(entity.stand_in(&wiring.clocks)?, top, wiring, BTreeSet::new()));
        }

        let elaboration = Elaboration::of(&mut files, name, &parameters, context);
        let table = manifest.port_table();
        let named = || table.values().flat_map(|names| names.list());
        files.keep_outputs(|port| {
            named().any(|it| it.split(['!', '~', '[']).any(|it| it.trim() == port))
        });
        match code.filter(|it| !manifest.needs_adapter() && it.inverted_positions().is_empty()) {
            Some(code) => {
                // Here the elaboration only gives warnings. A model or a board needs no Verilator, and
                // a simulation reports the same error when it is built.
                let ports = elaboration.map(|found| found.ports).unwrap_or_default();
                let top = own_top(manifest, code, parameters, ports);
                Ok(Self { files: Arc::new(files), top, hash, adapter: None })
            }
            None => {
                let Elaboration { ports, registers, .. } = elaboration?;
                let (top, wiring) = adapt(manifest, code, &parameters, &ports)?;
                Ok(adapted(files, top, wiring, registers))
            }
        }
    }
}

/// For a core that has the eight stream ports itself.
fn own_top(manifest: &Manifest, code: &Code, parameters: Parameters, ports: Vec<Port>) -> Top {
    let gives_message = manifest.output == Some(OutputForm::Message);
    let kind = if gives_message { OutputKind::Message } else { OutputKind::Codeword };
    let relaxed = manifest.is_relaxed().then(|| RELAXED.to_owned());
    let outputs = ports.into_iter().filter(|port| port.direction == Direction::Output);
    let mut unread = Vec::from_iter(outputs.map(|port| port.name));
    unread.retain(|name| STREAM_PORTS.iter().all(|(_, port)| port != name));
    Top {
        name: manifest.top.clone(),
        parameters,
        code: code.clone(),
        output: Output { kind, has_failure_flag: false },
        beats: [1, 1],
        takes_beats: false,
        summary: None,
        may_take_frames_back_to_back: false,
        not_checked: relaxed.into_iter().chain(unread_outputs(&unread)).collect(),
        idle_ports: Vec::new(),
    }
}

/// What a report needs in order to tell a user's core from the adapter around it.
#[derive(Debug)]
pub struct Adapter {
    /// The names of the registers in the user's modules.
    pub core_registers: BTreeSet<String>,
}

impl Adapter {
    /// The name of the user's core in the top module.
    pub const CORE_INSTANCE: &str = "u_core";
    /// A word leaves the adapter this many cycles after the core has finished giving it.
    pub const ADDED_LATENCY: u64 = 1;
}
