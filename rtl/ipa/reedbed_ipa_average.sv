// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// One node of the tree divider: the mean of two vectors, rounded to odd, one cycle after
// enable_i. Lane z of left_i meets lane z^SWAP of right_i.
module reedbed_ipa_average #(
    parameter integer N    = 8,  // lanes
    parameter integer W    = 5,  // bits in a lane, two's complement
    parameter integer SWAP = 1
) (
    input  wire            clk_i,
    input  wire            enable_i,
    input  wire  [N*W-1:0] left_i,
    input  wire  [N*W-1:0] right_i,
    output logic [N*W-1:0] mean_o
);
  // Rounding to odd is unbiased and costs one OR gate.
  function automatic [W-1:0] mean(input [W-1:0] a, input [W-1:0] b);
    logic [W:0] sum;
    begin
      sum  = {a[W-1], a} + {b[W-1], b};
      mean = {sum[W:2], sum[1] | sum[0]};
    end
  endfunction

  logic [N*W-1:0] mean_q;
  always_ff @(posedge clk_i)
    if (enable_i)
      for (int z = 0; z < N; z++) mean_q[z*W+:W] <= mean(left_i[z*W+:W], right_i[(z^SWAP)*W+:W]);

  assign mean_o = mean_q;
endmodule

`default_nettype wire
