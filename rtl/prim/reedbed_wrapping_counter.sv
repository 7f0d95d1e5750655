// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Counts from 0 to COUNT - 1, over and over.
module reedbed_wrapping_counter #(
    parameter integer COUNT = 4  // from 1 to 65,536
) (
    input  wire         clk_i,
    input  wire         rst_i,
    input  wire         step_i,
    output logic [15:0] count_o,
    output logic        last_o
);
  localparam integer BITS = COUNT > 1 ? $clog2(COUNT) : 1;

  logic [BITS-1:0] count_q;
  logic last_q;

  always_ff @(posedge clk_i) begin
    if (step_i) begin
      count_q <= last_q ? '0 : count_q + 1'b1;
      last_q  <= count_q == BITS'(COUNT - 2);
    end
    if (rst_i) begin
      count_q <= '0;
      last_q  <= 1'b0;
    end
  end

  assign count_o = COUNT == 1 ? 16'd0 : 16'(count_q);
  assign last_o  = COUNT == 1 || last_q;
endmodule

`default_nettype wire
