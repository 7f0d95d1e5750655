//! `export --code`: one configured core, in a folder that checks itself.

use crate::support::{Output, Scratch};

fn export(scratch: &Scratch, name: &str, flags: &str) {
    scratch.run(&format!("export {name} --name {name} {flags}")).ok();
}

fn make_test(scratch: &Scratch, name: &str, simulator: &str) -> Output {
    scratch.tool("make", &format!("-s -C {name} test SIM={simulator}"))
}

#[track_caller]
fn passes(output: Output) {
    assert!(output.ok().stdout.starts_with("PASS"));
}

#[track_caller]
fn fails(output: Output, why: &str) {
    let is_explained = output.stdout.contains(why) && !output.stdout.contains("PASS");
    assert!(output.status != 0 && is_explained, "{}{}", output.stdout, output.stderr);
}

const MAX_FOR_MIN: [&str; 3] = ["min_sum", "a_size < b_size", "a_size > b_size"];

/// A small configuration of each core, and a fault to plant in it: a module, and a change.
const CORES: [(&str, [&str; 3]); 6] = [
    ("--code 4,2 --pus 4 --emit message", MAX_FOR_MIN),
    ("--code 4,2 --decoder lean --axi", MAX_FOR_MIN),
    ("--code 4,2 --decoder aed --list 4 --emit message --generator komm", MAX_FOR_MIN),
    (
        "--code nr:20,8 --emit message --axi --data-width 24",
        ["ml_best", "score_i > score_q", "score_i >= score_q"],
    ),
    (
        "--code 4,2 --decoder hd-ipa --emit message --axi --data-width 8",
        ["moebius", "<< RUN", ">> RUN"],
    ),
    (
        "--code polar:16,8,crc=0 --decoder polar-scl --list 2",
        ["scl_elements", "{a_sign ^ b_sign, smaller}", "{a_sign ^ b_sign, larger}"],
    ),
];

/// Exports each core, and gives `check` its name. That must then pass, and fail with the fault.
fn with_each_core(simulator: &str, check: impl Fn(&Scratch, &str)) {
    for (flags, [module, sound, faulty]) in CORES {
        let scratch = Scratch::new();
        export(&scratch, "dut", flags);
        check(&scratch, flags);
        passes(make_test(&scratch, "dut", simulator));
        scratch.edit(&format!("dut/rtl/dut_reedbed_{module}.sv"), sound, faulty);
        fails(make_test(&scratch, "dut", simulator), "FAIL");
    }
}

#[test]
fn each_core_lints_and_checks_itself_in_icarus() {
    with_each_core("icarus", |scratch, _| {
        scratch.tool("make", "-C dut lint").ok();
        let bench = "--lint-only -Wall --timing -f dut.f -f dut_encoder.f -f bench/bench.f";
        scratch.tool("sh", &format!("-c 'cd dut && verilator {bench}'")).ok();
    });
}

#[test]
#[ignore = "slow: twelve Verilator builds, and twelve syntheses"]
fn each_core_synthesises_and_checks_itself_in_verilator() {
    with_each_core("verilator", |scratch, flags| {
        for top in ["dut", "dut_encoder"] {
            let files = scratch.read(&format!("dut/{top}.f"));
            let files = String::from_iter(files.lines().map(|file| format!(" dut/{file}")));
            let script = format!(
                "read_verilog -sv{files}; synth -top {top}; check -assert; select -assert-none t:$_DLATCH*"
            );
            let run = scratch.tool("reedbed-yosys", &format!("-q -p '{script}'"));
            assert_eq!(run.status, 0, "{flags}: {}", run.stderr);
        }
    });
}

#[test]
fn the_bench_and_the_assertions_catch_each_kind_of_fault() {
    let scratch = Scratch::new();
    let flags = "--code 4,2 --decoder ml --pus 32 --emit message --force";
    for (file, sound, faulty, why) in [
        ("dut.sv", "= out_ready_i;", "= 1'b1;", "before it was taken"),
        ("dut.sv", "= decoded_valid;", "= 1'b0;", "never came out"),
        ("dut.sv", "= decoded_valid;", "= ^decoded_word !== 1'bx;", "no frame asked"),
        ("dut.sv", "out_word_o[0] = ", "out_word_o[0] = 1'bx ^ ", "unknown bits"),
        ("dut_encoder.sv", "out_word_o[7] = ", "out_word_o[7] = ~", "g_encoder"),
        ("dut_encoder.sv", " && !rst_i", "", "in a reset"),
        ("bench/dut_bench.sv", "LEAST_LATENCY(1)", "LEAST_LATENCY(2)", "latency"),
        ("bench/dut_bench.sv", "MOST_CYCLES(1)) u_player", "MOST_CYCLES(0)) u_player", "rate"),
        ("bench/dut_bench.sv", "decoder_in.hex", "lost.hex", "missing"),
    ] {
        export(&scratch, "dut", flags);
        scratch.edit(&format!("dut/{file}"), sound, faulty);
        fails(make_test(&scratch, "dut", "icarus"), why);
    }
    export(&scratch, "dut", &format!("{flags} --axi"));
    scratch.edit("dut/rtl/dut_reedbed_axis_sender.sv", "else if (ready_i)", "else");
    fails(make_test(&scratch, "dut", "icarus"), "before it was taken");
}

#[test]
fn two_exports_stand_in_one_design_and_hold_only_what_they_need() {
    let scratch = Scratch::new();
    // The second name is that of one of the first's modules, but for our prefix.
    export(&scratch, "rm", "--code 4,2 --axi");
    export(&scratch, "rm_ipa", "--code 4,2 --decoder lean --axi");
    assert!(!scratch.read("rm/rm.f").contains("lean") && !scratch.read("rm/rm.f").contains("link"));
    let lists = "-F rm/rm.f -F rm/rm_encoder.f -F rm_ipa/rm_ipa.f -F rm_ipa/rm_ipa_encoder.f";
    scratch.tool("verilator", &format!("--lint-only -Wall -Wno-MULTITOP {lists}")).ok();
    scratch.tool("fusesoc", "--cores-root rm run --target lint rm").ok();
}

#[test]
fn the_data_sheets_commands_give_the_same_folder_and_the_same_rates() {
    let scratch = Scratch::new();
    scratch.write("it's $(G) @NAME@.txt", "1 0 1 1 0\n0 1 0 1 1\n");
    scratch.run("export out --code \"generator:it's $(G) @NAME@.txt\" --emit message").ok();
    let sheet = scratch.read("out/datasheet.md");
    let commands = Vec::from_iter(sheet.lines().filter_map(|it| it.strip_prefix("    reedbed ")));
    std::fs::rename(scratch.path("out"), scratch.path("first")).unwrap();
    scratch.run(commands[0]).ok();
    scratch.tool("diff", "-r first out").ok();

    let rows = sheet.lines().filter(|row| row.contains(" to ") && row.contains("e-"));
    let frames = |row: &str| row.split('|').nth(3).unwrap().trim().replace(',', "");
    let run = scratch.run(&format!("{} --format json", commands[1])).ok().json();
    let measured = run["points"].as_array().unwrap().iter().map(|it| it["frames"].to_string());
    assert_eq!(Vec::from_iter(rows.map(frames)), Vec::from_iter(measured));
}

#[test]
fn a_code_with_inverted_checks_keeps_them() {
    let scratch = Scratch::new();
    let checks = "d[0] ^ d[1], d[1] ~^ d[2], d[0] ~^ d[2]";
    scratch.write(
        "e.v",
        format!("module e(input [2:0] d, output [5:0] c); assign c = {{{checks}, d}}; endmodule"),
    );
    scratch.write(
        "e.toml",
        "kind = 'encoder'\ntop = 'e'\nsources = ['e.v']\nports = { in_data = 'd', out_data = 'c' }",
    );
    for flags in ["", "--quant hard", "--emit message"] {
        export(&scratch, "dut", &format!("--code encoder:e.toml {flags}"));
        assert_eq!(scratch.read("dut/dut_encoder.sv").matches("~^").count(), 2);
        scratch.tool("make", "-C dut lint").ok();
        passes(make_test(&scratch, "dut", "icarus"));
    }
}

#[test]
fn what_cannot_be_exported_is_refused_before_anything_is_written() {
    let scratch = Scratch::new();
    for (flags, why) in [
        ("--code 4,2 --name wire", "keyword"),
        ("--code 4,2 --name 'a;b'", "letters"),
        ("--code 4,2 --name dut_", "underscores"),
        ("--code 4,2 --axi --data-width 12", "multiple of 8"),
        ("--code rs:255,223", "only in software"),
        ("--decoder aed", "which code"),
        ("--emit message", "--code"),
    ] {
        scratch.run(&format!("export out {flags}")).refuses(why);
        assert!(!scratch.path("out").exists());
    }
    scratch.write("Makefile", "mine");
    scratch.run("export . --code 4,2").refuses("Makefile");
    assert_eq!(scratch.read("Makefile"), "mine");
}
