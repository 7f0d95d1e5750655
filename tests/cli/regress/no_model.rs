//! A core that has no model is still compared with what was sent.

use serde_json::json;

use super::{CORE, example, take_bundle};

/// The example core with `word` for its output must fail, and get no curve.
fn is_caught(word: &str, symptom: &str) {
    let scratch = example("flip");
    scratch.edit("core.toml", "model = \"model.c\"", "");
    scratch.edit("flip_decoder.sv", "out_word_o  = word_q;", &format!("out_word_o = {word};"));
    scratch.run(&format!("regress {CORE}")).exits(1, symptom);
    assert_eq!(take_bundle(&scratch)["version"], 2);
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
fn one_wrong_syndrome_is_found_and_fails_a_requirement() {
    let scratch = example("hsiao");
    let correct = "wrong[z] = syndrome_q == COLUMNS[6*z+:6];";
    scratch.edit("hsiao_decoder.sv", correct, &correct.replace(';', " && z != 13;"));
    let said =
        scratch.run(&format!("regress {CORE}")).exits(1, "an error at position 13 was flagged");
    assert!(said.stderr.contains("requires `corrects = 1`"));
    let bundle = take_bundle(&scratch);
    assert!(bundle["code"].as_str().unwrap().starts_with("matrix:22,16,"));
    assert_eq!(bundle["scenario"]["episodes"][0]["errors"], json!([[13]]));
    scratch.run("replay bundle.json").exits(1, "frame 0: a frame with an error at position 13");

    scratch.write("odd.json", scratch.read("bundle.json").replace("  13\n", "  22\n"));
    scratch.run("replay odd.json").refuses("do not suit");

    scratch.edit("core.toml", "corrects = 1", "");
    let table = scratch.run(&format!("regress {CORE}")).ok().stdout;
    assert!(table.contains("that have only 1 error; the code's distance allows 1"));
    assert!(table.contains("The smallest pattern that failed: an error at position 13"));
    assert!(table.contains("add `corrects = 1` to the manifest"));
    assert!(table.contains("Not checked: reset, as the core has none"), "{table}");
}

#[test]
fn a_flag_that_misses_a_double_error_fails_the_key_detects() {
    let scratch = example("secded");
    let passed = scratch.run(&format!("regress {CORE}")).ok().stdout;
    assert!(passed.contains("corrects or flags every pattern of up to 2 errors"), "{passed}");
    scratch.edit("core.toml", "detects = 2", "detects = 3");
    scratch.run(&format!("regress {CORE}")).exits(1, "requires `detects = 3`");
    take_bundle(&scratch);

    scratch.edit("core.toml", "detects = 3", "detects = 2");
    scratch.edit("secded_decoder.v", "(odd || syndrome != 6'd0) &&", "odd &&");
    let symptom = "errors at positions 0, 1 was neither corrected nor flagged";
    let said = scratch.run(&format!("regress {CORE}")).exits(1, symptom);
    assert!(said.stderr.contains("requires `detects = 2`"));
    assert_eq!(take_bundle(&scratch)["scenario"]["episodes"][0]["may_flag"], true);
    scratch.run("replay bundle.json").exits(1, symptom);

    scratch.edit("core.toml", "detects = 2", "");
    let table = scratch.run(&format!("regress {CORE}")).ok().stdout;
    assert!(table.contains("Not checked: that out_failed ever rises"), "{table}");
    scratch.edit("core.toml", "corrects = 1", "detects = 2");
    scratch.edit("core.toml", "out_failed = \"uncorrectable_o\"", "");
    scratch.run(&format!("regress {CORE}")).refuses("name the core's failure flag");
}

#[test]
fn a_correct_core_corrects_half_the_distance_and_no_more() {
    let scratch = example("bch");
    let run = &scratch.run(&format!("regress {CORE} --format json")).ok().json()["runs"][0];
    let found = &run["correction"];
    assert_eq!(["errors", "exhaustive_up_to", "required"].map(|key| &found[key]), [2, 2, 2]);
    assert_eq!(found["smallest_failure"].as_array().unwrap().len(), 3);
    scratch.edit("core.toml", "corrects = 2", "corrects = 3");
    scratch.run(&format!("regress {CORE}")).exits(1, "a frame with errors at positions 0, 1, 2");
}

#[test]
fn vectors_suit_hard_bits_and_a_message_with_a_flag() {
    let scratch = example("secded");
    scratch.run(&format!("vectors {CORE} --out bench")).ok();
    let bench = "-c 'cd bench && iverilog -g2012 -o bench -f files.f && vvp bench'";
    assert!(scratch.tool("sh", bench).ok().stdout.starts_with("PASS"));
}
