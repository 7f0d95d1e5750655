//! An example core with some edits, and a manifest that promises nothing of its own.

use super::{CORE, example, take_bundle};
use crate::support::{Output, Scratch};

pub struct Case {
    pub scratch: Scratch,
    verilog: &'static str,
}

impl Case {
    fn of(folder: &str, verilog: &'static str) -> Self {
        let scratch = example(folder);
        let is_optional =
            |line: &str| ["corrects", "detects"].iter().any(|it| line.starts_with(it));
        let manifest = scratch.read("core.toml");
        let lines = manifest.split_inclusive('\n').filter(|line| !is_optional(line));
        scratch.write("core.toml", lines.collect::<String>());
        Self { scratch, verilog }
    }

    pub fn secded() -> Self {
        Self::of("secded", "secded_decoder.v")
    }

    pub fn hsiao() -> Self {
        Self::of("hsiao", "hsiao_decoder.sv")
    }

    pub fn bch() -> Self {
        Self::of("bch", "bch_decoder.sv")
    }

    pub fn correlator() -> Self {
        Self::of("correlator", "correlator.sv").manifest("model = \"model.c\"", "")
    }

    pub fn flip() -> Self {
        Self::of("flip", "flip_decoder.sv").manifest("model = \"model.c\"", "")
    }

    /// The Hsiao pipeline with a valid signal that a reset clears.
    pub fn pipeline() -> Self {
        let roles = "[ports]\nrst = 'rst'\nin_valid = 'in_valid'\nout_valid = 'out_valid'";
        Self::hsiao()
            .edit("clk,\n", "clk, rst, in_valid,\n    output logic out_valid,\n")
            .with("logic valid_q;\n  always_ff @(posedge clk) {out_valid, valid_q} <= rst ? '0 : {valid_q, in_valid};")
            .manifest("latency = 2", "")
            .manifest("[ports]", roles)
    }

    pub fn edit(self, old: &str, new: &str) -> Self {
        self.scratch.edit(self.verilog, old, new);
        self
    }

    /// Adds Verilog at the end of the module.
    pub fn with(self, lines: &str) -> Self {
        self.edit("endmodule", &format!("  {lines}\nendmodule"))
    }

    pub fn manifest(self, old: &str, new: &str) -> Self {
        self.scratch.edit("core.toml", old, new);
        self
    }

    pub fn key(self, line: &str) -> Self {
        self.scratch.write("core.toml", format!("{line}\n{}", self.scratch.read("core.toml")));
        self
    }

    pub fn regress(&self, flags: &str) -> Output {
        self.scratch.run(&format!("regress {CORE} {flags}"))
    }

    /// Returns the report.
    #[track_caller]
    pub fn passes(&self) -> serde_json::Value {
        self.regress("--format json").ok().json()["runs"][0].clone()
    }

    /// `hint` is what the message must name, such as a key.
    #[track_caller]
    pub fn fails(self, hint: &str) -> Self {
        let table = self.regress("").exits(1, hint).stdout;
        assert!(table.contains("FAIL") && !table.contains("pass"), "{table}");
        take_bundle(&self.scratch);
        self
    }

    #[track_caller]
    pub fn replays(self) -> Self {
        self.scratch.run("replay bundle.json").exits(1, "reproduced");
        self
    }
}
