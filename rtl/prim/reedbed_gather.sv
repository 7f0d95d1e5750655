// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Gathers beats, lowest first, into a word.
module reedbed_gather #(
    parameter integer WIDTH        = 8,  // bits in a beat
    parameter integer BEATS        = 4,
    // 1: a beat may enter as the word leaves, so in_ready_o follows out_ready_i within a cycle
    parameter [0:0]   BACK_TO_BACK = 0
) (
    input  wire                    clk_i,
    input  wire                    rst_i,
    input  wire                    in_valid_i,
    output logic                   in_ready_o,
    input  wire  [      WIDTH-1:0] in_data_i,
    output logic                   out_valid_o,
    input  wire                    out_ready_i,
    output logic [BEATS*WIDTH-1:0] out_data_o
);
  logic [BEATS*WIDTH-1:0] beats_q;
  logic full_q, last;
  logic [15:0] unused_count;

  wire taking = in_valid_i && in_ready_o;

  reedbed_wrapping_counter #(.COUNT(BEATS)) u_beat (
      .clk_i,
      .rst_i,
      .step_i (taking),
      .count_o(unused_count),
      .last_o (last)
  );

  always_ff @(posedge clk_i) begin
    if (taking) beats_q <= (BEATS * WIDTH)'({in_data_i, beats_q} >> WIDTH);
    full_q <= !rst_i && (taking && last || full_q && !out_ready_i);
  end

  assign in_ready_o  = !full_q || BACK_TO_BACK && out_ready_i;
  assign out_valid_o = full_q;
  assign out_data_o  = beats_q;
endmodule

`default_nettype wire
