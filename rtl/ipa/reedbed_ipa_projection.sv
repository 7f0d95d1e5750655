// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Projects a frame along one direction: a crossbar sorts it into pairs, and the min-sum rule
// joins each pair. The latency is CROSSBAR_DEPTH, and one more with FIRST_ORDER.
//
// frame_i has been through the crossbar's first SORTED stages already, and comes that much later.
module reedbed_ipa_projection #(
    parameter integer M              = 3,   // the frame has 2^M values
    parameter integer W              = 5,   // bits in a value
    parameter integer FIRST_ORDER    = 1,   // 1: the result goes to a first-order decoder
    parameter integer CROSSBAR_DEPTH = 0,   // registers in the crossbar
    parameter integer SORTED         = 0,
    parameter integer VARIABLE       = -1,  // the direction's bits that come from direction_i
    parameter integer FIXED          = 0    // its other bits
) (
    input  wire                     clk_i,
    input  wire  [           M-1:0] direction_i,
    input  wire  [      (W<<M)-1:0] frame_i,
    output logic [(W<<(M-1))-1 : 0] projected_o
);
  localparam integer PAIRS = 1 << (M - 1);

  logic [PAIRS*W-1:0] firsts, seconds;
  reedbed_crossbar #(
      .M(M), .WIDTH(W), .DEPTH(CROSSBAR_DEPTH), .VARIABLE(VARIABLE), .FIXED(FIXED),
      .FIRST(SORTED)
  ) u_crossbar (
      .clk_i,
      .direction_i,
      .lanes_i(frame_i),
      .lanes_o({seconds, firsts})
  );

  reedbed_min_sum #(.PAIRS(PAIRS), .W(W), .FIRST_ORDER(FIRST_ORDER)) u_min_sum (
      .clk_i,
      .firsts_i (firsts),
      .seconds_i(seconds),
      .projected_o
  );
endmodule

`default_nettype wire
