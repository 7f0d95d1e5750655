// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// The values for v: min-sum of each value in the lower half with its partner in the upper half,
// saturated to W bits. Both sides are two's complement. The latency is two cycles.
module reedbed_aed_plotkin_split #(
    parameter integer PAIRS = 4,
    parameter integer IN    = 6,  // bits in an input value; at least W
    parameter integer W     = 5   // bits in a result
) (
    input  wire                   clk_i,
    input  wire  [2*PAIRS*IN-1:0] values_i,
    output logic [   PAIRS*W-1:0] values_o
);
  logic [2*PAIRS*IN-1:0] converted;
  reedbed_sign_convert #(.LANES(2 * PAIRS), .WIDTH(IN), .TO_MAGNITUDE(1)) u_convert (
      .values_i,
      .values_o(converted)
  );

  // Saturating before the minimum gives the same result from narrower comparisons.
  function automatic [W-1:0] saturate(input [IN-1:0] value);
    saturate = {value[IN-1], value[W-2:0] | {(W - 1) {value[IN-2:0] >> (W - 1) != 0}}};
  endfunction

  logic [2*PAIRS*W-1:0] saturated_q;
  always_ff @(posedge clk_i)
    for (int z = 0; z < 2 * PAIRS; z++) saturated_q[z*W+:W] <= saturate(converted[z*IN+:IN]);

  reedbed_min_sum #(.PAIRS(PAIRS), .W(W)) u_min_sum (
      .clk_i,
      .firsts_i   (saturated_q[PAIRS*W-1:0]),
      .seconds_i  (saturated_q[2*PAIRS*W-1:PAIRS*W]),
      .projected_o(values_o)
  );
endmodule

`default_nettype wire
