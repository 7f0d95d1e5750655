// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Wires only: the sign bit of each value, which is its hard decision.
module reedbed_signs #(
    parameter integer N = 8,  // values
    parameter integer W = 5   // bits in each
) (
    input  wire  [N*W-1:0] values_i,
    output logic [  N-1:0] signs_o
);
  always @* for (int z = 0; z < N; z++) signs_o[z] = values_i[z*W+W-1];
endmodule

`default_nettype wire
