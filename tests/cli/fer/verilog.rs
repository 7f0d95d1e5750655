//! `fer --core` answers for the Verilog, though its model counts the frames.

use reedbed::{Config, Context, ErrorKind, Sweep, Targets};
use serde_json::Value;

use crate::support::{ROOT, Scratch, counts};

const FER: &str = "fer --core core/core.toml";
const VERILOG: &str = "core/correlator.sv";
const LAST_STEP: &str = "if (candidate_q == '1) {busy_q, done} <= 2'b01;";
const GIVES_THE_SIGNS: &str = "for (int i = 0; i < 5; i++) message[i] <= llr[4*(10+i)+3];";

/// The correlator, with one more statement in the cycle that ends a frame.
fn correlator(statement: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.tool("cp", &format!("-r '{ROOT}/examples/correlator' core")).ok();
    scratch.edit(
        VERILOG,
        LAST_STEP,
        &format!("{LAST_STEP} if (candidate_q == '1) begin {statement} end"),
    );
    scratch
}

fn run_file(scratch: &Scratch) -> Value {
    serde_json::from_str(&scratch.read("run.json")).unwrap()
}

/// Leaves run.json as release 0.3.0 wrote it, when the model alone had decoded its frames.
fn forget_the_verilogs_part(scratch: &Scratch) {
    let mut run = run_file(scratch);
    for point in run["points"].as_array_mut().unwrap() {
        point.as_object_mut().unwrap().remove("verilog_frames").unwrap();
    }
    run["version"] = 2.into();
    scratch.write("run.json", run.to_string());
}

#[test]
fn the_result_says_how_many_frames_the_verilog_decoded() {
    let (scratch, line) = (correlator(""), format!("{FER} --ebn0 1,5 --errors 200 --out run.json"));
    let table = scratch.run(&line).ok().stdout;
    let run = run_file(&scratch);
    let [short, long] = [0, 1].map(|point| {
        ["verilog_frames", "frames"].map(|key| run["points"][point][key].as_u64().unwrap())
    });
    assert!(short[0] == short[1] && (50_000..long[1]).contains(&long[0]), "{short:?} {long:?}");
    assert!(table.contains(&format!(" {},{:03} |", long[0] / 1000, long[0] % 1000)), "{table}");

    forget_the_verilogs_part(&scratch);
    assert!(scratch.run("plot run.json").ok().stdout.contains("model of"));
    assert_eq!(scratch.run(&format!("{line} --format json")).ok().json()["points"], run["points"]);
    assert!(!scratch.run("plot run.json").ok().stdout.contains("model of"));

    let simulated = scratch.run(&format!("{FER} --ebn0 1 --on sim --format json")).ok().json();
    assert_eq!(simulated["points"][0]["verilog_frames"], simulated["points"][0]["frames"]);
}

#[test]
fn verilog_that_gives_the_signs_has_no_curve_and_its_earlier_counts_are_kept() {
    let (scratch, line) = (correlator(GIVES_THE_SIGNS), format!("{FER} --out run.json --ebn0"));
    assert_eq!(scratch.run(&format!("{line} 4")).exits(1, "disagree").stdout, "");
    assert_eq!(counts(&run_file(&scratch)).len(), 0);

    // No sign is wrong at 30 dB.
    scratch.run(&format!("{line} 30 --max-frames 500")).ok();
    let earlier = counts(&run_file(&scratch));
    for flags in ["4", "30 --max-frames 500"] {
        assert_eq!(scratch.run(&format!("{line} {flags}")).exits(1, "disagree").stdout, "");
        assert_eq!(scratch.run("plot run.json").exits(1, "disagree").stdout, "");
        assert_eq!(counts(&run_file(&scratch)), earlier);
    }

    let (sweep, context) = (Sweep::new([4.0]).unwrap(), Context::default());
    let choice =
        Config::default().set("core", scratch.path("core/core.toml").to_str().unwrap()).unwrap();
    let decoder = sweep.open(&choice, &Targets::default(), &context).unwrap();
    let ended = sweep.run(decoder, |_| {}).unwrap_err();
    assert!(ended.error.kind() == ErrorKind::Mismatch && ended.so_far.is_none());
}

#[test]
fn a_failed_assertion_gives_no_curve() {
    let scratch = correlator("assert (least_cost_q != 7'd11) else $error(\"too costly\");");
    for target in ["", "--on model", "--on sim"] {
        let ended = scratch.run(&format!("{FER} --ebn0 1 {target}"));
        assert_eq!(ended.exits(1, "too costly").stdout, "");
    }
}

#[test]
fn failed_frames_are_checked_however_late_they_come() {
    let scratch = correlator("");
    let run = scratch.run(&format!("{FER} --ebn0 6.5 --errors 12 --format json")).ok().json();
    let (last, decoded) =
        (&run["points"][0]["failed_frames"][11], &run["points"][0]["verilog_frames"]);
    assert!(last.as_u64() > decoded.as_u64(), "{run}");

    // The model is changed on that one frame, into another wrong word.
    scratch.write("run.json", run.to_string());
    let llrs = scratch.run(&format!("replay run.json --frame {last} --llrs")).ok().stdout;
    let is_that_frame =
        llrs.split_whitespace().zip(0..).map(|(llr, z)| format!("llr[{z}] == {llr}"));
    let fault = format!("if ({}) best ^= 31;", Vec::from_iter(is_that_frame).join(" && "));
    scratch.edit("core/model.c", "for (int bit", &format!("{fault} for (int bit"));
    scratch.run(&format!("{FER} --ebn0 6.5 --errors 12")).exits(1, &format!("frame {last} "));
}
