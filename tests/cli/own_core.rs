//! A user's own core, from `--core`: the example, in a folder with a space in its name.

use serde_json::Value;

use crate::support::{ROOT, Scratch};

const CORE: &str = "--core 'my core/core.toml'";
const MANIFEST: &str = "my core/core.toml";
const VERILOG: &str = "my core/flip_decoder.sv";
const MODEL: &str = "my core/model.c";
const MODEL_LINE: &str = "model = \"model.c\"";
const WORD: &str = "assign out_word_o  = word_q;";

fn example() -> Scratch {
    let scratch = Scratch::new();
    scratch.tool("cp", &format!("-r '{ROOT}/examples/flip' 'my core'")).ok();
    scratch
}

fn without_a_model() -> Scratch {
    let scratch = example();
    scratch.edit(MANIFEST, MODEL_LINE, "");
    scratch
}

fn regress(scratch: &Scratch, flags: &str) -> Value {
    scratch.run(&format!("regress {CORE} {flags} --format json")).ok().json()["runs"][0].clone()
}

#[test]
fn the_example_lints_and_counts_alike_on_every_target() {
    let scratch = example();
    scratch.tool("verilator", "--lint-only -Wall 'my core/flip_decoder_pkg.sv' 'my core/flip_decoder.sv' -Wno-DECLFILENAME").ok();
    let line = format!("{CORE} --ebn0 1,5 --errors 300");
    let expected = scratch.counts(&format!("{line} --on model"));
    for target in ["sim", "sim-uart", "sim-usb --check-all", "sim-usb --stream"] {
        assert_eq!(scratch.counts(&format!("{line} --on {target}")), expected, "{target}");
    }
    scratch.edit(MANIFEST, MODEL_LINE, "");
    for target in ["", "--on sim-uart", "--on sim-usb --stream"] {
        assert_eq!(
            scratch.counts(&format!("{line} {target}")),
            expected,
            "{target}, with no model"
        );
    }
    scratch.run(&format!("fer {line} --on model")).exits(2, "has no model");
}

#[test]
fn its_timing_is_measured_and_may_vary() {
    let scratch = example();
    let info = scratch.run(&format!("info {CORE} --format json")).ok().json();
    for report in [regress(&scratch, ""), info] {
        let keys =
            ["cycles_per_frame_best", "cycles_per_frame", "latency_cycles_best", "latency_cycles"];
        assert_eq!(keys.map(|key| report[key].as_u64().unwrap()), [3, 21, 2, 20]);
        assert!((3.1..20.0).contains(&report["cycles_per_frame_mean"].as_f64().unwrap()));
    }
}

#[test]
fn a_model_that_breaks_ties_the_other_way_is_caught_and_replayed() {
    let scratch = example();
    regress(&scratch, "");
    scratch.edit(MODEL, "cost < least_cost", "cost <= least_cost");
    scratch.run(&format!("regress {CORE}")).exits(1, "output word, position");
    let [bundle] = &scratch.files_named("reedbed-failure")[..] else { panic!() };
    scratch.run(&format!("replay {bundle} --wave wave.vcd")).exits(1, "reproduced");
    assert!(scratch.read("wave.vcd").contains("least_cost_q"));
    scratch.run(&format!("fer {CORE} --ebn0 2 --errors 1000 --on sim-usb")).exits(1, "mismatch");
    scratch.edit(MODEL, "cost <= least_cost", "cost < least_cost");
    assert!(scratch.run(&format!("replay {bundle}")).ok().stdout.contains("does not occur"));
}

#[test]
fn without_a_model_the_core_is_held_to_itself_and_the_report_says_so() {
    let scratch = without_a_model();
    for target in ["sim", "sim-uart"] {
        assert!(
            regress(&scratch, &format!("--on {target}"))["not_checked"]
                .to_string()
                .contains("no model")
        );
    }
    assert!(
        scratch
            .run(&format!("regress {CORE}"))
            .ok()
            .stdout
            .contains("Not checked: whether the words")
    );
    let faults = [
        // A register without a reset, the frame before, and the wait before a frame.
        "reg stuck_q; always @(posedge clk_i) stuck_q <= stuck_q; assign out_word_o = word_q ^ stuck_q;",
        "reg last_q; always @(posedge clk_i) if (rst_i || (out_valid_o && out_ready_i)) last_q <= !rst_i && word_q[0];
         assign out_word_o = word_q ^ last_q;",
        "reg idle_q; always @(posedge clk_i) idle_q <= !rst_i && (state_q == IDLE ? idle_q || !in_valid_i : idle_q && !(out_valid_o && out_ready_i));
         assign out_word_o = word_q ^ idle_q;",
    ];
    for fault in faults {
        let scratch = without_a_model();
        scratch.edit(VERILOG, WORD, fault);
        scratch
            .run(&format!("regress {CORE}"))
            .exits(1, "depends on timing, on the power-up state");
    }
}

#[test]
fn a_ready_that_follows_an_input_needs_the_manifests_leave() {
    let scratch = example();
    scratch.edit(VERILOG, "state_q == IDLE && !rst_i", "state_q == IDLE && in_valid_i");
    scratch.run(&format!("regress {CORE}")).exits(1, "relaxed = true");
    scratch.edit(MANIFEST, MODEL_LINE, &format!("{MODEL_LINE}\nrelaxed = true"));
    assert!(regress(&scratch, "")["not_checked"].to_string().contains("relaxed"));
}

#[test]
#[ignore = "slow"]
fn a_core_may_be_built_on_ours_and_be_like_one_of_them() {
    let scratch = Scratch::new();
    let wrapper =
        "module wrapper (input clk_i, rst_i, in_valid_i, out_ready_i, input [39:0] in_llr_i,
        output in_ready_o, out_valid_o, output [7:0] out_word_o, output spare_o);
        reedbed_decoder #(.M(3), .ITERATIONS(1)) u_ours (.*, .soft_valid_o(), .soft_llr_o());
        endmodule";
    scratch.write("my core/wrapper.v", wrapper);
    let manifest = "top = 'wrapper'\nsources = ['wrapper.v']\ncode = '3,2'\nlike = '--decoder ipa --iterations 1'";
    scratch.write(MANIFEST, manifest);
    let not_checked = regress(&scratch, "")["not_checked"].take();
    assert!(not_checked[0].as_str().unwrap().contains("spare_o") && not_checked[1].is_null());
    assert_eq!(
        scratch.counts(&format!("{CORE} --ebn0 3 --on sim-usb")),
        scratch.counts("--code 3,2 --iterations 1 --ebn0 3")
    );
    scratch.edit(MANIFEST, "ipa", "lean");
    scratch.run(&format!("regress {CORE}")).exits(1, "MISMATCH");
}

#[test]
#[ignore = "slow"]
fn the_cache_notices_an_edit_to_an_include_a_table_or_a_models_header() {
    let scratch = example();
    let masked = r#"`include "mask.svh"
        reg [15:0] table_q[0:0];
        initial $readmemh("more files/table.hex", table_q);
        assign out_word_o = word_q ^ `MASK ^ table_q[0];"#;
    scratch.edit(VERILOG, WORD, masked);
    scratch.edit(MANIFEST, MODEL_LINE, "model = 'model.cpp'\ninclude_dirs = ['more files']");
    let model = scratch.read(MODEL).replace("llr[z] < 0", "llr[z] < LIMIT; printf(\"chatter\")");
    scratch.write("my core/model.cpp", format!("#include <cstdio>\n#include \"limit.h\"\n{model}"));
    let files =
        [("mask.svh", "`define MASK 0\n"), ("table.hex", "0\n"), ("limit.h", "#define LIMIT 0\n")];
    let files = files.map(|(name, text)| (format!("my core/more files/{name}"), text));
    files.iter().for_each(|(name, text)| scratch.write(name, text));
    regress(&scratch, "");
    for (name, text) in &files {
        scratch.edit(name, "0", "1");
        scratch.run(&format!("regress {CORE}")).exits(1, "MISMATCH");
        scratch.write(name, text);
    }
}

#[test]
fn each_mistake_is_named() {
    let mistakes = [
        (MANIFEST, "quant =", "qaunt =", 2, "unknown field `qaunt`"),
        (MANIFEST, "top = \"flip_decoder\"", "", 2, "missing field `top`"),
        (MANIFEST, "top = \"flip_decoder\"", "top = 'flop'", 2, "no module `flop`"),
        (MANIFEST, "top = \"flip_decoder\"", "top = 'a; b'", 2, "not a plain Verilog name"),
        (MANIFEST, "\"flip_decoder.sv\"", "'missing.sv'", 2, "missing.sv"),
        (MANIFEST, "model.c", "missing.c", 2, "model: cannot read"),
        (MANIFEST, "4,2", "4,7", 2, "in_llr_i of flip_decoder has 80 bits, and must have 640"),
        (MANIFEST, "3:2", "3:3", 2, "in_llr_i of flip_decoder has 80 bits, and must have 96"),
        (MANIFEST, "3:2", "9:9", 2, "3 to 8 bits"),
        (MANIFEST, "W = 5", "DEPTH = 5", 2, "no `DEPTH`"),
        (MANIFEST, "W = 5", "W = 1.5", 2, "W must be a whole number"),
        (MANIFEST, "W = 5", "W = '\"); $finish'", 2, "W may hold only"),
        (MANIFEST, MODEL_LINE, "like = '--decoder rpa'", 2, "like: --quant 3:2 does not suit"),
        (MANIFEST, MODEL_LINE, "like = '--speed 9'", 2, "like: --speed"),
        (MANIFEST, MODEL_LINE, "model = 'model.c'\nlike = ''", 2, "both `model` and `like`"),
        (VERILOG, "    // Words", "input enable_i,", 2, "nothing would drive the input enable_i"),
        (VERILOG, "endmodule", "", 3, "syntax error"),
        (MODEL, "reedbed_decode", "decode", 3, "reedbed_decode"),
        (MODEL, "int odd = 0,", "abort(); int odd = 0,", 3, "software model ended"),
    ];
    for (file, sound, faulty, status, message) in mistakes {
        let scratch = example();
        scratch.edit(file, sound, faulty);
        scratch.run(&format!("regress {CORE}")).exits(status, message);
    }
    let scratch = example();
    scratch.run("regress --core nowhere.toml").exits(2, "nowhere.toml");
    scratch.run(&format!("regress {CORE} --pus 2")).exits(2, "--pus means nothing");
    scratch.run(&format!("regress {CORE} --code 5,2")).exits(2, "disagrees");
    scratch.write(VERILOG, scratch.read(VERILOG).replace("out_ready_i", "ready_i"));
    scratch
        .run(&format!("regress {CORE}"))
        .exits(2, "no port out_ready_i; its other ports are [ready_i]");
}

#[test]
#[ignore = "slow"]
fn a_model_that_hangs_is_given_up() {
    let scratch = example();
    scratch.edit(MODEL, "int odd = 0,", "for (volatile int spin = 1; spin;) {} int odd = 0,");
    scratch.run(&format!("fer {CORE} --ebn0 3 --threads 1")).exits(3, "spent over 10 s");
}

#[test]
fn a_board_says_which_core_it_holds() {
    let scratch = example();
    let ((_board, port), (_ours, our_port)) = (scratch.board(CORE), scratch.board("--code 4,2"));
    let point = "--ebn0 3 --link-timeout 20";
    assert!(scratch.run(&format!("info --on {port}")).ok().stdout.contains("top=flip_decoder"));
    scratch.run(&format!("fer --on {port} {point}")).exits(2, "holds the core flip_decoder");
    scratch.run(&format!("fer --on {our_port} {CORE} {point}")).exits(2, "holds reedbed's ipa");

    scratch.tool("mv", "'my core' moved").ok();
    let moved = "--core moved/core.toml";
    assert_eq!(
        scratch.counts(&format!("--on {port} {moved} {point}")),
        scratch.counts(&format!("{moved} {point}"))
    );
    scratch.edit("moved/flip_decoder.sv", "cost_q < least", "cost_q <= least");
    scratch.run(&format!("regress --on {port} {moved}")).exits(2, "and the manifest is of");
}

#[test]
fn the_other_commands_take_it_too() {
    let scratch = example();
    let point = scratch.counts(&format!("{CORE} --ebn0 3 --errors 5 --out run.json")).remove(0);
    let replayed = scratch.run("replay run.json --on sim").ok().stdout;
    assert_eq!(replayed.lines().count(), 5);
    let llrs = scratch.run(&format!("replay run.json --frame {} --llrs", point[4][0])).ok().stdout;
    let word =
        scratch.pipe(llrs.as_bytes(), &format!("decode - {CORE} --quantised --on sim-uart")).ok();
    assert!(replayed.contains(&format!("decoded {}", word.stdout.trim())));

    for flags in ["", "--on sim", "--on sim-usb", "--toggles"] {
        let run =
            scratch.run(&format!("bench {CORE} --seconds 0.01 --format json {flags}")).ok().json();
        assert!(run["runs"][0]["value"].as_f64() > Some(0.0), "{flags}");
    }

    scratch.run(&format!("vectors {CORE} --out bench")).ok();
    let bench = "-c 'cd bench && iverilog -g2012 -o bench -f files.f && vvp bench'";
    assert!(scratch.tool("sh", bench).ok().stdout.contains("PASS"));

    scratch.edit(MODEL, "cost < least_cost", "cost <= least_cost");
    scratch.run(&format!("fer {CORE} --ebn0 3 --out run.json")).exits(2, "a different run");
    std::fs::remove_dir_all(scratch.path("my core")).unwrap();
    assert!(scratch.run("plot run.json").ok().stdout.contains("RM(4,2) flip_decoder"));
}

#[test]
#[ignore = "slow"]
fn the_example_routes_to_an_image_and_its_netlist_counts_alike() {
    let scratch = example();
    let report =
        scratch.run(&format!("synth {CORE} --board ulx3s --cores 1 --format json")).ok().json();
    assert!(
        report["fmax_mhz"].as_f64() >= Some(75.0) && report["core"]["luts"].as_u64() > Some(100)
    );
    assert!(scratch.path("build/ulx3s/reedbed.bit").exists());
    let line = format!("{CORE} --ebn0 2");
    assert_eq!(scratch.counts(&format!("{line} --on sim-uart --netlist")), scratch.counts(&line));
}
