//! Each usual cause of a first failure, seeded. It must be named, and the advice must mend it.

use regex_lite::Regex;

use super::case::Case;
use super::{CORE, example, take_bundle};
use crate::support::Scratch;

/// `regress` and `fer` must both name `cause`, and advise `setting`. Then the advice is followed.
fn is_named(scratch: &Scratch, cause: &str, setting: &str) {
    let said = scratch.run(&format!("regress {CORE}")).exits(1, cause).stderr;
    take_bundle(scratch);
    scratch.run("replay bundle.json").exits(1, "reproduced");
    // A core with a C model would otherwise be measured on that.
    let measure = format!("fer {CORE} --on sim --ebn0 5 --errors 10");
    assert_eq!(scratch.run(&measure).exits(1, cause).stdout, "");

    let advice = Regex::new(r"(?:change line (\d+) of \S+ to|add) `([^`]+)`").unwrap();
    // Any further sentence gives another remedy.
    let first_remedy = said.split("It works as well").next().unwrap();
    let edits = Vec::from_iter(advice.captures_iter(first_remedy));
    assert!(edits.first().expect(&said)[2].starts_with(setting), "{said}");
    let mut lines: Vec<String> = scratch.read("core.toml").lines().map(Into::into).collect();
    let mut added = Vec::new();
    for edit in edits {
        match edit.get(1) {
            Some(number) => lines[number.as_str().parse::<usize>().unwrap() - 1] = edit[2].into(),
            None => added.push(edit[2].to_owned()),
        }
    }
    lines.splice(0..0, added);
    scratch.write("core.toml", lines.join("\n"));
    scratch.run(&format!("regress {CORE}")).ok();
    scratch.run(&measure).ok();
}

#[test]
fn bit_order() {
    let scratch = example("hsiao");
    scratch.edit("core.toml", "latency = 2", "latency = 2\nbit_order = \"msb-first\"");
    is_named(&scratch, "the other bit order", "bit_order = \"lsb-first\"");
}

#[test]
#[ignore = "slow"]
fn reversed_positions() {
    let scratch = example("bch");
    scratch.edit("core.toml", "reverse = true", "");
    is_named(&scratch, "its positions in reversed order", "reverse = true");
}

#[test]
#[ignore = "slow"]
fn the_opposite_sign() {
    let scratch = example("correlator");
    scratch.edit("correlator.sv", "llr[4*z+3] != codeword[z]", "llr[4*z+3] == codeword[z]");
    is_named(&scratch, "the opposite sign", "invert = \"all\"");
}

#[test]
#[ignore = "slow"]
fn the_latency_of_a_pipeline() {
    for wrong in ["latency = 1", "latency = 9"] {
        let scratch = example("hsiao");
        scratch.edit("core.toml", "latency = 2", wrong);
        is_named(&scratch, "another latency", "latency = 2");
    }
}

#[test]
#[ignore = "slow"]
fn the_latency_of_a_core_that_keeps_its_word() {
    let scratch = example("correlator");
    scratch.edit("core.toml", "out_valid = \"done\"", "");
    scratch.edit("core.toml", "[ports]", "latency = 10\n[ports]");
    is_named(&scratch, "another latency", "latency = 33");
}

#[test]
fn a_longer_reset() {
    let scratch = example("hsiao");
    // Reset only stops new frames, and those that are in the pipeline need time to run out.
    let wrapper =
        "module flushed (input clk, rst, go, input [21:0] d, output done, output [21:0] q);
        reg [5:0] valid_q;
        reg [4*22-1:0] delay_q;
        wire [21:0] codeword;
        hsiao_decoder u_decoder (.clk, .received(d), .codeword, .status());
        always @(posedge clk) valid_q <= {valid_q[4:0], go && !rst};
        always @(posedge clk) delay_q <= {delay_q[3*22-1:0], codeword};
        assign {done, q} = {valid_q[5], delay_q[3*22+:22]};
        endmodule";
    scratch.write("flushed.sv", wrapper);
    let manifest = "top = 'flushed'\nsources = ['hsiao_decoder.sv', 'flushed.sv']
        code = 'parity:checks.txt'\ninput = 'bits'
        ports = { clk = 'clk', rst = 'rst', in_valid = 'go', in_data = 'd', out_valid = 'done', out_data = 'q' }";
    scratch.write("core.toml", manifest);
    is_named(&scratch, "results change with a longer reset", "reset_cycles = ");
}

#[test]
#[ignore = "slow"]
fn another_generator_of_the_same_code() {
    let scratch = example("secded");
    let mixed = "wire [31:0] plain; assign data_o = plain ^ plain >> 1; assign plain =";
    scratch.edit("secded_decoder.v", "assign data_o          =", mixed);
    is_named(&scratch, "another generator of the same code", "code = \"reedbed-generator-");
    assert!(scratch.run("replay bundle.json").ok().stdout.contains("does not occur"));
}

#[test]
#[ignore = "slow"]
fn the_polarity_of_reset() {
    let scratch = example("bch");
    scratch.edit("core.toml", "!rst_n", "rst_n");
    let said = scratch.run(&format!("regress {CORE}")).exits(1, "the other polarity of reset");
    assert!(said.stderr.contains("`rst = \"!rst_n\"`"));
    Case::pipeline().manifest("rst = 'rst'", "rst = '~rst'").fails("`rst = \"rst\"`");
}

/// A pipeline of two stages for the textbook's Hamming code, with its first position in the top bit.
/// Only the marks are reset, so a word that is read too early also changes with the reset.
fn textbook_hamming(keys: &str) -> Scratch {
    let scratch = Scratch::new();
    let verilog =
        "module hamming (input clk, rst, go, input [1:7] d, output reg [3:0] q, output reg done);
        reg [1:7] d_q;
        reg go_q;
        wire [2:0] syndrome = {^(d_q & 7'b0001111), ^(d_q & 7'b0110011), ^(d_q & 7'b1010101)};
        wire [1:7] c = d_q ^ 7'(8'h80 >> syndrome);
        always @(posedge clk) {d_q, q} <= {d, c[3], c[5:7]};
        always @(posedge clk) {go_q, done} <= rst ? 0 : {go, go_q};
        endmodule";
    scratch.write("hamming.sv", verilog);
    let manifest = format!(
        "top = 'hamming'\nsources = ['hamming.sv']\ninput = 'bits'\noutput = 'message'\n{keys}
        ports = {{ clk = 'clk', rst = 'rst', in_valid = 'go', in_data = 'd', out_data = 'q' }}"
    );
    scratch.write("core.toml", manifest);
    scratch.write("checks.txt", "1010101\n0110011\n0001111\n");
    scratch
}

#[test]
#[ignore = "slow"]
fn the_latency_the_bit_order_and_the_generator_at_once() {
    let scratch = textbook_hamming("code = 'parity:checks.txt'\nlatency = 1");
    is_named(&scratch, "another generator of the same code", "latency = 2");
}

#[test]
#[ignore = "slow"]
fn a_longer_reset_is_not_advised_if_it_does_not_help() {
    let scratch = textbook_hamming("code = 'parity:checks.txt'\nlatency = 1");
    scratch.edit("hamming.sv", "c[3], c[5:7]", "c[3] & c[1], c[5:7]");
    let said = scratch.run(&format!("regress {CORE}")).exits(1, "but are still wrong after one");
    assert!(!said.stderr.contains("reset_cycles"), "{}", said.stderr);
}

#[test]
fn another_code_of_the_same_size_is_suggested_if_no_cause_fits() {
    let scratch = example("secded");
    // The same kind of code, with two columns of its parity-check matrix swapped.
    let checks = scratch.run("matrix parity --code hamming:39,32").ok().stdout;
    let swapped = |row: &str| {
        let mut bits = Vec::from_iter(row.chars().filter(char::is_ascii_digit));
        bits.swap(0, 38);
        String::from_iter(bits) + "\n"
    };
    scratch.write("swapped.txt", String::from_iter(checks.lines().map(swapped)));
    scratch.write("checks.txt", checks);
    scratch.edit("core.toml", "hamming:39,32", "parity:swapped.txt");
    for command in ["regress", "fer --ebn0 5"] {
        scratch.run(&format!("{command} {CORE}")).exits(1, "`code = \"parity:FILE\"`");
    }
    scratch.edit("core.toml", "swapped.txt", "checks.txt");
    scratch.run(&format!("regress {CORE}")).ok();
}

#[test]
#[ignore = "slow"]
fn a_generator_that_passes_for_the_other_bit_order_is_offered_too() {
    // The checks are at positions 0, 1, 2 and 4, so the message is in 3, 5, 6 and 7.
    let scratch = Scratch::new();
    let verilog = "module hamming (input [7:0] d, output [3:0] q);
        wire [2:0] syndrome = {^(d & 8'hf0), ^(d & 8'hcc), ^(d & 8'haa)};
        wire [7:0] c = d ^ (8'(^d) << syndrome);
        assign q = {c[7:5], c[3]};
        endmodule";
    scratch.write("hamming.sv", verilog);
    scratch.write("checks.txt", "11111111\n01010101\n00110011\n00001111\n");
    let manifest = "top = 'hamming'\nsources = ['hamming.sv']\ncode = 'parity:checks.txt'
        input = 'bits'\noutput = 'message'\nports = { in_data = 'd', out_data = 'q' }";
    scratch.write("core.toml", manifest);
    let said = scratch.run(&format!("regress {CORE}")).exits(1, "the other bit order").stderr;
    assert!(said.contains("as well with another generator of the same code"), "{said}");
}

#[test]
fn a_flag_that_counts_only_with_the_last_beat() {
    let scratch = Scratch::new();
    scratch.write("g.txt", "1 1 1 1");
    scratch.run("manifest {data}/cores/late_flag.v --code generator:g.txt --out core.toml").ok();
    scratch.edit("core.toml", "\"message\"", "'codeword'");
    scratch.run(&format!("regress {CORE}")).exits(1, "`failed_at = \"last\"`");
    scratch.edit("core.toml", "[ports]", "failed_at = 'last'\n[ports]");
    assert_eq!(
        scratch.run(&format!("regress {CORE} --format json")).ok().json()["runs"][0]["correction"]
            ["detection"]["required"],
        2
    );
    scratch.edit("core.toml", "'last'", "'first'");
    scratch.run(&format!("regress {CORE}")).exits(1, "fail");
}

#[test]
fn a_core_that_fetches_is_drafted_so_and_its_ram_may_have_another_latency() {
    let scratch = example("ram_fetch");
    scratch.run("manifest ram_correlator.sv --code 3,1 --out core.toml --force").ok();
    scratch.run(&format!("regress {CORE} --frames 500")).ok();
    scratch.edit("core.toml", "read_latency = 1", "read_latency = 2");
    scratch.run(&format!("fer {CORE} --ebn0 3")).exits(1, "`read_latency = 1`");
    scratch.edit("core.toml", "read_latency = 2", "");
    scratch.edit("ram_correlator.sv", "size > best_q", "size > best_q && function_q != 5");
    scratch.run(&format!("regress {CORE}")).exits(1, "was sent");
}

/// A decoder of the (3,1) repetition code that counts the ones of its frames, and never starts anew.
fn forgetful(clear: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.write("g.txt", "1 1 1");
    scratch.write(
        "vote.v",
        format!(
            "module vote(input clk, {clear}, in_valid, din, output reg done = 0, output dout);
               reg [1:0] count = 0, ones = 0;
               assign dout = ones[1];
               always @(posedge clk) begin
                 done <= in_valid && count == 2;
                 if (in_valid) {{count, ones}} <= {{count == 2 ? 2'd0 : count + 2'd1, ones + {{1'b0, din}}}};
                 if ({clear}) {{count, ones, done}} <= 0;
               end
             endmodule"
        ),
    );
    scratch.run("manifest vote.v --code generator:g.txt --out core.toml").ok();
    scratch
}

#[test]
fn state_that_carries_over_is_named_with_or_without_a_reset() {
    is_named(&forgetful("rst"), "carries over", "reset_each_frame = true");
    let said = forgetful("wipe").run(&format!("regress {CORE}")).exits(1, "carries over").stderr;
    assert!(said.contains("no reset") && !said.contains("another code"), "{said}");
}

#[test]
fn with_no_clean_frame_right_the_manifest_is_doubted_before_the_core() {
    let case = Case::secded()
        .edit("input  wire [31:0] data_i,", "input wire [1:0] mode, input wire [31:0] data_i,")
        .edit(
            "data_i ^ (odd ? points_at : 32'd0)",
            "mode == 2 ? data_i ^ (odd ? points_at : 32'd0) : data_i * 3",
        )
        .manifest("[ports]", "tie = { mode = 0 }\n[ports]");
    let said = case.regress("").exits(1, "").stderr;
    let at = |text| said.find(text).expect(&said);
    assert!(at("core.toml").max(at("mode = 0")).max(at("corrected_o")) < at("frame 0"), "{said}");
}

#[test]
#[ignore = "slow"]
fn pauses_between_beats() {
    let scratch = forgetful("rst");
    scratch.edit(
        "vote.v",
        "if (in_valid) {",
        "rested <= {rested[1:0], !in_valid};\nif (in_valid && (count == 0 || &rested)) {",
    );
    scratch.edit("vote.v", "ones = 0;", "ones = 0; reg [2:0] rested = 0;");
    scratch.edit("vote.v", "ones + {", "(count == 0 ? 2'd0 : ones) + {");
    is_named(&scratch, "pauses", "beat_cycles = 4");
}

#[test]
#[ignore = "slow"]
fn a_word_that_the_next_frame_pushes_out() {
    let scratch = forgetful("rst");
    scratch.edit("vote.v", "ones + {", "(count == 0 ? 2'd0 : ones) + {");
    scratch.edit(
        "vote.v",
        "done <= in_valid && count == 2;",
        "done <= in_valid && count == 0 && is_full;
        if (in_valid) {is_full, last} <= {1'b1, ones[1]};\nif (rst) is_full <= 0;",
    );
    scratch.edit("vote.v", "assign dout = ones[1];", "reg is_full, last; assign dout = last;");
    is_named(&scratch, "pushed out", "flush = true");
}

#[test]
#[ignore = "slow"]
fn the_first_root_of_a_reed_solomon_code() {
    let scratch = example("reed_solomon");
    scratch.edit("core.toml", ",first=0", "");
    scratch.run(&format!("regress {CORE}")).exits(1, "`code = \"rs:204,188,first=0\"`");
}
