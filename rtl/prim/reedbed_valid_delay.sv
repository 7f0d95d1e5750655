// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Delays a valid bit by a fixed number of cycles, possibly none. Reset empties it.
module reedbed_valid_delay #(
    parameter integer CYCLES = 1  // registers in series; 0 is a wire
) (
    input  wire  clk_i,
    input  wire  rst_i,
    input  wire  valid_i,
    output logic valid_o
);
  if (CYCLES == 0) begin : g_wire
    wire unused_inputs = clk_i | rst_i;
    assign valid_o = valid_i;
  end else begin : g_registers
    logic [CYCLES-1:0] valid_q;
    wire [  CYCLES:0] taps = {valid_q, valid_i};
    always_ff @(posedge clk_i) valid_q <= rst_i ? {CYCLES{1'b0}} : taps[CYCLES-1:0];
    assign valid_o = taps[CYCLES];
  end
endmodule

`default_nettype wire
