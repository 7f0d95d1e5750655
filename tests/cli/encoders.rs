//! An encoder as a core, and as a code.

use crate::regress::{CORE, example, take_bundle};
use crate::support::*;

const ENCODER: &str = "ecc_encoder.v";
const REGRESS: &str = "regress --core encoder.toml";
const CODE: &str = "--code encoder:encoder.toml";

#[test]
fn both_manifests_are_drafted_and_the_decoder_needs_no_matrix() {
    let scratch = example("memory_ecc");
    scratch
        .run(&format!("manifest ecc_decoder.v --encoder {ENCODER} --out core.toml --force"))
        .ok();
    let run = |core| {
        scratch.run(&format!("regress --core {core} --format json")).ok().json()["runs"][0].clone()
    };
    let encoding = &run("ecc_encoder.toml")["encoding"];
    assert_eq!([&encoding["n"], &encoding["k"], &encoding["distance_bound"]], [22, 16, 4]);
    assert_eq!(encoding["inverted"], serde_json::json!([18, 21]));
    assert_eq!(run("core.toml")["correction"]["detection"]["required"], 2);

    scratch.edit("ecc_decoder.v", "(syndrome == column)", "(syndrome == column && position != 5)");
    scratch.run(&format!("regress {CORE}")).exits(1, "position 5");
}

#[test]
fn its_code_has_its_inverted_checks_in_every_command() {
    let scratch = example("memory_ecc");
    scratch.write("messages.hex", "0000\nbeef\n");
    let words = scratch.run(&format!("encode messages.hex {CODE}")).ok().stdout;
    assert!(words.starts_with("000024\nbeef"), "{words}");
    scratch.write("words.hex", &words);
    scratch.write("received.hex", words.replace("beef", "beee"));
    for decoder in [CODE, CORE] {
        let decode = |flags| {
            scratch.run(&format!("decode received.hex --values bits {decoder} {flags}")).ok()
        };
        assert_eq!(decode("").stdout, words);
        assert_eq!(decode("--emit message").stdout, "0000\nbeef\n");
        for sent in ["--expect words.hex", "--expect messages.hex"] {
            assert!(decode(sent).stderr.contains(" 0 decoding errors"));
        }
    }
    // A core that gives the codeword gives it as it is stored.
    scratch.edit(
        "ecc_decoder.v",
        "output wire        unc",
        "output wire [5:0] checks,\n output wire unc",
    );
    scratch.edit(
        "ecc_decoder.v",
        "endmodule",
        "wire [21:0] again;\necc_encoder u(data, again);\nassign checks = again[21:16];\nendmodule",
    );
    scratch.edit("core.toml", "[\"ecc_decoder.v\"]", "['ecc_decoder.v', 'ecc_encoder.v']");
    scratch.edit("core.toml", "output = \"message\"", "");
    scratch.edit("core.toml", "\"data\"", "['data', 'checks']");
    scratch.run(&format!("regress {CORE} --frames 64")).ok();
}

#[test]
fn stored_runs_and_bundles_outlive_a_change_of_the_encoder() {
    let scratch = example("memory_ecc");
    scratch.run(&format!("fer {CORE} --ebn0 3 --errors 10 --out core.json")).ok();
    scratch.run(&format!("fer {CODE} --ebn0 3 --errors 10 --out code.json")).ok();
    let sound = scratch.read("ecc_decoder.v");
    scratch.edit("ecc_decoder.v", "(syndrome == column)", "(syndrome == column && position != 5)");
    scratch.run(&format!("regress {CORE}")).exits(1, "");
    take_bundle(&scratch);

    scratch.write(ENCODER, "no longer Verilog");
    scratch.run("replay bundle.json").exits(1, "reproduced");
    scratch.write("ecc_decoder.v", sound);
    for file in ["bundle.json", "core.json --on sim", "code.json"] {
        scratch.run(&format!("replay {file}")).ok();
    }
}

#[test]
fn an_encoder_must_be_linear_and_make_a_code() {
    for (taken, said) in
        [("given ^ 16'(given == 16'hffff)", "not linear"), ("given & 16'hfff7", "bit 3")]
    {
        let scratch = example("memory_ecc");
        scratch.edit(ENCODER, "[15:0] data,", "[15:0] given,");
        scratch.edit(ENCODER, "  assign", &format!("  wire [15:0] data = {taken};\n  assign"));
        scratch.edit("encoder.toml", "\"data\"", "'given'");
        if said == "bit 3" {
            scratch.run(&format!("info {CODE}")).exits(1, said);
        }
        scratch.run(REGRESS).exits(1, said);
        take_bundle(&scratch);
        scratch.run("replay bundle.json").exits(1, "reproduced");
    }
}

#[test]
fn a_named_code_is_held_to_with_its_inverted_positions() {
    let scratch = example("memory_ecc");
    scratch.write("g.txt", scratch.run(&format!("matrix generator {CODE}")).ok().stdout);
    scratch.edit("encoder.toml", "[ports]", "code = 'generator:g.txt'\noutput = 'checks'\n[ports]");
    scratch.edit("encoder.toml", "\"stored\"", "'stored[21:16]'");
    scratch.run(REGRESS).exits(1, "`invert = [18,21]`");
    scratch.edit("encoder.toml", "[ports]", "invert = [18, 21]\n[ports]");
    scratch.run(REGRESS).ok();
    scratch.edit(ENCODER, "stored = {", "stored = {data[0], 21'd0} ^ {");
    scratch.run(REGRESS).exits(1, "the encoder of Matrix(22,16)");
}

#[test]
fn a_serial_encoder_may_pass_its_message_on_as_it_comes() {
    let scratch = Scratch::new();
    let draft = "manifest --encoder {data}/cores/serial_encoder.sv --out encoder.toml --force";
    assert!(scratch.run(draft).ok().stderr.contains("`n` and `k`"));
    scratch.run(&format!("{draft} --code bch:15,11,message-first")).ok();
    scratch.run(&format!("{REGRESS} --frames 256")).ok();
    scratch.edit("encoder.toml", "code = \"bch:15,11,message-first\"", "n = 15\nk = 11");
    let generator = |code| scratch.run(&format!("matrix generator {code}")).ok().stdout;
    assert_eq!(generator(CODE), generator("--code bch:15,11,message-first"));
}

#[test]
fn an_encoder_is_not_taken_for_a_decoder_nor_the_reverse() {
    let scratch = example("memory_ecc");
    scratch.run("fer --core encoder.toml --ebn0 3").refuses("encoder:encoder.toml");
    scratch.run("info --code encoder:core.toml").refuses("not the manifest of an encoder");
    scratch.edit("encoder.toml", "[ports]", "code = 'encoder:encoder.toml'\n[ports]");
    scratch.run(REGRESS).refuses("another encoder");
}
