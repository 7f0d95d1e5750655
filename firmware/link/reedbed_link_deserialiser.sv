// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Gathers bytes, lowest first, into a word. It takes no byte while the word waits.
module reedbed_link_deserialiser #(
    parameter integer BYTES = 4
) (
    input  wire                clk_i,
    input  wire                rst_i,
    input  wire                in_valid_i,
    output logic               in_ready_o,
    input  wire  [        7:0] in_data_i,
    output logic               out_valid_o,
    input  wire                out_ready_i,
    output logic [8*BYTES-1:0] out_data_o
);
  localparam integer BITS = BYTES > 1 ? $clog2(BYTES) : 1;
  localparam integer LAST = BYTES - 1;

  logic [8*BYTES-1:0] data_q;
  logic [BITS-1:0] count_q;
  logic [7:0] byte_q;
  logic shift_q;  // a register of its own, since it enables hundreds of others
  logic closed_q, full_q;

  wire taking = in_valid_i && !closed_q;

  always_ff @(posedge clk_i) begin
    shift_q <= taking;
    byte_q  <= in_data_i;
    if (shift_q) data_q <= (8 * BYTES)'({byte_q, data_q} >> 8);
    if (taking) begin
      closed_q <= count_q == LAST[BITS-1:0];
      count_q  <= count_q == LAST[BITS-1:0] ? 0 : count_q + 1'b1;
    end
    full_q <= closed_q;
    if (rst_i || (full_q && out_ready_i)) begin
      count_q  <= 0;
      closed_q <= 0;
      full_q   <= 0;
    end
  end

  assign in_ready_o  = !closed_q;
  assign out_valid_o = full_q;
  assign out_data_o  = data_q;
endmodule

`default_nettype wire
