use std::os::unix::fs::PermissionsExt;

use crate::support::{BINARY, Output, ROOT, Scratch, finish};

const SMALL: &str = "--code 3,2 --iterations 1 --cores 1";

#[test]
fn a_small_design_synthesises_with_every_block_accounted_for() {
    let scratch = Scratch::new();
    let report = scratch
        .run(&format!("synth {SMALL} --board ulx3s-ft232h --no-route --format json"))
        .ok()
        .json();
    let blocks = report["blocks"].as_array().unwrap();
    assert_eq!(blocks.len(), 10, "{report}");
    assert!(blocks.iter().all(|block| block["flip_flops"].as_u64() > Some(0)));
    assert!(
        report["fmax_mhz"].is_null() && !scratch.path("build/ulx3s-ft232h/reedbed.bit").exists()
    );
    // A file that is not on record would be taken for the user's by the next run.
    let record = scratch.read("build/ulx3s-ft232h/.reedbed-synth.json");
    for file in std::fs::read_dir(scratch.path("build/ulx3s-ft232h")).unwrap().flatten() {
        let name = file.file_name().into_string().unwrap();
        assert!(name.starts_with('.') || record.contains(&format!("\"{name}")), "{name}");
    }
}

#[test]
fn a_latch_or_an_undriven_net_fails_synthesis() {
    let scratch = Scratch::new();
    let line = format!("synth {SMALL} --board ulx3s --no-route --rtl rtl");
    scratch.mutate(
        "signs",
        "signs_o[z] = values_i[z*W+W-1];",
        "if (values_i[0]) signs_o[z] = values_i[z*W+W-1];",
    );
    scratch.run(&line).exits(3, "Latch inferred");
    scratch.mutate("admission", "assign entered_o = entered_q;", "");
    scratch.run(&line).exits(3, "has no driver");
}

#[test]
fn a_design_that_cannot_fit_leaves_no_bitstream() {
    let scratch = Scratch::new();
    let line = "synth --code 7,2 --pus 16 --board ulx3s";
    scratch.run(line).exits(3, "should fit: `--pus 2`");
    scratch.write("build/ulx3s/reedbed.bit", "an earlier image");
    scratch.run(line).exits(3, "does not fit");
    assert!(!scratch.path("build/ulx3s/reedbed.bit").exists());
    scratch.run(&format!("{line} --out build")).exits(2, "holds other files");
}

/// A copy of our board `like`, as a user would make it.
fn own_board(scratch: &Scratch, like: &str) {
    scratch.run("export .").ok();
    scratch.tool("cp", &format!("-r firmware/boards/{like} 'my board'")).ok();
}

#[test]
#[ignore = "slow"]
fn a_users_board_gets_the_channel_that_it_has_room_for() {
    let scratch = Scratch::new();
    own_board(&scratch, "ulx3s");
    let line =
        "synth --code 4,1 --decoder aed --cores 1 --board 'my board' --no-route --format json";
    scratch.edit("my board/board.json", r#""luts": 83640"#, r#""luts": 7000"#);
    scratch.edit("my board/ulx3s_top.sv", "endmodule", "// Mine\nendmodule");
    let report = scratch.run(line).ok().json();
    assert_eq!(
        (&report["channel_cycles_per_frame"], &report["cycles_per_frame"]),
        (&4.into(), &1.into())
    );
    assert!(scratch.read("build/my board/firmware/boards/ulx3s/ulx3s_top.sv").contains("// Mine"));
}

#[test]
#[ignore = "slow"]
fn a_route_that_fails_is_tried_with_fewer_cores_and_then_further_seeds() {
    let scratch = Scratch::new();
    // Stand-ins for the router, which just misses its timing with any seed but 3, and the packer.
    let router = r#"case "$*" in *"--seed 3"*) mhz=80;; *) mhz=74;; esac
        echo '{"fmax": {"clk": {"achieved": '$mhz', "constraint": 75}}}' > routed.json
        echo '(INTERCONNECT pll/CLK ring/CLK (1:1:1))
            (INTERCONNECT ring/Q ring/D (1:1:1))
            (INSTANCE ring)
            (IOPATH CLK Q (1:1:1))
            (SETUPHOLD (posedge D) (posedge CLK) (1:1:1) (0:0:0))' > routed.sdf"#;
    let synth = |flags: &str| {
        let line = format!("synth --code 3,2 --iterations 1 --board ulx3s --format json {flags}");
        let mut command = scratch.command(BINARY, &line);
        for (tool, script) in [("NEXTPNR", router), ("ECPPACK", ": > packed.tmp")] {
            scratch.write(tool, format!("#!/bin/sh\n{script}\n"));
            std::fs::set_permissions(scratch.path(tool), PermissionsExt::from_mode(0o755)).unwrap();
            command.env(format!("REEDBED_{tool}"), scratch.path(tool));
        }
        finish(command, &[])
    };
    let report = synth("").ok().json();
    assert_eq!((&report["cores"], &report["seed"]), (&4.into(), &3.into()));
    assert_eq!(report["frames_per_second"], 4.0 * 75e6 / 8.0);
    let further = report["blocks"].as_array().unwrap().last().unwrap()["luts"].as_f64().unwrap();
    assert!((further / report["core"]["luts"].as_f64().unwrap() - 3.0).abs() < 0.05, "{report}");
    synth("--cores 1 --seed 2").exits(3, "timing is not met");
}

#[test]
fn a_wrong_board_folder_is_explained() {
    let faults = [
        (r#""ecp5""#, r#""ice40""#, "ice40"),
        (r#""top""#, r#""tops""#, "tops"),
        ("pins.lpf", "other.lpf", "other.lpf"),
        (r#""clock_mhz": 75"#, r#""clock_mhz": 76"#, "choose from"),
    ];
    for (sound, faulty, message) in faults {
        let scratch = Scratch::new();
        own_board(&scratch, "ulx3s");
        scratch.edit("my board/board.json", sound, faulty);
        scratch.run(&format!("synth {SMALL} --board 'my board'")).exits(2, message);
    }
}

#[test]
fn no_udev_line_risks_its_tag_or_moves_a_serial_port() {
    let scratch = Scratch::new();
    scratch.run("export .").ok();
    let rules = scratch.read("firmware/70-reedbed.rules");
    let lines = |key: &'static str| rules.lines().filter(move |line| line.contains(key));
    assert!(lines("uaccess").count() == 1 && lines("GROUP=").count() == 1);
    assert!(
        lines("GROUP=").all(|line| line.starts_with("SUBSYSTEM==") && !line.contains("uaccess"))
    );
}

/// Runs `program` with a loader that lists one board as openFPGALoader does, and prints its options.
fn program(scratch: &Scratch, board: &str, known: &str) -> Output {
    program_with(scratch, board, known, "echo \"$@\"")
}

/// `loading` is what the loader does when it is given the image.
fn program_with(scratch: &Scratch, board: &str, known: &str, loading: &str) -> Output {
    scratch.write("reedbed.bit", "");
    scratch.write("reedbed.fs", "");
    let list = format!("printf 'board name  cable_name\\n{known}\\n'");
    let script = format!("#!/bin/sh\nif [ $1 = --list-boards ]; then {list}; else {loading}; fi\n");
    scratch.write("loader", script);
    std::fs::set_permissions(scratch.path("loader"), PermissionsExt::from_mode(0o755)).unwrap();
    let mut command = scratch.command(BINARY, &format!("program --board {board} --from ."));
    command.env("REEDBED_OPENFPGALOADER", scratch.path("loader"));
    finish(command, &[])
}

#[test]
fn program_hands_the_bitstream_to_the_loader() {
    let scratch = Scratch::new();
    let said = program(&scratch, "arty-a7", "arty_a7_100t digilent").ok().stdout;
    assert!(
        said.starts_with("--board arty_a7_100t /") && said.ends_with("/reedbed.bit\n"),
        "{said}"
    );
}

#[test]
fn a_load_that_failed_is_an_error_whatever_the_loaders_status() {
    let load = |loading| program_with(&Scratch::new(), "tang-nano-20k", "tangnano20k", loading);
    for loading in [
        "echo 'SRAM Flash: FAIL' >&2",
        "printf 'Load SRAM: [==] 100%%\\nDone\\nFAIL\\n'",
        "echo Fail >&2",
        "echo 'unable to open ftdi device' >&2; exit 1",
    ] {
        load(loading).exits(3, "openFPGALoader failed").exits(3, "update the firmware");
    }
    load("echo 'Parse /home/FAIL/reedbed.fs: Done'; echo DONE").ok();
}

#[test]
fn a_loader_that_lacks_the_boards_name_is_given_its_cable() {
    let scratch = Scratch::new();
    let said = |known| program(&scratch, "tang-nano-20k", known).ok().stdout;
    assert!(said("tangnano20k ft2232").starts_with("--board tangnano20k /"));
    assert!(said("tangnano9k ft2232").starts_with("--cable ft2232 /"));
    program(&scratch, "ulx3s", "ulx3s_dfu dfu").exits(3, "does not know the board `ulx3s`");
}

#[test]
#[ignore = "slow"]
fn a_small_design_becomes_a_bitstream_with_both_clocks_timed() {
    let scratch = Scratch::new();
    let report =
        scratch.run(&format!("synth {SMALL} --board ulx3s-ft232h --format json")).ok().json();
    assert!(
        report["fmax_mhz"].as_f64() >= Some(75.0)
            && report["other_clocks_fmax_mhz"][0].as_f64() >= Some(60.0)
    );
    // RD#, WR#, OE# and the eight data lines.
    assert_eq!(report["io_registers"], 11);
    assert!(
        std::fs::metadata(scratch.path("build/ulx3s-ft232h/reedbed.bit")).unwrap().len() > 100_000
    );
}

#[test]
#[ignore = "slow"]
fn a_small_design_becomes_a_gowin_image() {
    let scratch = Scratch::new();
    let report =
        scratch.run(&format!("synth {SMALL} --board tang-nano-20k --format json")).ok().json();
    assert!(report["fmax_mhz"].as_f64() >= Some(81.0), "{report}");
    assert!(
        std::fs::metadata(scratch.path("build/tang-nano-20k/reedbed.fs")).unwrap().len() > 100_000
    );
}

#[test]
#[ignore = "slow"]
fn a_design_too_large_is_refused_after_synthesis() {
    let output = Scratch::new().run("synth --code 6,2 --board tang-nano-20k");
    output.exits(3, "Synthesising").exits(3, "does not fit").exits(3, "should fit");
}

#[test]
#[ignore = "slow"]
fn the_synthesised_netlist_passes_at_its_uart_pins() {
    let decoder = "--code 4,3 --pus 2 --iterations 1 --crossbar-depth 1";
    Scratch::new().run(&format!("regress {decoder} --on sim-uart --netlist --frames 100")).ok();
}

#[test]
#[ignore = "slow"]
fn the_synthesised_lean_core_and_channel_count_like_the_model() {
    let scratch = Scratch::new();
    let line = "--code 4,2 --decoder lean --pus 2 --schedule 16,4 --ebn0 2";
    assert_eq!(scratch.counts(&format!("{line} --on sim-uart --netlist")), scratch.counts(line));
}

#[test]
#[ignore = "slow"]
fn the_arty_design_synthesises() {
    let output = Scratch::new()
        .run(&format!("synth {SMALL} --board arty-a7 --format json"))
        .exits(0, "needs Vivado");
    assert!(output.json()["luts"].as_u64() > Some(1000));
}

#[test]
#[ignore = "needs OpenSTA and the OSU library"]
fn standard_cells_give_area_and_a_critical_path_for_each_block() {
    let line = "synth --code 4,2 --fod-depth 7 --liberty /usr/share/qflow/tech/osu018/osu018_stdcells.lib --format json";
    let report = Scratch::new().run(line).ok().json();
    let measured = |block: &serde_json::Value| {
        block["gate_equivalents"].as_f64() > Some(0.0)
            && block["critical_path_ns"].as_f64() > Some(0.0)
    };
    assert!(
        report["blocks"].as_array().unwrap().iter().filter(|block| measured(block)).count() == 8,
        "{report}"
    );
    // With the nets between blocks unbuffered, this is about 280 MHz.
    assert!(report["fmax_mhz"].as_f64() > Some(350.0), "{report}");

    // In clean frames only the signs change.
    let energy =
        |report: &serde_json::Value| report["power"]["energy_pj_per_bit"].as_f64().unwrap();
    let clean = Scratch::new().run(&format!("{line} --ebn0 60")).ok().json();
    assert!((0.3..0.97).contains(&(energy(&clean) / energy(&report))), "{clean} {report}");

    let scratch = Scratch::new();
    scratch.mutate("average", "sum[1] | sum[0]", "sum[1]");
    scratch
        .run(&format!("{line} --rtl rtl --ebn0 -5"))
        .exits(1, "netlist of standard cells disagrees");
}

#[test]
#[ignore = "slow"]
fn a_users_core_is_counted_apart_from_its_adapter() {
    let line = format!(
        "synth --core '{ROOT}/examples/secded/core.toml' --board ulx3s --no-route --cores 1"
    );
    let report = Scratch::new().run(&format!("{line} --format json")).ok().json();
    let block = |name: &str| {
        report["blocks"].as_array().unwrap().iter().find(|block| block["name"] == name).unwrap()
    };
    // The core is combinational, so every register around it is the adapter's.
    assert!(block("Core")["luts"].as_u64() > Some(32), "{report}");
    assert_eq!(report["core"]["luts"], block("Core")["luts"]);
    assert_eq!(report["core"]["flip_flops"], 0);
    assert!(block("Adapter")["flip_flops"].as_u64() > Some(32), "{report}");
}
