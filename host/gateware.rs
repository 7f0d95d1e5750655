//! The Verilog of a design: a core alone, or inside the firmware with the parameters that suit it.

use std::path::Path;

use crate::error::{Result, refuse};
use crate::interface::{Core, Description, Parameters, TimingBounds};
use crate::verilog::{FIRMWARE, FileSet, RTL, as_overrides};

/// The module that the engine holds unless it is told of another.
const DEFAULT_CORE: &str = "reedbed_decoder";
/// The engine can keep track of no more frames in a core than this. More would only wait.
const MOST_IN_FLIGHT: u64 = 1020;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Link {
    Uart,
    Usb,
}

impl Link {
    pub fn top(self) -> &'static str {
        match self {
            Self::Uart => "reedbed_uart_top",
            Self::Usb => "reedbed_usb_top",
        }
    }
}

/// A core, with its files.
#[derive(Clone)]
pub(crate) struct Design {
    pub core: Core,
    pub files: FileSet,
}

impl Design {
    /// `rtl` stands in for the built-in rtl/.
    pub fn new(core: Core, rtl: Option<&Path>) -> Result<Self> {
        let files = match (&core.own_files, rtl) {
            (Some(_), Some(_)) => {
                refuse!("--rtl is for reedbed's own cores: leave it out with --core")
            }
            (Some(files), None) => FileSet::clone(files),
            (None, Some(folder)) => FileSet::from_rtl_folder(folder, &core.top)?,
            (None, None) => FileSet::default(),
        };
        Ok(Self { files: files.with_modules(&[&core.top], &[]), core })
    }

    /// The core as it stands before an instance's name.
    pub fn module(&self) -> String {
        match &self.core.parameters[..] {
            [] => self.core.top.clone(),
            parameters => format!("{} #({})", self.core.top, as_overrides(parameters)),
        }
    }

    /// Names the Verilog of an image, whichever board and parameters it is for.
    pub fn build_hash(&self) -> u64 {
        self.with_firmware().fingerprint()
    }

    fn with_firmware(&self) -> FileSet {
        self.files.clone().with_modules(&[Link::Uart.top(), Link::Usb.top()], &[DEFAULT_CORE])
    }

    /// Both firmware tops around the core. `extra` are more parameters of `reedbed_engine`.
    pub fn firmware(
        &self,
        bounds: TimingBounds,
        channel_cycles: u64,
        extra: &[(&str, u64)],
    ) -> FileSet {
        let (reed_muller, quant) = (self.core.code.reed_muller(), self.core.quant);
        let number = |&(name, value): &(&str, u64)| (name.to_owned(), value.to_string());
        let mut macros = String::new();
        let mut parameters: Parameters = match &self.core.description {
            Description::Parameters => self.core.parameters.clone(),
            Description::Text(text) => {
                macros = format!("`define REEDBED_CORE {}\n", self.module());
                let slowest = bounds.worst_cycles.max(bounds.worst_latency / bounds.in_flight);
                let sizes = [
                    ("M", reed_muller.map_or(0, |code| code.m().into())),
                    ("R", reed_muller.map_or(0, |code| code.r().into())),
                    ("W", quant.width().into()),
                    ("SLOWEST", slowest),
                ];
                let text = format!("768'h{}", hex::encode(text.bytes().rev().collect::<Vec<_>>()));
                sizes.iter().map(number).chain([("DESCRIPTION".into(), text)]).collect()
            }
        };
        let rest = [
            ("FRACTION_BITS", quant.fraction().into()),
            ("PERIOD", channel_cycles),
            ("IN_FLIGHT", bounds.in_flight.min(MOST_IN_FLIGHT)),
        ];
        parameters.extend(rest.iter().chain(extra).map(number));
        parameters.push(("BUILD_HASH".into(), format!("64'h{:016x}", self.build_hash())));
        macros += &format!("`define REEDBED_PARAMETERS {}\n", as_overrides(&parameters));

        let mut files = self.with_firmware();
        files.push_leading_unit("parameters.sv", macros);
        files
    }
}

/// The cycles a frame of the slowest on-chip channel that never keeps this core waiting.
pub(crate) fn channel_cycles(bounds: TimingBounds) -> u64 {
    1 << bounds.best_cycles.ilog2()
}

/// All of our Verilog, with a file list for each of the cores `tops` and for the firmware.
pub(crate) fn everything(tops: &[String]) -> FileSet {
    let list = |tops: &[&str]| FileSet::default().with_modules(tops, &[]).list();
    let mut all = FileSet::default().with_folder(&RTL).with_folder(&FIRMWARE);
    all.insert("files.f", list(&[DEFAULT_CORE]));
    all.insert("firmware.f", list(&[Link::Uart.top(), Link::Usb.top()]));
    all.insert("reedbed_axis.f", list(&["reedbed_axis"]));
    for top in tops.iter().filter(|&top| top != DEFAULT_CORE) {
        all.insert(&format!("{top}.f"), list(&[top]));
    }
    all.insert("reedbed.core", include_str!("../reedbed.core"));
    all.insert("LICENSE-MIT", include_str!("../LICENSE-MIT"));
    all.insert("LICENSE-APACHE", include_str!("../LICENSE-APACHE"));
    all
}
