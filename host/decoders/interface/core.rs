//! What the harness needs to know of a core: anything with the eight stream ports.

use std::sync::Arc;

use super::ExactTiming;
use codes::{Code, Output, Quant};
use system::error::{Result, refuse};
use verilog::{FileSet, vhdl};

/// Names and Verilog constants.
pub type Parameters = Vec<(String, String)>;

#[derive(Clone)]
pub struct Core {
    /// For messages, with the code.
    pub name: String,
    /// Tells it from the other configurations in a test report.
    pub test_name: String,
    pub code: Code,
    pub quant: Quant,
    pub output: Output,
    pub top: String,
    pub parameters: Parameters,
    /// `None` for a core of rtl/, which `--rtl` may replace.
    pub own_files: Option<Arc<FileSet>>,
    /// Whether it has the parameters `LINK_LANES` and `WORD_BEATS`, with which its ports carry a board's
    /// beats in place of whole frames.
    pub takes_beats: bool,
    /// Stages whose LLRs show on `soft_valid_o` and `soft_llr_o`. With 0 it has no such ports.
    pub soft_taps: usize,
    /// The timing that it must keep. Without one, its timing is measured.
    pub exact_timing: Option<Arc<dyn ExactTiming>>,
    /// Whether its reset may be asynchronous, and `in_ready_o` may follow its inputs.
    pub relaxed: bool,
    /// The `key=value` words by which a board says that it holds the core.
    pub description: String,
    pub estimates: Estimates,
}

/// What is guessed or said about a core, none of which is needed to drive its ports.
#[derive(Clone, Default)]
pub struct Estimates {
    /// Its parts, for the table of areas. The first match wins, so a part that contains others
    /// comes after them, unless it should count them as its own.
    pub blocks: &'static [Block],
    /// A rough size: the values that it works on side by side. 0 if that is not known.
    pub lanes: u64,
    /// Why it is too large to simulate or synthesise, if it is.
    pub too_large: Option<String>,
    pub size: Size,
    /// The clock rate that it usually reaches over a board's default, if that is far from 1.
    pub clock_ratio: Option<f64>,
    /// A sentence that says what would raise its clock rate.
    pub to_speed_up: &'static str,
    /// Whether it gives a codeword even when it fails.
    pub gives_codewords: bool,
    /// If its top only picks one of several modules: that module, with its parameters.
    pub picked_module: Option<(&'static str, Parameters)>,
    /// For `info`.
    pub facts: Vec<Fact>,
}

impl Core {
    /// The bits of `out_word_o`.
    pub fn word_bits(&self) -> usize {
        self.output.bits(&self.code)
    }

    /// What simulates it, if it is written in VHDL.
    pub fn vhdl(&self) -> Option<&Arc<vhdl::Bench>> {
        self.own_files.as_ref()?.vhdl.as_ref()
    }

    pub fn check_buildable(&self) -> Result<()> {
        match &self.estimates.too_large {
            Some(advice) => refuse!("{} is too large to build: {advice}", self.name),
            None => Ok(()),
        }
    }
}

/// A rough guess at a core's four-input LUTs, for use before synthesis. 0 if there is none.
#[derive(Clone, Debug, Default)]
pub struct Size {
    pub luts: u64,
    /// Flags that would make it smaller, with the guess for each. Those that change least come first.
    pub smaller: Vec<(String, u64)>,
}

impl Size {
    /// Of a core that grows with the `value` of a `flag`, and could take a lower power of two.
    pub(crate) fn by_flag(flag: &str, value: u32, luts: impl Fn(u32) -> u64) -> Self {
        let lower = (0..value.next_power_of_two().ilog2()).rev().map(|power| 1 << power);
        let smaller = lower.map(|value| (format!("{flag} {value}"), luts(value)));
        Self { luts: luts(value), smaller: smaller.collect() }
    }
}

/// A part of a design that is synthesised, and counted, on its own.
#[derive(Debug)]
pub struct Block {
    pub title: &'static str,
    /// Yosys patterns for the names of its modules, with spaces between.
    pub modules: &'static str,
    /// The instances that lead into it, each with its dot.
    pub instances: &'static [&'static str],
    /// Whether its additions and comparisons are too short to repay an FPGA's carry chain.
    pub short_adders: bool,
}

impl Block {
    /// What gives a user's core the eight stream ports. It is not counted as part of the core.
    pub const ADAPTER: Self = Self::new("Adapter", "*reedbed_adapter", &["u_adapter."]);

    pub const fn new(
        title: &'static str,
        modules: &'static str,
        instances: &'static [&'static str],
    ) -> Self {
        Self { title, modules, instances, short_adders: false }
    }

    pub(crate) const fn with_short_adders(self) -> Self {
        Self { short_adders: true, ..self }
    }
}

/// A JSON key, a title and a value.
pub type Fact = (&'static str, &'static str, serde_json::Value);
