// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Passes values on in the same order or in the opposite one. Each keeps the order of its own bits.
module reedbed_adapter_order #(
    parameter integer LANES   = 2,  // number of values
    parameter integer W       = 1,  // bits in each
    parameter [0:0]   REVERSE = 0
) (
    input  wire  [LANES*W-1:0] values_i,
    output logic [LANES*W-1:0] values_o
);
  if (REVERSE) begin : g_reversed
    always @* for (int z = 0; z < LANES; z++) values_o[z*W+:W] = values_i[(LANES-1-z)*W+:W];
  end else begin : g_same
    assign values_o = values_i;
  end
endmodule

`default_nettype wire
