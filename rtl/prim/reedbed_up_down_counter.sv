// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Counts the things that have come and not yet gone. One may come and another go in the same cycle.
module reedbed_up_down_counter #(
    parameter integer BITS = 2
) (
    input  wire             clk_i,
    input  wire             rst_i,
    input  wire             up_i,
    input  wire             down_i,
    output logic [BITS-1:0] count_o
);
  logic [BITS-1:0] count_q;

  always_ff @(posedge clk_i) begin
    if (up_i != down_i) count_q <= up_i ? count_q + 1'b1 : count_q - 1'b1;
    if (rst_i) count_q <= 0;
  end

  assign count_o = count_q;
endmodule

`default_nettype wire
