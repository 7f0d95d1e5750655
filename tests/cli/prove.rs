//! `reedbed prove`. host/signoff/prove/tests.rs has the mutants.

use serde_json::Value;

use crate::regress::{CORE, example, take_bundle};
use crate::support::*;

const CORRECTED: &str = "word[z] ^ (is_odd && syndrome == M'(z))";

/// The 64-bit SECDED decoder, with the code of its encoder.
fn wide_secded() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("secded.sv", data("proofs/secded.sv"));
    scratch.write("encoder.sv", data("proofs/secded.sv"));
    let draft =
        "manifest secded.sv --top secded_decoder --encoder encoder.sv --encoder-top secded_encoder";
    scratch.run(&format!("{draft} --out core.toml")).ok();
    scratch
}

fn column(report: &Value, key: &str) -> Vec<u64> {
    report["claims"].as_array().unwrap().iter().map(|claim| claim[key].as_u64().unwrap()).collect()
}

#[test]
fn every_example_that_takes_bits_and_has_few_enough_patterns_is_proved() {
    for (folder, manifest, patterns) in [
        ("secded", "core", &[1, 39, 741][..]),
        ("hsiao", "core", &[1, 22, 231]),
        ("bch", "core", &[1, 31, 465]),
        ("memory_ecc", "core", &[1, 22, 231]),
        ("memory_ecc", "encoder", &[1]),
    ] {
        let report =
            example(folder).run(&format!("prove --core {manifest}.toml --format json")).ok().json();
        assert_eq!(
            (&report["result"], &column(&report, "by_linearity")[..]),
            (&"proved".into(), patterns)
        );
    }
}

#[test]
fn a_fault_that_needs_one_word_and_one_error_is_found_and_replays() {
    let scratch = wide_secded();
    let only_then = "(word[71:65] == 7'h5a && word[63:33] == 31'h1badcafe && word[31:17] == 15'h7007 \
                     && word[15:9] == 7'h11 && word[7:5] == 3'd6 && word[3] && syndrome == 41)";
    scratch.edit("secded.sv", CORRECTED, &format!("{CORRECTED} ^ {only_then}"));
    assert!(
        scratch.run(&format!("regress {CORE} --frames 1000")).ok().stdout.contains("reedbed prove")
    );
    let output =
        scratch.run(&format!("prove {CORE} --junit r.xml --format json")).exits(1, "position 41");
    assert_eq!(output.json()["result"], "refuted");
    assert!(scratch.read("r.xml").contains("<failure"));
    take_bundle(&scratch);
    scratch.run("replay bundle.json").exits(1, "reproduced");
    assert!(scratch.read("bundle.vcd").contains("syndrome"));
}

#[test]
fn an_encoder_that_is_wrong_for_one_message_is_refuted() {
    let scratch = wide_secded();
    scratch.edit("encoder.sv", "^{data, checks}", "^{data, checks, data == 64'h0123456789abcdef}");
    scratch.run("prove --core secded_encoder.toml").exits(1, "f7b3d591e6a2c480");
}

#[test]
fn a_register_that_reset_leaves_alone_or_an_x_is_never_proved() {
    let scratch = example("bch");
    scratch.edit(
        "bch_decoder.sv",
        "(start ? '0 : product(s3_q, ALPHA_3))",
        "product(s3_q, ALPHA_3)",
    );
    scratch.run(&format!("prove {CORE}")).exits(1, "");

    let scratch = example("memory_ecc");
    scratch.edit("ecc_decoder.v", "!(^syndrome);", "(stored == 22'h24beef ^ 22'h3 ? 1'bx : !(^syndrome)) || (stored[15:0] == 16'hbeef && syndrome == 1 ? 1'bx : 1'b0);");
    scratch.run(&format!("prove {CORE}")).exits(1, "");
}

#[test]
fn what_the_simulator_cannot_confirm_is_not_decided() {
    // One state in 2^40 at power-up spoils the word.
    let scratch = example("hsiao");
    scratch.edit(
        "hsiao_decoder.sv",
        "received_q ^ wrong",
        "received_q ^ wrong ^ 22'(trap_q == 40'h123456789a)",
    );
    scratch.edit("hsiao_decoder.sv", "\n);", "\n);\n  logic [39:0] trap_q;\n  always_ff @(posedge clk) trap_q <= {trap_q[38:0], trap_q[39]};");
    let output = scratch.run(&format!("prove {CORE} --junit r.xml --format json")).exits(4, "");
    assert_eq!(output.json()["result"], "not_decided");
    assert!(output.json()["remaining_patterns"].as_u64() >= Some(23));
    assert!(
        scratch.read("r.xml").contains("errors=\"1\"")
            && scratch.files_named("reedbed-failure").is_empty()
    );
}

#[test]
fn a_core_that_it_cannot_take_is_told_why() {
    for (folder, cause) in [("correlator", "LLRs"), ("reed_solomon", "patterns"), ("vhdl", "VHDL")]
    {
        let scratch = example(folder);
        scratch.run(&format!("prove {CORE} --junit r.xml")).refuses(cause);
        assert!(scratch.read("r.xml").contains(cause));
    }
    let scratch = example("hsiao");
    scratch.edit("hsiao_decoder.sv", "posedge clk", "negedge clk");
    scratch.run(&format!("prove {CORE}")).refuses("rising edge");
}
