//! The example cores that run through the adapter, and the command that writes a first manifest.
//! host/signoff/user_core/adapter/tests.rs tries each key of the manifest.

use statrs::distribution::{Binomial, DiscreteCDF};
use statrs::function::erf::erfc;

use crate::support::{BINARY, ROOT, Scratch, finish};

struct Example {
    folder: &'static str,
    verilog: &'static str,
    /// A piece of the Verilog, and the same with a fault that spoils only a few frames.
    fault: [&'static str; 2],
}

const SECDED: Example = Example {
    folder: "secded",
    verilog: "secded_decoder.v",
    fault: ["points_at[b] = syndrome", "points_at[b] = b != 17 && syndrome"],
};
const HSIAO: Example = Example {
    folder: "hsiao",
    verilog: "hsiao_decoder.sv",
    fault: ["wrong[z] = syndrome_q ==", "wrong[z] = (syndrome_q ^ 6'(z == 9)) =="],
};
const BCH: Example = Example {
    folder: "bch",
    verilog: "bch_decoder.sv",
    fault: ["s1_q) ^ s3_q;", "s1_q) ^ s3_q ^ 5'(s1_q == 5'd19 && s3_q == 5'd7);"],
};
const CORRELATOR: Example = Example {
    folder: "correlator",
    verilog: "correlator.sv",
    fault: ["(cost < least_cost_q)", "(cost < least_cost_q && candidate_q != 5'd21)"],
};
/// The example with the eight stream ports.
const NOT_ADAPTED: &str = "flip";
const CORE: &str = "--core core.toml";

fn copy(folder: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.tool("cp", &format!("-r '{ROOT}/examples/{folder}/.' .")).ok();
    scratch
}

impl Example {
    fn copy(&self) -> Scratch {
        copy(self.folder)
    }

    /// Lints the core with its adapter and wiring, and returns the report of `regress`.
    fn passes(&self, scratch: &Scratch) -> serde_json::Value {
        scratch.run(&format!("vectors {CORE} --out vectors")).ok();
        let list = scratch.read("vectors/files.f");
        let design = list.lines().filter(|file| file.contains('/'));
        let design: String = design.map(|file| format!(" vectors/{file}")).collect();
        scratch.tool("verilator", &format!("--lint-only -Wall{design}")).ok();
        let run = scratch.run(&format!("regress {CORE} --format json")).ok();
        assert!(!run.stderr.contains("warning"), "{}", run.stderr);
        run.json()["runs"][0].clone()
    }

    /// Such a core fails on exactly the frames that have more than `errors` wrong bits.
    fn passes_and_matches_theory(&self, (n, k): (u64, u64), errors: u64, timing: [u64; 2]) {
        const FRAMES: f64 = 20_000.0;
        let scratch = self.copy();
        let report = self.passes(&scratch);
        assert_eq!([&report["cycles_per_frame"], &report["latency_cycles"]], timing.each_ref());
        let line = format!("{CORE} --ebn0 3,5 --errors 0 --max-frames {FRAMES}");
        for point in scratch.counts(&line) {
            let esn0 = 10f64.powf(point[0].as_f64().unwrap() / 10.0) * k as f64 / n as f64;
            let fer = Binomial::new(erfc(esn0.sqrt()) / 2.0, n).unwrap().sf(errors);
            let excess = point[2].as_f64().unwrap() - FRAMES * fer;
            let deviation = (FRAMES * fer * (1.0 - fer)).sqrt();
            assert!(excess.abs() < 3.5 * deviation, "{} errors for an FER of {fer}", point[2]);
        }
    }

    fn counts_alike_on_boards(&self) {
        let (scratch, line) = (self.copy(), format!("{CORE} --ebn0 2 --errors 60"));
        let expected = scratch.counts(&format!("{line} --on sim"));
        for target in ["sim-uart", "sim-usb", "sim-usb --stream"] {
            assert_eq!(scratch.counts(&format!("{line} --on {target}")), expected, "{target}");
        }
    }

    fn fails_with_its_fault_and_no_model(&self) {
        let scratch = self.copy();
        scratch.write("core.toml", scratch.read("core.toml").replace("model =", "# model ="));
        scratch.edit(self.verilog, self.fault[0], self.fault[1]);
        scratch.run(&format!("regress {CORE}")).exits(1, "MISMATCH");
    }
}

#[test]
fn the_combinational_example_passes_and_matches_theory() {
    SECDED.passes_and_matches_theory((39, 32), 1, [1, 1]);
}

#[test]
fn the_pipelined_example_passes_and_matches_theory() {
    HSIAO.passes_and_matches_theory((22, 16), 1, [1, 3]);
}

#[test]
fn the_serial_example_passes_and_matches_theory() {
    BCH.passes_and_matches_theory((31, 21), 2, [31, 64]);
}

#[test]
fn the_soft_example_passes_and_counts_as_its_model_does() {
    let scratch = CORRELATOR.copy();
    assert_eq!(CORRELATOR.passes(&scratch)["latency_cycles"], 34);
    let point = "--ebn0 1 --errors 0 --max-frames 5000";
    let counts = scratch.counts(&format!("{CORE} {point} --on sim"));
    assert_eq!(scratch.counts(&format!("{CORE} {point} --on model")), counts);
    // On the same frames, only its ties can go another way than those of osd.
    let best = scratch.counts(&format!("--code bch:15,5 --decoder osd --quant 2:2 {point}"));
    let ratio = counts[0][2].as_f64().unwrap() / best[0][2].as_f64().unwrap();
    assert!((0.9..1.1).contains(&ratio), "{ratio}");
}

#[test]
fn a_wrong_syndrome_is_caught_with_no_model() {
    SECDED.fails_with_its_fault_and_no_model();
}

#[test]
#[ignore = "slow: three more Verilator builds"]
fn a_fault_in_each_other_example_is_caught_with_no_model() {
    [HSIAO, BCH, CORRELATOR].iter().for_each(Example::fails_with_its_fault_and_no_model);
}

#[test]
#[ignore = "slow: eight Verilator builds of the firmware"]
fn each_example_counts_alike_on_the_virtual_boards() {
    [SECDED, HSIAO, BCH, CORRELATOR].iter().for_each(Example::counts_alike_on_boards);
}

#[test]
#[ignore = "slow: places and routes"]
fn the_serial_example_routes_to_an_image() {
    let scratch = BCH.copy();
    let report =
        scratch.run(&format!("synth {CORE} --board ulx3s --cores 1 --format json")).ok().json();
    assert!(report["fmax_mhz"].as_f64() >= Some(75.0), "{report}");
    assert!(scratch.path("build/ulx3s/reedbed.bit").exists());
}

#[test]
fn bench_reports_the_core_apart_from_the_adapter() {
    let scratch = HSIAO.copy();
    let rows = scratch.run(&format!("bench {CORE} --toggles --ebn0 12 --format json")).ok().json();
    let value = |method: &str| {
        let row = rows["runs"].as_array().unwrap().iter().find(|row| row["method"] == method);
        row.unwrap()["value"].as_f64().unwrap()
    };
    assert_eq!([value("the core alone"), value("the adapter")], [2.0, 1.0]);
    // With clean frames, the core's two words of 22 bits each change in half of their bits.
    assert!((21.0..24.0).contains(&value("waveform of the core")), "{rows}");
    assert!(value("waveform of the adapter") > 11.0, "{rows}");
}

#[test]
fn the_first_manifest_follows_the_flags_and_overwrites_nothing() {
    let scratch = Scratch::new();
    let verilog = "`include \"sizes.vh\"
        module outer #(parameter N = 1) (input [N-1:0] d, output [`K-`SPARE-1:0] q);
          inner u_inner (d[3:0], q);
        endmodule : outer
        module inner (input [3:0] d, output [3:0] q); assign q = d; endmodule";
    scratch.write("it's rtl/outer.sv", verilog);
    scratch.write("headers/sizes.vh", "`define K 6\n");
    scratch.write("g.txt", scratch.run("matrix generator --code hamming:7,4").ok().stdout);
    scratch.write("test/other.v", "module other (input a); endmodule");
    let line = "manifest \"it's rtl/outer.sv\" --code g.txt -G N=7 -D SPARE=2 -I headers";
    assert!(!scratch.run(&format!("{line} --out test/core.toml")).ok().stderr.contains("warning"));
    let manifest = scratch.read("test/core.toml");
    let lines = [
        "top = \"outer\"",
        "[\"../it's rtl/outer.sv\"]",
        "\"generator:../g.txt\"",
        "\"message\"",
        "N = 7",
    ];
    assert!(lines.iter().all(|line| manifest.contains(line)), "{manifest}");

    scratch.run(&format!("{line} --out test/core.toml")).refuses("add --force");
    scratch.run(&format!("{line} --out test/core.toml --force")).ok();
    scratch.run(&format!("{line} test/other.v")).refuses("--top with one of [other, outer]");
    scratch.run(&format!("{line} test/other.v --top outer")).ok();
    scratch
        .run(&format!("{line} test/other.v --out test/other.v --force"))
        .refuses("not overwrite");
    scratch.run(&format!("{line} --top outre")).refuses("no module `outre`");
    scratch.run(&format!("{line} -G N")).refuses("as NAME=VALUE");
    scratch.run("manifest missing.v --code 4,2").refuses("missing.v");
    scratch.run("manifest g.txt --code 4,2").refuses("could be the top");
}

#[test]
fn a_latch_is_shown_once_on_every_run() {
    let scratch = copy(NOT_ADAPTED);
    let sound = "assign out_word_o  = word_q;";
    let faulty =
        "reg held; always @* if (rst_i) held = 0;\nassign out_word_o = held ? '0 : word_q;";
    let line =
        1 + scratch.read("flip_decoder.sv").lines().position(|it| it.contains(sound)).unwrap();
    scratch.edit("flip_decoder.sv", sound, faulty);
    for _ in 0..2 {
        let said = scratch.run(&format!("fer {CORE} --ebn0 1 --on model")).ok().stderr;
        let warning = format!("flip_decoder.sv:{line}: Latch inferred");
        assert_eq!(said.matches(&warning).count(), 1, "{said}");
    }
}

#[test]
fn only_an_adapted_core_needs_verilator_for_its_model() {
    let without_verilator = |folder| {
        let scratch = copy(folder);
        let mut command =
            scratch.command(BINARY, &format!("bench {CORE} --on model --seconds 0.1"));
        command.env("REEDBED_VERILATOR", scratch.path("missing"));
        finish(command, &[])
    };
    without_verilator(NOT_ADAPTED).ok();
    without_verilator(CORRELATOR.folder).exits(3, "Verilator");
}
