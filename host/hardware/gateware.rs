//! The Verilog of a design: a core alone, or inside the firmware with the parameters that suit it.

use std::path::Path;

use crate::parallelism::Parallelism;
use codes::{BitMatrix, Bits, Code, OutputKind};
use decoders::interface::{Core, Parameters, TimingBounds};
use system::error::{Result, refuse};
use verilog::{FIRMWARE, FileSet, RTL, as_constant, as_instance, as_overrides};

/// The module that the engine holds unless it is told of another.
const DEFAULT_CORE: &str = "reedbed_decoder";
/// The engine can keep track of no more frames in its cores than this. More would only wait.
const MOST_IN_FLIGHT: u64 = 1020;
/// The on-chip channel counts a frame's groups of positions in seven bits.
const LONGEST_FRAME: usize = 8192;
/// A generator is cut into constants of this size. Tools limit both the length of one and the number in a macro.
const CONSTANT_BITS: usize = 1024;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Link {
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
pub struct Design {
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
        as_instance(&self.core.top, &self.core.parameters)
    }

    /// Names the Verilog of an image, whichever board and parameters it is for.
    pub fn build_hash(&self) -> u64 {
        self.with_firmware().fingerprint()
    }

    fn with_firmware(&self) -> FileSet {
        self.files.clone().with_modules(&[Link::Uart.top(), Link::Usb.top()], &[DEFAULT_CORE])
    }

    /// Refuses a core in VHDL, for `what` cannot be had of one.
    pub fn require_verilog(&self, what: &str) -> Result<()> {
        if self.files.vhdl.is_some() {
            refuse!(
                "{what} needs Verilog, and {} is VHDL. That works with --on sim, in regress, fer, \
                 decode and replay",
                self.core.name
            );
        }
        Ok(())
    }

    /// Refuses a core that no image could hold.
    pub fn check_for_board(&self) -> Result<()> {
        self.require_verilog("A board's image")?;
        let code = &self.core.code;
        if code.n() > LONGEST_FRAME {
            refuse!(
                "a board takes frames of at most {LONGEST_FRAME} bits, and those of {code} have {}. \
                 Use --on sim",
                code.n()
            );
        }
        self.core.check_buildable()
    }

    /// Both firmware tops around the core. `extra` are more parameters of `reedbed_engine`.
    pub fn firmware(
        &self,
        bounds: TimingBounds,
        Parallelism { cores, lanes }: Parallelism,
        extra: &[(&str, u64)],
    ) -> FileSet {
        let Core { code, quant, output, description, .. } = &self.core;
        let code = &code.linear();
        let name = if code.is_matrix() { "" } else { code.name() };
        let text = format!("{name} {description}");
        let mut parameters = code_parameters(code, lanes > 0);
        let text_bits = text.bytes().flat_map(|byte| (0..8).map(move |bit| byte >> bit & 1 == 1));
        parameters.push(("TEXT".into(), as_constant(text_bits)));
        parameters.extend(numbers(&[
            ("TEXT_BYTES", text.len() as u64),
            ("W", quant.width().into()),
            ("FRACTION_BITS", quant.fraction().into()),
            ("MESSAGE_OUTPUT", (output.kind == OutputKind::Message).into()),
            ("FAILURE_FLAG", output.has_failure_flag.into()),
            ("SLOWEST", bounds.worst_cycles.max(bounds.worst_latency / bounds.in_flight)),
            ("TAKES_BEATS", self.core.takes_beats.into()),
            ("CORES", cores),
            ("IN_FLIGHT", (cores * bounds.in_flight).min(MOST_IN_FLIGHT)),
            ("CHANNEL_LANES", lanes),
        ]));
        parameters.extend(numbers(extra));
        parameters.push(("BUILD_HASH".into(), format!("64'h{:016x}", self.build_hash())));
        let mut of_core = self.core.parameters.clone();
        if self.core.takes_beats {
            let from_link = [("LINK_LANES", "LANES"), ("WORD_BEATS", "WORD_BEATS")];
            of_core.extend(from_link.map(|(name, value)| (name.into(), value.into())));
        }
        let macros = format!(
            "`define REEDBED_CORE {}\n`define REEDBED_PARAMETERS {}\n",
            as_instance(&self.core.top, &of_core),
            as_overrides(&parameters)
        );

        let mut files = self.with_firmware();
        files.push_leading_unit("parameters.sv", macros);
        files
    }
}

/// The parameters of `reedbed_engine` that give its channel the code, and let the host check it.
fn code_parameters(code: &Code, has_channel: bool) -> Parameters {
    let (n, k, order) = (code.n(), code.k(), code.reed_muller().map_or(0, |code| code.r()));
    let mut parameters = numbers(&[("N", n as u64), ("K", k as u64), ("R", order.into())]);
    if has_channel && order == 0 {
        let generator = code.generator();
        let matrix = match code.is_long() {
            true => BitMatrix::from_fn(k, n - k, |row, check| generator.row(row).bit(k + check)),
            false => generator.transposed(),
        };
        let bits = Vec::from_iter(matrix.iter().flat_map(Bits::iter));
        let parts =
            Vec::from_iter(bits.chunks(CONSTANT_BITS).rev().map(|it| as_constant(it.to_vec())));
        parameters.push(("GENERATOR".into(), format!("{{ \\\n{}}}", parts.join(", \\\n"))));
    }
    parameters.push(("CODE_HASH".into(), format!("64'h{:016x}", code.hash())));
    parameters
}

fn numbers(values: &[(&str, u64)]) -> Parameters {
    values.iter().map(|&(name, value)| (name.to_owned(), value.to_string())).collect()
}

/// All of our Verilog, with a file list for each of the cores `tops` and for the firmware.
pub fn everything(tops: &[String]) -> FileSet {
    let list = |tops: &[&str]| FileSet::default().with_modules(tops, &[]).list();
    let mut all = FileSet::default().with_folder(&RTL).with_folder(&FIRMWARE);
    all.insert("files.f", list(&[DEFAULT_CORE]));
    all.insert("firmware.f", list(&[Link::Uart.top(), Link::Usb.top()]));
    all.insert("reedbed_axis.f", list(&["reedbed_axis"]));
    for top in tops.iter().filter(|&top| top != DEFAULT_CORE) {
        all.insert(&format!("{top}.f"), list(&[top]));
    }
    all.insert("reedbed.core", include_str!("../../reedbed.core"));
    add_licences(&mut all);
    all
}

pub fn add_licences(files: &mut FileSet) {
    files.insert("LICENSE-MIT", include_str!("../../LICENSE-MIT"));
    files.insert("LICENSE-APACHE", include_str!("../../LICENSE-APACHE"));
}
