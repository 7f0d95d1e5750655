// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Sends a word as bytes, lowest first. It is ready for the next word once the last has gone.
module reedbed_link_serialiser #(
    parameter integer BYTES = 4
) (
    input  wire                clk_i,
    input  wire                rst_i,
    input  wire                in_valid_i,
    output logic               in_ready_o,
    input  wire  [8*BYTES-1:0] in_data_i,
    output logic               out_valid_o,
    input  wire                out_ready_i,
    output logic [        7:0] out_data_o
);
  logic [8*BYTES-1:0] data_q;
  logic [$clog2(BYTES):0] left_q;
  logic busy_q;

  always_ff @(posedge clk_i) begin
    if (!busy_q) begin
      if (in_valid_i) data_q <= in_data_i;
      busy_q <= in_valid_i;
      left_q <= BYTES[$clog2(BYTES):0];
    end else if (out_ready_i) begin
      data_q <= data_q >> 8;
      busy_q <= left_q != 1;
      left_q <= left_q - 1'b1;
    end
    if (rst_i) busy_q <= 1'b0;
  end

  assign in_ready_o  = !busy_q;
  assign out_valid_o = busy_q;
  assign out_data_o  = data_q[7:0];
endmodule

`default_nettype wire
