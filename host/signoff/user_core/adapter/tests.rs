//! Each key of the manifest, on small cores that decode nothing. Their words show what they were
//! given, and when. `check` returns the cycles a frame and the latency, with the adapter's one cycle.

use crate::user_core::UserCore;
use crate::user_core::testing::{SimulatedTiming, check, check_in, load, verilator};

const BITS: &str = "code = 'hamming:7,4'\ninput = 'bits'\n";

/// Moves each bit down by one place, so that its word shows any change of order.
const COMBINATIONAL: &str = "module dut (input [6:0] d, output [6:0] q);
  assign q = {d[0], d[6:1]};
endmodule";
const DATA_PORTS: &str = "[ports]\nin_data = 'd'\nout_data = 'q'\n";

/// The received bits from position `first` on, round the frame.
fn rotated(first: usize) -> impl Fn(&[i8]) -> Vec<bool> + Copy {
    move |frame| (0..frame.len()).map(|z| frame[(z + first) % frame.len()] < 0).collect()
}

#[track_caller]
fn assert_fails(result: SimulatedTiming, message: &str) {
    assert!(result.as_ref().is_err_and(|said| said.contains(message)), "{result:?}");
}

#[test]
fn a_core_with_no_clock_takes_a_frame_in_every_cycle() {
    let keys = format!("{BITS}{DATA_PORTS}");
    assert_eq!(check(COMBINATIONAL, &keys, rotated(1)), Ok((1, 1)));
    assert_fails(check(COMBINATIONAL, &keys, rotated(2)), "wrong word");
}

#[test]
fn bit_order_and_reverse_each_turn_a_frame_round() {
    let (msb_first, reverse) = ("bit_order = 'msb-first'\n", "reverse = true\n");
    for (keys, first) in
        [(msb_first.into(), 6), (reverse.into(), 6), ([msb_first, reverse].concat(), 1)]
    {
        let keys: String = format!("{BITS}{keys}{DATA_PORTS}");
        check(COMBINATIONAL, &keys, rotated(first)).unwrap();
    }
}

#[test]
fn reverse_also_turns_a_message_round() {
    let keys = "reverse = true\noutput = 'message'\n[ports]\nin_data = 'd'\nout_data = 'q[3:0]'";
    let word = |frame: &[i8]| (2..6).map(|z| frame[z] < 0).collect();
    check(COMBINATIONAL, &format!("{BITS}{keys}"), word).unwrap();
}

#[test]
fn invert_flips_bits_on_the_way_in_only() {
    for (invert, positions) in [("'all'", vec![0, 1, 2, 3, 4, 5, 6]), ("[1, 2, 6]", vec![1, 2, 6])]
    {
        let bit = |frame: &[i8], z: usize| (frame[z] < 0) != positions.contains(&z);
        let word = |frame: &[i8]| (0..7).map(|z| bit(frame, (z + 1) % 7)).collect();
        let keys = format!("{BITS}invert = {invert}\n{DATA_PORTS}");
        check(COMBINATIONAL, &keys, word).unwrap();
    }
}

#[test]
fn llrs_take_each_format_and_are_negated_with_saturation() {
    // Shows bit z % 3 of the value in position z.
    let verilog = "module dut (input [44:0] d, output [14:0] q);
      for (genvar z = 0; z < 15; z++) assign q[z] = d[3*z+z%3];
    endmodule";
    // The patterns of the values from -4 to 3.
    let formats = [
        ("twos-complement", [4, 5, 6, 7, 0, 1, 2, 3]),
        ("sign-magnitude", [7, 7, 6, 5, 0, 1, 2, 3]),
        ("offset", [0, 1, 2, 3, 4, 5, 6, 7]),
    ];
    for (input, patterns) in formats {
        let bit = |(z, &llr): (usize, &i8)| {
            let llr = if z < 6 { (-llr).min(3) } else { llr };
            patterns[(llr + 4) as usize] >> (z % 3) & 1 == 1
        };
        let keys = format!(
            "code = 'bch:15,7'\nquant = '3:0'\ninput = '{input}'\ninvert = [0, 1, 2, 3, 4, 5]\n\
             {DATA_PORTS}"
        );
        check(verilog, &keys, |frame| frame.iter().enumerate().map(bit).collect()).unwrap();
    }
}

#[test]
fn lists_slices_ties_defines_and_parameters_are_wired() {
    // `bit` is a keyword only in SystemVerilog.
    let verilog = "module dut #(parameter KEY = 0) (
        input [0:5] a, input [2:0] bit, input [3:0] mode, input on,
        output [9:2] low, output [2:0] high, output spare);
      assign {high, low[7:4]} = {bit, a[2:5]} ^ {7{mode != KEY || !on || a[0:1] != `TOP_BITS}};
      assign {low[9:8], low[3:2], spare} = 0;
    endmodule";
    let keys = "defines = ['TOP_BITS=2']\n[parameters]\nKEY = 9\n\
        [tie]\nmode = \"4'h9\"\non = true\n'a[0:1]' = 2\n\
        [ports]\nin_data = ['a[2:5]', 'bit']\nout_data = ['high', 'low[7:4]']";
    check(verilog, &format!("{BITS}{keys}"), rotated(4)).unwrap();
    // The first entry still holds the first positions, but from its top bit down.
    let keys = format!("{BITS}bit_order = 'msb-first'\n{keys}");
    check(verilog, &keys, rotated(4)).unwrap();
}

/// Icarus has no such ports.
#[test]
fn unpacked_arrays_flatten_from_index_0() {
    let verilog = "module dut (input signed [2:0] d[6:0], output q[0:6]);
      for (genvar z = 0; z < 7; z++) assign q[z] = d[(z+1)%7] < 0;
    endmodule";
    let keys = format!("code = 'hamming:7,4'\nquant = '3:0'\n{DATA_PORTS}");
    check_in(verilator, verilog, &keys, rotated(1)).unwrap();
}

#[test]
fn an_error_mask_is_applied_to_the_received_bits() {
    let word = |frame: &[i8]| (0..7).map(|z| (frame[z] < 0) == (frame[(z + 1) % 7] < 0)).collect();
    let keys = format!("{BITS}output = 'errors'\ninvert = 'all'\n{DATA_PORTS}");
    check(COMBINATIONAL, &keys, word).unwrap();
    // This code has its message in positions 3 to 6.
    let keys = "code = 'bch:7,4'\ninput = 'bits'\noutput = 'errors'\nlatency = 2\n\
        [ports]\nclk = 'clk'\nin_data = 'd'\nout_data = 'q[3:0]'\n[tie]\nrst = 0\nvalid = 0";
    let word =
        |frame: &[i8]| (0..4).map(|bit| (frame[bit + 3] < 0) != (frame[bit + 1] < 0)).collect();
    assert_eq!(check(PIPELINE, keys, word), Ok((1, 3)));
}

const PIPELINE: &str = "module dut (
    input clk, rst, valid, input [6:0] d, output reg done, output reg [6:0] q);
  reg [7:0] first;
  always @(posedge clk) begin
    {done, q, first} <= {first, valid, d[0], d[6:1]};
    if (rst) {done, first[7]} <= 0;
  end
endmodule";

#[test]
fn two_stages_of_registers_have_a_latency_of_2() {
    let with = |latency: u32| {
        let keys = format!(
            "{BITS}latency = {latency}\n{DATA_PORTS}clk = 'clk'\n[tie]\nrst = 0\nvalid = 0"
        );
        check(PIPELINE, &keys, rotated(1))
    };
    assert_eq!(with(2), Ok((1, 3)));
    assert_fails(with(1), "wrong word");
    assert_fails(with(3), "wrong word");
}

#[test]
fn without_in_ready_frames_follow_back_to_back_only_on_request() {
    let ports =
        format!("{DATA_PORTS}clk = 'clk'\nrst = 'rst'\nin_valid = 'valid'\nout_valid = 'done'");
    for (key, cycles) in [("", 3), ("back_to_back = true\n", 1)] {
        let result = check(PIPELINE, &format!("{BITS}{key}{ports}"), rotated(1));
        assert_eq!(result, Ok((cycles, 3)));
    }
}

/// It starts again whenever `go` is high, reads its input late, and raises a level `done` after a reset.
/// With LATE, `done` takes two cycles to fall.
const SLOW: &str = "module dut #(parameter PULSE = 0, LATE = 0) (
    input clk, rst_n, go, input [6:0] d, output reg done, output busy, output reg [6:0] q);
  reg [2:0] left;
`ifdef POWER_UP
  initial {done, left} = 0;
`endif
  assign busy = left != 0;
  always @(posedge clk) begin
    if (PULSE) done <= 0;
    if (busy) left <= left - 1;
    if (left == 1) {done, q} <= {1'b1, d[0], d[6:1]};
    if (go) left <= 4;
    if (LATE ? left == 4 : go) done <= 0;
    if (!rst_n) {done, left} <= {PULSE == 0, 3'b000};
  end
endmodule";
const SLOW_PORTS: &str =
    "[ports]\nclk = 'clk'\nin_valid = 'go'\nin_data = 'd'\nout_valid = 'done'\nout_data = 'q'\n";

#[test]
fn valid_is_a_pulse_the_data_stays_and_done_is_a_pulse_or_a_level() {
    for pulse in [0, 1] {
        let keys = format!("{BITS}{SLOW_PORTS}rst = '!rst_n'\n[parameters]\nPULSE = {pulse}");
        assert_eq!(check(SLOW, &keys, rotated(1)), Ok((6, 6)));
    }
}

#[test]
fn out_valid_is_ignored_for_the_latency() {
    let with = |key: &str| {
        let keys = format!("{BITS}{key}\n{SLOW_PORTS}rst = '!rst_n'\n[parameters]\nLATE = 1");
        check(SLOW, &keys, rotated(1))
    };
    assert_eq!(with("latency = 2"), Ok((6, 6)));
    assert_fails(with(""), "wrong word");
}

#[test]
fn in_valid_waits_for_in_ready() {
    let keys = format!("{BITS}{SLOW_PORTS}rst = '!rst_n'\nin_ready = '!busy'");
    assert_eq!(check(SLOW, &keys, rotated(1)), Ok((5, 6)));
}

#[test]
fn a_core_with_no_reset_starts_from_its_initial_values() {
    let keys =
        format!("{BITS}defines = ['POWER_UP']\n{SLOW_PORTS}in_ready = '!busy'\n[tie]\nrst_n = 1");
    assert_eq!(check(SLOW, &keys, rotated(1)), Ok((5, 6)));
    let not_checked = UserCore::of(&load(SLOW, &keys).unwrap()).unwrap().not_checked().to_vec();
    assert!(not_checked[0].starts_with("reset, as the core has none"));
}

#[test]
fn a_reset_lasts_for_reset_cycles() {
    let verilog = "module dut (input clk, rst, input [6:0] d, output reg [6:0] q);
      reg [2:0] was_reset;
      reg broken;
      always @(posedge clk) begin
        was_reset <= {was_reset[1:0], rst};
        if (rst) broken <= was_reset != 7;
        q <= d ^ {7{broken || was_reset != 0}};
      end
    endmodule";
    let with = |cycles: u32| {
        let keys = format!(
            "{BITS}latency = 1\nreset_cycles = {cycles}\n{DATA_PORTS}clk = 'clk'\nrst = 'rst'"
        );
        check(verilog, &keys, rotated(0))
    };
    assert_eq!(with(4), Ok((1, 2)));
    assert_fails(with(3), "wrong word");
}

#[test]
fn beats_are_counted_marked_and_padded_at_the_end() {
    // It gives its beats with gaps. `bad` shows the last of the eight bits, or a wrong `first`.
    let verilog = "module dut (
        input clk, rst, write, first, last, input [1:0] index, d,
        output valid, bad, output [1:0] q);
      reg [7:0] frame;
      reg [2:0] left;
      reg gap, wrong;
      wire [7:0] word = {1'b1, frame[0], frame[6:1]};
      assign {valid, bad, q} = {left != 0 && !gap, frame[7] || wrong, word[2*(4-left)+:2]};
      always @(posedge clk) begin
        if (write) frame[2*index+:2] <= d;
        if (first != (write && index == 0)) wrong <= 1;
        gap <= valid;
        if (valid) left <= left - 1;
        if (last) left <= 4;
        if (rst) {left, gap, wrong} <= 0;
      end
    endmodule";
    let ports = format!(
        "{DATA_PORTS}clk = 'clk'\nrst = 'rst'\nin_valid = 'write'\nin_first = 'first'\n\
         in_last = 'last'\nin_index = 'index'\nout_valid = 'valid'\nout_failed = 'bad'"
    );
    let word = |frame: &[i8]| [rotated(1)(frame), vec![false]].concat();
    assert_eq!(check(verilog, &format!("{BITS}{ports}"), word), Ok((11, 11)));

    // Now the two positions of each beat change places.
    let word = |frame: &[i8]| {
        let bit = |z: usize| frame[z] < 0;
        vec![bit(3), bit(0), bit(5), bit(2), false, bit(4), true, bit(6)]
    };
    check(verilog, &format!("{BITS}bit_order = 'msb-first'\n{ports}"), word).unwrap();
}

#[test]
fn without_valid_beats_have_no_gaps_and_start_comes_when_it_should() {
    // It takes the seven bits that came before the cycle that is TAP after `start`.
    let verilog =
        "module dut #(parameter TAP = 0) (input clk, rst, start, d, output reg first, output q);
      reg [6:0] seen, word;
      reg [7:0] since;
      wire [8:0] taps = {since, start};
      assign q = word[0];
      always @(posedge clk) begin
        seen <= {d, seen[6:1]};
        word <= taps[TAP] ? {seen[0], seen[6:1]} : word >> 1;
        {first, since} <= rst ? 0 : {taps[TAP], taps[7:0]};
      end
    endmodule";
    let (by_first, by_latency) = ("in_start = 'start'\nout_first = 'first'", "in_first = 'start'");
    let cases = [
        ("start = 'before'", by_first, 8, (16, 16)),
        ("start = 'with'", by_first, 7, (15, 15)),
        ("start = 'after'", by_first, 0, (15, 15)),
        ("back_to_back = true", by_first, 7, (7, 15)),
        ("latency = 2", by_latency, 7, (15, 15)),
        ("latency = 2\nback_to_back = true", by_latency, 7, (7, 15)),
    ];
    for (keys, marks, tap, timing) in cases {
        let keys = format!(
            "{BITS}{keys}\n{DATA_PORTS}clk = 'clk'\nrst = 'rst'\n{marks}\n[parameters]\nTAP = {tap}"
        );
        assert_eq!(check(verilog, &keys, rotated(1)), Ok(timing), "{keys}");
    }
}

/// It gives all seven bits, one a cycle. If the last is set, `bad[0]` is high in beat BAD_AT.
const SERIAL_OUTPUT: &str = "module dut #(parameter BAD_AT = 7) (
    input clk, rst, go, input [6:0] d, output valid, last, q, output [1:0] bad);
  reg [7:0] beat;
  reg [6:0] word;
  reg is_bad;
  assign {valid, last, q, bad} = {beat[6:0] != 0, beat[6], word[0], 1'b0, is_bad && beat[BAD_AT]};
  always @(posedge clk) begin
    beat <= rst ? 0 : {beat[6:0], go};
    word <= go ? d : word >> 1;
    if (go) is_bad <= d[6];
  end
endmodule";
const SERIAL_PORTS: &str = "[ports]\nclk = 'clk'\nrst = 'rst'\nin_start = 'go'\nin_data = 'd'\nout_valid = 'valid'\nout_data = 'q'\n";

#[test]
fn beats_past_the_word_are_dropped() {
    for last in ["", "out_last = 'last'"] {
        let keys = format!("{BITS}output = 'message'\n{SERIAL_PORTS}{last}");
        let word = |frame: &[i8]| rotated(0)(frame)[..4].to_vec();
        assert_eq!(check(SERIAL_OUTPUT, &keys, word), Ok((8, 8)));
    }
    let keys =
        format!("code = 'bch:7,4'\ninput = 'bits'\noutput = 'message-errors'\n{SERIAL_PORTS}");
    let word = |frame: &[i8]| (0..4).map(|bit| (frame[bit + 3] < 0) != (frame[bit] < 0)).collect();
    check(SERIAL_OUTPUT, &keys, word).unwrap();
}

#[test]
fn out_failed_counts_at_any_time_while_the_word_comes_out() {
    for (beat, counts) in [(0, true), (6, true), (7, false)] {
        let keys = format!(
            "{BITS}output = 'message'\n{SERIAL_PORTS}out_failed = 'bad'\n[parameters]\nBAD_AT = {beat}"
        );
        let word = |frame: &[i8]| [&rotated(0)(frame)[..4], &[counts && frame[6] < 0]].concat();
        check(SERIAL_OUTPUT, &keys, word).unwrap();
    }
}

#[test]
fn beats_wait_for_ready_on_both_sides() {
    // It rests after each beat that enters. With NEEDS_START, it is ready only once it is started.
    let verilog = "module dut #(parameter NEEDS_START = 0, LAST = 13) (
        input clk, rst, start, write, d, read, output ready, valid, last, q);
      reg [6:0] frame;
      reg [3:0] count;
      reg resting, started;
      assign ready = count < 7 && !resting && (started || !NEEDS_START);
      assign {valid, last, q} = {count >= 7, count == LAST, frame[1]};
      always @(posedge clk) begin
        resting <= write;
        started <= start || started && !valid;
        if (write || valid && read) begin
          frame <= {write ? d : frame[0], frame[6:1]};
          count <= last ? 0 : count + 1;
        end
        if (rst) {count, resting, started} <= 0;
      end
    endmodule";
    let with = |keys: &str, parameter: &str| {
        let keys = format!(
            "{BITS}{keys}\n{DATA_PORTS}clk = 'clk'\nrst = 'rst'\nin_start = 'start'\n\
             in_valid = 'write'\nin_ready = 'ready'\nout_valid = 'valid'\nout_ready = 'read'\n\
             out_last = 'last'\n[parameters]\n{parameter}"
        );
        check(verilog, &keys, rotated(1))
    };
    assert_eq!(with("", ""), Ok((20, 20)));
    assert_eq!(with("start = 'before'\nback_to_back = false", "NEEDS_START = 1"), Ok((21, 21)));
    assert_fails(with("", "LAST = 12"), "raised out_last before");
}

/// One register with the eight stream ports. With DROPS, it does not wait for `out_ready_i`, and
/// with REPEATS, it gives its last word again.
const STREAM: &str = "module dut #(parameter DROPS = 0, REPEATS = 0) (
    input clk_i, rst_i, in_valid_i, out_ready_i, input [6:0] in_llr_i,
    output in_ready_o, output reg out_valid_o, output reg [6:0] out_word_o);
  assign in_ready_o = !out_valid_o || out_ready_i;
  always @(posedge clk_i) begin
    if (in_ready_o || DROPS) out_valid_o <= in_valid_i && in_ready_o || REPEATS && out_valid_o;
    if (in_ready_o) out_word_o <= {in_llr_i[0], in_llr_i[6:1]};
    if (rst_i) out_valid_o <= 0;
  end
endmodule";

#[test]
fn a_core_with_out_ready_must_keep_its_word_until_that_is_high() {
    // No [ports] means the eight stream ports, with the adapter too.
    let keys = format!("{BITS}reverse = true\n");
    assert_eq!(check(STREAM, &keys, rotated(6)), Ok((1, 2)));
    for (fault, message) in [("DROPS", "withdrew its output"), ("REPEATS", "when none was due")] {
        let keys = format!("{keys}[parameters]\n{fault} = 1");
        assert_fails(check(STREAM, &keys, rotated(6)), message);
    }
}

#[test]
fn ports_imply_relaxed_and_the_report_says_what_cannot_be_tried() {
    let open = |verilog, keys: &str| load(verilog, &format!("{BITS}{keys}")).unwrap();
    let plain = open(STREAM, "");
    assert!(!plain.core().unwrap().relaxed && UserCore::of(&plain).unwrap().adapter().is_none());
    assert_eq!(UserCore::of(&plain).unwrap().not_checked(), [""; 0]);
    let adapted = open(SLOW, &format!("{SLOW_PORTS}rst = '!rst_n'\nin_ready = '!busy'"));
    assert!(adapted.core().unwrap().relaxed);
    let not_checked = UserCore::of(&adapted).unwrap().not_checked().join("; ");
    assert!(["synchronous", "in_ready", "back-pressure"].iter().all(|it| not_checked.contains(it)));
}
