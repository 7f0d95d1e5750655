//! The AXI4-Stream wrapper, under cocotbext-axi. tests/axi/axis_bench.py is the bench.

use crate::support::{BINARY, Output, ROOT, Scratch};

fn bench(scratch: &Scratch, options: &str) -> Output {
    let python = scratch.tool("cocotb-config", "--python-bin").ok().stdout;
    scratch.tool(python.trim(), &format!("-B '{ROOT}/tests/axi/axis_bench.py' {options}"))
}

/// The bench's options for a core whose word is its frame, of `n` values of `w` bits.
fn echo(n: u32, w: u32, data_width: u32) -> String {
    let bits = n * w;
    format!(
        "--lists reedbed_axis.f --core 'echo_core #(.BITS({bits}))' \
         --set N={n} W={w} WORD_BITS={bits} DATA_WIDTH={data_width}"
    )
}

fn assert_all_pass(configurations: &[String]) {
    let scratch = Scratch::new();
    scratch.run("export .").ok();
    for options in configurations {
        assert!(bench(&scratch, options).ok().stdout.contains("PASS=1"), "{options}");
    }
}

#[test]
fn each_core_matches_its_model() {
    let model = |decoder| format!("--decode \"'{BINARY}' decode {decoder}\"");
    let ipa = model("--code 4,2") + " --lists files.f reedbed_axis.f";
    let aed = model("--code 5,2 --decoder aed --list 16 --votes 4")
        + " --lists reedbed_aed.f reedbed_axis.f --core 'reedbed_aed #(.M(5), .LIST(16))'";
    assert_all_pass(&[
        format!("{ipa} --set M=4 DATA_WIDTH=8"),
        format!("{ipa} --set M=4 DATA_WIDTH=128 --top reedbed_axis_ip"),
        format!("{aed} --set M=5 DATA_WIDTH=64"),
        model("--code nr:32,11")
            + " --lists reedbed_ml.f reedbed_axis.f --core 'reedbed_ml #(.P(8))' --set M=5",
    ]);
}

#[test]
fn frames_of_any_length_and_of_hard_bits_arrive_whole_at_the_full_rate() {
    assert_all_pass(&[
        echo(16, 5, 32),
        echo(23, 3, 24),
        echo(7, 8, 128),
        echo(7, 1, 8),
        echo(39, 1, 32) + " --top reedbed_axis_ip",
    ]);
}

#[test]
fn the_bench_notices_seeded_faults() {
    let faults = [
        ("axis_sender", "end else if (ready_i) begin", "end else begin"),
        // A null byte takes a position, as it did up to release 0.2.0.
        ("axis_receiver", "keep_q       <= keep_i;", "keep_q <= last_i ? keep_i : '1;"),
        ("axis_receiver", " && (keep_q >> 1 & ~keep_q) == 0", ""),
        ("axis_receiver", "filling_q ? '0 : all_at_once", "all_at_once"),
        ("axis_receiver", "(needs_row || filling_q) used_q", "(filling_q) used_q"),
        // Right, but slow.
        ("axis_receiver", "all_at_once = !row_unfinished", "all_at_once = 1'b0"),
    ];
    for (module, sound, faulty) in faults {
        let scratch = Scratch::new();
        scratch.mutate(module, sound, faulty);
        assert!(
            bench(&scratch, &echo(16, 5, 32)).exits(1, "").stdout.contains("FAIL=1"),
            "{sound}"
        );
    }
}

#[test]
fn the_top_for_vivado_is_plain_verilog_2001() {
    let scratch = Scratch::new();
    scratch.run("export .").ok();
    let line =
        "--lint-only -Wall +1364-2001ext+v -f reedbed_axis.f rtl/axis/reedbed_axis_ip.v -GM=3";
    scratch.tool("verilator", line).ok();
    // Verilator would take some SystemVerilog even so, and Icarus takes none.
    let strict = "-g2001 -gno-xtypes -i -o design rtl/axis/reedbed_axis_ip.v";
    scratch.tool("iverilog", strict).ok();
    scratch.edit("rtl/axis/reedbed_axis_ip.v", "wire                    aclk", "logic aclk");
    assert_ne!(scratch.tool("iverilog", strict).status, 0);
}
