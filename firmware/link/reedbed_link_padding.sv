// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Follows a stream of bytes in which each BYTES of data are padded to PADDED.
module reedbed_link_padding #(
    parameter integer BYTES  = 3,
    parameter integer PADDED = 4
) (
    input  wire  clk_i,
    input  wire  rst_i,
    input  wire  step_i,    // a byte passes
    output logic inside_o,  // this byte is data,
    output logic ending_o   // and it is the last
);
  logic [15:0] index;
  logic last, inside_q;

  reedbed_wrapping_counter #(.COUNT(PADDED)) u_index (
      .clk_i,
      .rst_i,
      .step_i,
      .count_o(index),
      .last_o (last)
  );

  always_ff @(posedge clk_i) if (rst_i || step_i) inside_q <= rst_i || last || inside_q && !ending_o;

  assign inside_o = inside_q;
  assign ending_o = index == 16'(BYTES - 1);
endmodule

`default_nettype wire
