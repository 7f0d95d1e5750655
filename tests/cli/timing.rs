//! Each board's timing check, shown a path that is too slow. tests/timing/probes.sv has the paths.

use crate::support::{Output, ROOT, Scratch};

/// Routes a probe under the top of `board`. `chains` are the numbers of gates into a register, into
/// a RAM's data, and on each side of a RAM's read port.
fn route(scratch: &Scratch, board: &str, chains: &str, flags: &str) -> Output {
    scratch.run("export . --force").ok();
    let description = scratch.read(&format!("firmware/boards/{board}/board.json"));
    let description: serde_json::Value = serde_json::from_str(&description).unwrap();
    let top = description["sources"].as_array().unwrap().last().unwrap().as_str().unwrap();
    let top = format!("firmware/boards/{top}");
    let probes = std::fs::read_to_string(format!("{ROOT}/tests/timing/probes.sv")).unwrap();
    let around_probe = scratch.read(&top).replace("  reedbed_", "  probe_");
    scratch.write(&top, format!("`define PROBE_CHAINS {chains}\n{probes}{around_probe}"));
    let folder = format!("firmware/boards/{board}");
    scratch.run(&format!(
        "synth --code 3,2 --board {folder} --cores 1 --out out --no-rip-up --format json {flags}"
    ))
}

#[track_caller]
fn assert_misses(board: &str, chains: &str, message: &str) -> Scratch {
    let scratch = Scratch::new();
    let clock = if board.starts_with("tang") { "--clock 81" } else { "--clock 75" };
    route(&scratch, board, chains, clock).exits(3, "timing is not met").exits(3, message);
    assert!(!scratch.path("out/reedbed.bit").exists() && !scratch.path("out/reedbed.fs").exists());
    scratch
}

#[test]
#[ignore = "slow"]
fn each_ulx3s_refuses_a_slow_path() {
    let report = route(&Scratch::new(), "ulx3s-25f", "1, 1, 1", "").ok().json();
    assert!(report["fmax_mhz"].as_f64() > Some(75.0), "{report}");
    assert_misses("ulx3s", "80, 1, 1", "of 75.0 MHz");
    assert_misses("ulx3s-45f", "1, 80, 1", "of 75.0 MHz");
    assert_misses("ulx3s-25f", "1, 1, 40", "of 75.0 MHz");
    assert_misses("ulx3s-ft232h", "80, 1, 1", "of 60.0 MHz");
}

#[test]
#[ignore = "slow"]
fn without_a_chosen_clock_a_slow_path_gets_a_slower_one() {
    let report = route(&Scratch::new(), "ulx3s-25f", "30, 1, 1", "").ok().json();
    let [clock, fmax] = ["clock_mhz", "fmax_mhz"].map(|key| report[key].as_f64().unwrap());
    assert!(clock < 75.0 && clock <= fmax, "{report}");
}

#[test]
#[ignore = "slow"]
fn the_tang_nano_refuses_a_slow_path_through_small_luts() {
    assert_misses("tang-nano-20k", "60, 1, 1", "of 81.0 MHz");
}

#[test]
#[ignore = "slow"]
fn the_tang_nano_refuses_a_slow_path_that_nextpnr_passes() {
    let scratch = assert_misses("tang-nano-20k", "1, 60, 1", "/DI[0]");
    let log = scratch.read("out/nextpnr.log");
    assert!(log.contains("PASS at 81") && !log.contains("FAIL at 81"), "{log}");
}

/// Vivado is not among the tools, so its commands are stand-ins that report the given slacks.
#[test]
#[ignore = "needs tclsh"]
fn the_arty_script_writes_an_image_only_if_vivado_reports_no_negative_slack() {
    let scratch = Scratch::new();
    scratch.run("export .").ok();
    scratch.write(
        "vivado.tcl",
        "foreach name {read_verilog read_xdc set_property get_files synth_design opt_design
             place_design route_design report_utilization report_timing_summary} {
             proc $name args {}
         }
         proc get_timing_paths check { return $check }
         proc get_property {name check} { lindex $::argv [expr {$check eq {-setup} ? 1 : 2}] }
         proc write_bitstream name { close [open $name w] }
         source firmware/boards/arty-a7/vivado.tcl",
    );
    for (slacks, is_met) in
        [("0.1 0.02", true), ("-0.001 0.02", false), ("0.1 -0.02", false), ("'' ''", false)]
    {
        let output = scratch.tool("tclsh", &format!("vivado.tcl 100 {slacks}"));
        if is_met {
            output.ok()
        } else {
            output.exits(1, "Timing is not met")
        };
        assert_eq!(scratch.path("reedbed.bit").exists(), is_met, "{slacks}");
    }
}
