// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Sends each word as a packet, lowest bits first, with its flag on every beat. Zeros fill up the
// last byte.
module reedbed_axis_sender #(
    parameter integer N          = 8,  // bits in a word
    parameter integer DATA_WIDTH = 8
) (
    input  wire                     clk_i,
    input  wire                     rst_i,
    // Words
    input  wire                     valid_i,
    output logic                    ready_o,
    input  wire  [           N-1:0] word_i,
    input  wire                     flag_i,
    // Beats
    output logic [  DATA_WIDTH-1:0] data_o,
    output logic [DATA_WIDTH/8-1:0] keep_o,
    output logic                    valid_o,
    input  wire                     ready_i,
    output logic                    last_o,
    output logic                    flag_o
);
  localparam integer LANES = DATA_WIDTH / 8;
  localparam integer BYTES = (N + 7) / 8;
  localparam integer BEATS = (BYTES + LANES - 1) / LANES;

  logic [N-1:0] word_q;
  logic [BEATS-1:0] left_q;  // a one for each beat that is still to go
  logic flag_q;

  assign last_o  = left_q >> 1 == 0;
  assign valid_o = left_q[0] && !rst_i;
  assign ready_o = !left_q[0] || (ready_i && last_o);
  assign data_o  = DATA_WIDTH'(word_q);
  assign keep_o  = {LANES{1'b1}} >> (last_o ? BEATS * LANES - BYTES : 0);
  assign flag_o  = flag_q;

  always_ff @(posedge clk_i) begin
    if (valid_i && ready_o) begin
      word_q <= word_i;
      left_q <= {BEATS{1'b1}};
      flag_q <= flag_i;
    end else if (ready_i) begin
      word_q <= word_q >> DATA_WIDTH;
      left_q <= left_q >> 1;
    end
    if (rst_i) left_q <= 0;
  end
endmodule

`default_nettype wire
