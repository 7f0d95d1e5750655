// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Projects a view of the rotating frame. Its pairs are always neighbouring lanes, so no crossbar
// is needed. reedbed_min_sum has the number formats and the latency.
module reedbed_lean_projection #(
    parameter integer M           = 3,  // the frame has 2^M values
    parameter integer W           = 5,  // bits in a value
    parameter integer FIRST_ORDER = 1   // 1: the result goes to a first-order decoder
) (
    input  wire                   clk_i,
    input  wire  [    (W<<M)-1:0] frame_i,
    output logic [(W<<(M-1))-1:0] projected_o
);
  localparam integer PAIRS = 1 << (M - 1);

  logic [PAIRS*W-1:0] firsts, seconds;
  always @*
    for (int j = 0; j < PAIRS; j++) begin
      firsts[j*W+:W]  = frame_i[2*j*W+:W];
      seconds[j*W+:W] = frame_i[(2*j+1)*W+:W];
    end

  reedbed_min_sum #(.PAIRS(PAIRS), .W(W), .FIRST_ORDER(FIRST_ORDER)) u_min_sum (
      .clk_i,
      .firsts_i (firsts),
      .seconds_i(seconds),
      .projected_o
  );
endmodule

`default_nettype wire
