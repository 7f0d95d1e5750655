//! A core that has no model is still compared with what was sent.

use serde_json::json;

use super::case::Case;
use super::{CORE, example, take_bundle};

/// The example core with `word` for its output must fail, and get no curve.
fn is_caught(word: &str, symptom: &str) {
    let scratch = example("flip");
    scratch.edit("core.toml", "model = \"model.c\"", "");
    scratch.edit("flip_decoder.sv", "out_word_o  = word_q;", &format!("out_word_o = {word};"));
    scratch.run(&format!("regress {CORE}")).exits(1, symptom);
    assert_eq!(take_bundle(&scratch)["version"], 3);
    scratch.run("replay bundle.json").exits(1, "reproduced in the bundle's frame 0: a clean frame");
    let refused = scratch.run(&format!("fer {CORE} --ebn0 3 --out run.json")).exits(1, symptom);
    assert!(refused.stdout.is_empty() && !scratch.path("run.json").exists());
}

#[test]
fn words_in_another_bit_order() {
    is_caught("{<<{word_q}}", "the word's bits are in reverse order");
}

#[test]
#[ignore = "slow"]
fn constant_words() {
    is_caught("0", "the word is constant");
}

#[test]
#[ignore = "slow"]
fn inverted_words() {
    is_caught("~word_q", "every bit of the word is inverted");
}

#[test]
#[ignore = "slow"]
fn an_overflow_on_large_inputs() {
    let scratch = example("correlator");
    scratch.edit("core.toml", "model = \"model.c\"", "");
    // The nearest other codeword differs in seven positions, so its cost wraps to 0 at ±7.
    scratch.edit("correlator.sv", "cost + 7'(llr[4*z+:3])", "(cost + 7'(llr[4*z+:3])) % 49");
    scratch.run(&format!("regress {CORE}")).exits(1, "a clean frame, with LLRs of up to ±7");
    scratch.run(&format!("fer {CORE} --ebn0 3")).exits(0, "when their LLRs are large");
}

#[test]
fn one_wrong_syndrome_is_found_and_bundled() {
    let scratch = example("hsiao");
    let correct = "wrong[z] = syndrome_q == COLUMNS[6*z+:6];";
    scratch.edit("hsiao_decoder.sv", correct, &correct.replace(';', " && z != 13;"));
    let said =
        scratch.run(&format!("regress {CORE}")).exits(1, "an error at position 13 was flagged");
    assert!(said.stderr.contains("`corrects = 0`"));
    let bundle = take_bundle(&scratch);
    assert!(bundle["code"].as_str().unwrap().starts_with("parity-checks:22,"));
    assert_eq!(bundle["scenario"]["episodes"][0]["errors"], json!([[13]]));
    scratch.run("replay bundle.json").exits(1, "frame 0: a frame with an error at position 13");

    scratch.write("odd.json", scratch.read("bundle.json").replace("  13\n", "  22\n"));
    scratch.run("replay odd.json").refuses("do not suit");
}

#[test]
fn the_key_detects_may_ask_for_more_than_the_default() {
    let case = Case::secded().key("detects = 3").fails("`detects = 3`").replays();
    assert!(case.scratch.read("bundle.json").contains("may_flag"));
    let without_flag = case.manifest("out_failed = \"uncorrectable_o\"", "");
    without_flag.regress("").refuses("name the core's failure flag");
}

#[test]
fn a_correct_core_corrects_half_the_distance_and_no_more() {
    let scratch = example("bch");
    let run = &scratch.run(&format!("regress {CORE} --format json")).ok().json()["runs"][0];
    let found = &run["correction"];
    assert_eq!(["errors", "exhaustive_up_to", "required"].map(|key| &found[key]), [2, 2, 2]);
    assert_eq!(found["smallest_failure"].as_array().unwrap().len(), 3);
    scratch.edit("core.toml", "[ports]", "corrects = 3\n[ports]");
    scratch.run(&format!("regress {CORE}")).exits(1, "a frame with errors at positions 0, 1, 2");
}

#[test]
fn vectors_suit_hard_bits_and_a_message_with_a_flag() {
    let scratch = example("secded");
    scratch.run(&format!("vectors {CORE} --out bench")).ok();
    let bench = "-c 'cd bench && iverilog -g2012 -o bench -f files.f && vvp bench'";
    assert!(scratch.tool("sh", bench).ok().stdout.starts_with("PASS"));
}
