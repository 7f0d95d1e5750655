// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Sends a word as beats, lowest first.
module reedbed_scatter #(
    parameter integer WIDTH        = 8,  // bits in a beat
    parameter integer BEATS        = 4,
    // 1: a word may enter as the last beat leaves, so in_ready_o follows out_ready_i within a cycle
    parameter [0:0]   BACK_TO_BACK = 0
) (
    input  wire                    clk_i,
    input  wire                    rst_i,
    input  wire                    in_valid_i,
    output logic                   in_ready_o,
    input  wire  [BEATS*WIDTH-1:0] in_data_i,
    output logic                   out_valid_o,
    input  wire                    out_ready_i,
    output logic [      WIDTH-1:0] out_data_o
);
  logic [BEATS*WIDTH-1:0] beats_q;
  logic busy_q, last;
  logic [15:0] unused_count;

  wire giving = busy_q && out_ready_i;

  reedbed_wrapping_counter #(.COUNT(BEATS)) u_beat (
      .clk_i,
      .rst_i,
      .step_i (giving),
      .count_o(unused_count),
      .last_o (last)
  );

  always_ff @(posedge clk_i) begin
    if (!busy_q || out_ready_i) beats_q <= busy_q && !last ? beats_q >> WIDTH : in_data_i;
    busy_q <= !rst_i && (in_valid_i && in_ready_o || busy_q && !(out_ready_i && last));
  end

  assign in_ready_o  = !busy_q || BACK_TO_BACK && out_ready_i && last;
  assign out_valid_o = busy_q;
  assign out_data_o  = beats_q[WIDTH-1:0];
endmodule

`default_nettype wire
