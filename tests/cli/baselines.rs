//! The paper's two baselines, hard-decision IPA and the polar list decoder, through the commands.

use crate::support::Scratch;

const HD: &str = "--code 4,3 --decoder hd-ipa --crossbar-depth 1 --pus 2";
const SCL: &str = "--code polar:32,12,crc=6 --list 3";

#[test]
fn verilog_takes_the_cores_format_and_software_keeps_floating_point() {
    let scratch = Scratch::new();
    let run = |flags: &str| {
        scratch.run(&format!("fer {flags} --ebn0 2 --errors 20 --format json")).ok().json()
    };
    assert!(run(SCL)["decoder"].get("quant").is_none());
    assert!(run("--code 4,3 --decoder hd-ipa")["decoder"].get("quant").is_none());
    for (flags, quant) in [(HD, "hard"), (SCL, "4:2")] {
        let in_software = run(&format!("{flags} --quant {quant}"));
        for place in ["sim", "sim-usb"] {
            let in_verilog = run(&format!("{flags} --on {place}"));
            assert_eq!(in_verilog["decoder"], in_software["decoder"]);
            let failed = |run: &serde_json::Value| run["points"][0]["failed_frames"].clone();
            assert_eq!(failed(&in_verilog), failed(&in_software), "{flags} on {place}");
        }
        scratch.write("llrs.txt", "2.5 1.5 -0.5 3 ".repeat(8));
        let decoded = scratch.run(&format!("decode llrs.txt {flags} --on sim")).ok();
        assert!(!decoded.stdout.is_empty());
        scratch.run(&format!("bench {flags} --toggles --frames 4")).ok();
    }
}

#[test]
fn a_board_says_which_baseline_it_holds() {
    let scratch = Scratch::new();
    let (_board, port) = scratch.board(SCL);
    let line = "--ebn0 2 --errors 5";
    let in_software = scratch.counts(&format!("{SCL} --quant 4:2 {line}"));
    assert_eq!(scratch.counts(&format!("--on {port} {line}")), in_software);
    assert_eq!(scratch.counts(&format!("--on {port} {SCL} {line}")), in_software);
}

#[test]
fn hd_ipa_counts_alike_in_both_formats() {
    let scratch = Scratch::new();
    for code in ["7,2", "6,3 --iterations 2"] {
        let line = format!("--code {code} --decoder hd-ipa --ebn0 3 --errors 200");
        assert_eq!(scratch.counts(&format!("{line} --quant hard")), scratch.counts(&line));
    }
}

#[test]
fn what_has_no_core_is_refused_with_a_way_out() {
    let scratch = Scratch::new();
    scratch.run("regress --code polar:256,100").refuses("--quant float with --on model");
    scratch.run("regress --code polar:128,29 --list 65").refuses("up to 64");
    scratch.run("regress --code polar:128,29 --quant float").refuses("only in software");
    scratch.run("regress --code 5,2 --decoder hd-ipa --quant 3:2").refuses("choose hard");
    scratch.run("regress --code 7,3 --decoder hd-ipa --pus 8192").refuses("from 1 to 1024");
}

#[test]
#[ignore = "slow"]
fn six_bits_are_close_to_floating_point() {
    let scratch = Scratch::new();
    for (list, ebn0) in [(8, 3.0), (32, 2.5)] {
        let [fixed, float] = ["4:2", "float"].map(|quant| {
            let flags = format!("--list {list} --quant {quant} --ebn0 {ebn0} --errors 1000");
            let run = scratch.run(&format!("fer --code polar:128,29 {flags} --format json"));
            run.ok().json()["points"][0]["fer"].as_f64().unwrap()
        });
        assert!(fixed < 1.25 * float, "list {list}: {fixed} against {float}");
    }
}

#[test]
#[ignore = "slow"]
fn the_papers_four_configurations_simulate_bit_for_bit() {
    let scratch = Scratch::new();
    for flags in [
        "--code 7,2 --decoder hd-ipa --iterations 2 --pus 128",
        "--code 6,3 --decoder hd-ipa --iterations 2 --pus 2048",
        "--code polar:128,29 --list 32",
        "--code polar:64,42 --list 64",
    ] {
        scratch.run(&format!("regress {flags}")).ok();
    }
}
