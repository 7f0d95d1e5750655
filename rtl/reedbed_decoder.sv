// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Soft-decision iterative projection-aggregation decoder for the Reed-Muller code RM(M,R).
// This module checks the parameters and picks the core: ipa/reedbed_ipa.sv, or lean/reedbed_lean.sv.
//
// A frame enters when in_valid_i and in_ready_o are both high, and its word leaves, in order,
// when out_valid_o and out_ready_i are. The pipeline itself never stalls: a frame is let in only
// when the output queue has a place for its word. Reset is synchronous; one cycle of it discards
// every frame. docs/core.md has the timing.
module reedbed_decoder #(
    parameter integer M = 7,  // the code has n = 2^M bits; 3 to 8
    parameter integer R = 2,  // its order; 2 to M-1
    parameter integer P = 1,  // processing units in the first iteration; a power of two
    parameter integer ITERATIONS = 2,  // 1 to 8
    parameter integer W = 5,  // bits in an LLR, sign included; 3 to 8
    // Registers in a first-order decoder, 1 to 2(M-R)+3, and in a crossbar, 0 to 4.
    // They change the latency and the clock rate, and nothing else.
    parameter integer FOD_DEPTH = M - R >= 5 ? 4 : 3,
    parameter integer CROSSBAR_DEPTH = 0,
    parameter integer LEAN = 0,  // 1: the lean decoder of docs/lean.md, which has no crossbars
    // LEAN only: log2 of each number of directions, as hex digits in reading order, R-1 digits
    // an iteration. 'h644 is 64,16,16 and 'h5433 is 32x16,8x8.
    parameter [191:0] SCHEDULE = 0
) (
    input  wire                          clk_i,
    input  wire                          rst_i,
    // Frames
    input  wire                          in_valid_i,
    output logic                         in_ready_o,
    input  wire  [           (W<<M)-1:0] in_llr_i,      // two's complement; position z at bit z*W
    // Words
    output logic                         out_valid_o,
    input  wire                          out_ready_i,
    output logic [           (1<<M)-1:0] out_word_o,    // position z at bit z
    // Each iteration's LLRs, shown for one cycle without back-pressure. May be left open.
    output logic [       ITERATIONS-1:0] soft_valid_o,
    output logic [ITERATIONS*(W<<M)-1:0] soft_llr_o
);
  // A module that does not exist is the one way to stop elaboration that every tool accepts.
  if (M < 3 || M > 8) begin : g_bad_m
    reedbed_error_M_must_be_3_to_8 u_error ();
  end else if (R < 2 || R >= M) begin : g_bad_r
    reedbed_error_R_must_be_at_least_2_and_below_M u_error ();
  end else if (R == 7 && LEAN == 0) begin : g_too_long
    reedbed_error_a_frame_of_order_7_takes_too_many_cycles_without_LEAN u_error ();
  end else if (W < 3 || W > 8) begin : g_bad_w
    reedbed_error_W_must_be_3_to_8 u_error ();
  end else if (ITERATIONS < 1 || ITERATIONS > 8) begin : g_bad_iterations
    reedbed_error_ITERATIONS_must_be_1_to_8 u_error ();
  end else if (FOD_DEPTH < 1 || FOD_DEPTH > 2 * (M - R) + 3) begin : g_bad_fod_depth
    reedbed_error_FOD_DEPTH_must_be_1_to_twice_M_minus_R_plus_3 u_error ();
  end else if (CROSSBAR_DEPTH < 0 || CROSSBAR_DEPTH > 4) begin : g_bad_crossbar_depth
    reedbed_error_CROSSBAR_DEPTH_must_be_0_to_4 u_error ();
  end else if (LEAN != 0 && LEAN != 1) begin : g_bad_lean
    reedbed_error_LEAN_must_be_0_or_1 u_error ();
  end else if (LEAN == 0) begin : g_ipa
    wire [191:0] unused_schedule = SCHEDULE;
    reedbed_ipa #(
        .M(M), .R(R), .P(P), .ITERATIONS(ITERATIONS), .W(W), .FOD_DEPTH(FOD_DEPTH),
        .CROSSBAR_DEPTH(CROSSBAR_DEPTH)
    ) u_core (
        .clk_i,
        .rst_i,
        .in_valid_i,
        .in_ready_o,
        .in_llr_i,
        .out_valid_o,
        .out_ready_i,
        .out_word_o,
        .soft_valid_o,
        .soft_llr_o
    );
  end else begin : g_lean
    reedbed_lean #(
        .M(M), .R(R), .P(P), .ITERATIONS(ITERATIONS), .W(W), .FOD_DEPTH(FOD_DEPTH),
        .SCHEDULE(SCHEDULE)
    ) u_core (
        .clk_i,
        .rst_i,
        .in_valid_i,
        .in_ready_o,
        .in_llr_i,
        .out_valid_o,
        .out_ready_i,
        .out_word_o,
        .soft_valid_o,
        .soft_llr_o
    );
  end
endmodule

`default_nettype wire
