//! Verdicts that once depended on the version of Verilator. `make test-verilators` runs these on
//! the oldest and the newest.

use std::os::unix::fs::PermissionsExt;

use crate::support::{BINARY, ROOT, Scratch, finish};

const REGRESS: &str = "regress --core core.toml --frames 256 --wait-cycles 0";

fn copy(folder: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.tool("cp", &format!("-r '{ROOT}/{folder}/.' .")).ok();
    scratch
}

#[test]
#[ignore = "slow: five Verilator builds"]
fn every_example_passes() {
    for name in ["secded", "hsiao", "bch", "correlator", "flip"] {
        let run = copy(&format!("examples/{name}")).run(REGRESS).ok();
        assert!(!run.stderr.contains("warning"), "{}", run.stderr);
    }
}

#[test]
#[ignore = "slow: five Verilator builds"]
fn a_loop_over_an_array_builds_with_every_instrument() {
    let scratch = copy("tests/data/cores/versions");
    scratch.run(REGRESS).ok();
    scratch.run(&format!("{REGRESS} --coverage lines.info")).ok();
    scratch.run("bench --core core.toml --toggles").ok();
    scratch.edit("core.toml", "latency = 3", "latency = 3\ncorrects = 2");
    scratch.run(REGRESS).exits(1, "corrects = 2");
    let bundle = &scratch.files_named("reedbed-failure")[0];
    scratch.run(&format!("replay {bundle} --wave failure.vcd")).exits(1, "reproduced");
}

#[test]
#[ignore = "slow"]
fn a_loop_over_an_array_of_structs_builds() {
    let scratch = copy("tests/data/cores/versions");
    scratch.edit("core.toml", "latency = 3", "latency = 3\ndefines = ['STRUCTS']");
    scratch.run(REGRESS).ok();
}

#[test]
fn a_draft_sees_signed_ports_and_the_members_of_structs() {
    let scratch = Scratch::new();
    let verilog = "typedef struct packed {logic [2:0] checks; logic [3:0] message;} word_t;
        module serial (input clk, rst, in_valid, input signed [4:0] din, output logic out_valid,
                       output word_t dout);
          always @(posedge clk) {out_valid, dout} <= {in_valid, dout[5:0], din[4]};
        endmodule";
    scratch.write("serial.sv", verilog);
    let draft = scratch.run("manifest serial.sv --code hamming:7,4").ok().stdout;
    assert!(draft.contains("quant = ") && draft.contains("out_data = \"dout\""), "{draft}");
}

#[test]
fn version_5_042_is_passed_over() {
    let scratch = copy("examples/secded");
    scratch.write("verilator", "#!/bin/sh\necho Verilator 5.042 2025-11-02\n");
    std::fs::set_permissions(scratch.path("verilator"), PermissionsExt::from_mode(0o755)).unwrap();
    let mut command = scratch.command(BINARY, REGRESS);
    command.env("REEDBED_VERILATOR", scratch.path("verilator"));
    finish(command, &[]).exits(3, "other than 5.042");
}

#[test]
fn errors_name_the_users_file_and_say_what_to_add() {
    let cases = [
        ("missing u_missing (data_i);", "Add its file to the core's `sources`"),
        ("`include \"missing.vh\"", "`include_dirs`"),
        ("wire [missing::WIDTH:0] wide;", "add its file to the core's `sources`"),
        ("wire wire;", "syntax error"),
    ];
    for (line, advice) in cases {
        let scratch = copy("examples/secded");
        std::fs::rename(scratch.path("secded_decoder.v"), scratch.path("my file.v")).unwrap();
        scratch.edit("core.toml", "secded_decoder.v", "my file.v");
        scratch.edit(
            "my file.v",
            "  wire [5:0] syndrome;",
            &format!("{line}\nwire [5:0] syndrome;"),
        );
        let said = scratch.run(REGRESS).exits(3, advice).stderr;
        assert!(said.contains("/my file.v:18:"), "{said}");
        assert!(
            ["core/", "rtl/", "obj/", "expanded"].iter().all(|it| !said.contains(it)),
            "{said}"
        );
    }
}
