//! The Verilog of a user's core, with the adapter around it if it needs one.

use std::sync::Arc;

use super::adapter::keys::{OutputForm, STREAM_PORTS};
use super::adapter::{adapt, unread_outputs};
use super::manifest::Manifest;
use codes::{Code, Output, OutputKind};
use decoders::interface::{Adapter, Parameters};
use system::error::Result;
use system::{Context, short_digest};
use verilog::{Direction, Elaboration, FileSet, as_overrides};

const RELAXED: &str =
    "that reset is synchronous and in_ready_o follows no input, as the core is relaxed";

#[derive(Debug)]
pub(super) struct Hardware {
    pub files: Arc<FileSet>,
    /// The module with the eight stream ports, and its parameters.
    pub top: String,
    pub parameters: Parameters,
    pub output: Output,
    /// Of all that the user decides about the hardware, but not of where the files lie. Run files
    /// and boards store it, so none of our own Verilog goes into it.
    pub hash: u64,
    pub adapter: Option<Adapter>,
    /// How the adapter drives the core, in a phrase.
    pub summary: Option<String>,
    /// Whether it gets one frame at a time only because nothing says that it can take more.
    pub may_take_frames_back_to_back: bool,
    pub not_checked: Vec<String>,
}

impl Hardware {
    pub fn new(manifest: &Manifest, code: &Code, context: &Context) -> Result<Self> {
        let (mut files, parameters) = manifest.verilog()?;
        let top = manifest.top.clone();
        let sources = [files.fingerprint().to_string(), top.clone(), as_overrides(&parameters)];
        let settings = manifest.adapter_settings();
        let hash = short_digest(sources.iter().chain(&settings).map(String::as_bytes));

        let elaboration = Elaboration::of(&mut files, &top, &parameters, context);
        let table = manifest.port_table();
        let named = || table.values().flat_map(|names| names.list());
        files.keep_outputs(|port| {
            named().any(|it| it.split(['!', '~', '[']).any(|it| it.trim() == port))
        });
        if !manifest.needs_adapter() {
            // Here the elaboration only gives warnings. A model or a board needs no Verilator, and
            // a simulation reports the same error when it is built.
            let kind = match manifest.output {
                Some(OutputForm::Message) => OutputKind::Message,
                _ => OutputKind::Codeword,
            };
            let relaxed = manifest.is_relaxed().then(|| RELAXED.to_owned());
            let ports = elaboration.map(|found| found.ports).unwrap_or_default();
            let is_read = |name: &str| STREAM_PORTS.iter().any(|&(_, port)| port == name);
            let outputs = ports.iter().filter(|port| port.direction == Direction::Output);
            let unread = outputs.map(|port| port.name.clone()).filter(|name| !is_read(name));
            let unread = unread_outputs(&Vec::from_iter(unread));
            return Ok(Self {
                files: Arc::new(files),
                top,
                parameters,
                output: Output { kind, has_failure_flag: false },
                hash,
                adapter: None,
                summary: None,
                may_take_frames_back_to_back: false,
                not_checked: relaxed.into_iter().chain(unread).collect(),
            });
        }
        let Elaboration { ports, registers, .. } = elaboration?;
        let adapted = adapt(manifest, code, &parameters, &ports)?;
        files.push_unit(&format!("manifest/{}.sv", adapted.top), adapted.verilog);
        Ok(Self {
            files: Arc::new(files),
            top: adapted.top,
            parameters: Parameters::new(),
            output: adapted.output,
            hash,
            adapter: Some(Adapter { core_registers: registers }),
            summary: Some(adapted.summary),
            may_take_frames_back_to_back: adapted.may_take_frames_back_to_back,
            not_checked: adapted.not_checked,
        })
    }
}
