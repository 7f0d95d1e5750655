// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Gathers one frame from each packet, whatever the packet's length. A short one is filled up with
// zeros, and the end of a long one is dropped. So last_i always brings the two sides back into step.
//
// A lane that is not kept is a null byte, which has no position and may stand anywhere. The frame is
// a shift register of rows, each as wide as a beat. A beat with no null byte below a value becomes
// a row in one cycle, unless the row before is unfinished. Any other moves one lane in a cycle.
module reedbed_axis_receiver #(
    parameter integer VALUES = 8,  // in a frame
    parameter integer W      = 5,  // bits in a value
    parameter integer LANES  = 4   // values in a beat
) (
    input  wire                 clk_i,
    input  wire                 rst_i,
    // Beats
    input  wire  [ LANES*W-1:0] data_i,
    input  wire  [   LANES-1:0] keep_i,
    input  wire                 valid_i,
    output logic                ready_o,
    input  wire                 last_i,
    // Frames
    output logic                valid_o,
    input  wire                 ready_i,
    output logic [VALUES*W-1:0] frame_o,
    output logic                damaged_o  // the packet was not one whole frame
);
  localparam integer ROW_BITS = LANES * W;
  localparam integer ROWS = (VALUES + LANES - 1) / LANES;
  localparam integer COUNT_BITS = $clog2(ROWS + 1);
  localparam [LANES-1:0] LAST_ROW_LANES = {LANES{1'b1}} >> (ROWS * LANES - VALUES);

  // What is left of the latest beat, with zeros for its null bytes
  logic [ROW_BITS-1:0] beat_q;
  logic [LANES-1:0] keep_q;
  logic beat_valid_q, last_q;

  // The newest row is at the top. used_q marks the lanes of it that the packet gave, and is 0 once a
  // row has been made up or dropped.
  logic [ROWS*ROW_BITS-1:0] frame_q;
  logic [COUNT_BITS-1:0] rows_q;
  logic [LANES-1:0] used_q;
  logic filling_q, full_q;

  wire row_unfinished = rows_q != 0 && used_q[0] && !used_q[LANES-1];
  wire [LANES-1:0] next_lane = used_q << 1 & ~used_q;
  wire all_at_once = !row_unfinished && (keep_q >> 1 & ~keep_q) == 0;

  wire moving = beat_valid_q && !filling_q && (!full_q || ready_i);
  wire beat_ends = moving && (all_at_once || keep_q >> 1 == 0);
  wire appending = moving && keep_q[0] && row_unfinished;
  wire needs_row = moving && keep_q[0] && !row_unfinished;
  wire shifting = filling_q || (needs_row && rows_q != COUNT_BITS'(ROWS));
  wire packet_ended = filling_q || (beat_ends && last_q);

  wire [COUNT_BITS-1:0] rows = rows_q + COUNT_BITS'(shifting);
  wire frame_ends = packet_ended && rows == COUNT_BITS'(ROWS);
  wire [ROW_BITS-1:0] new_row = filling_q ? '0 : all_at_once ? beat_q : ROW_BITS'(beat_q[W-1:0]);

  always_ff @(posedge clk_i) begin
    if (ready_o) begin
      for (int lane = 0; lane < LANES; lane++)
        beat_q[lane*W+:W] <= keep_i[lane] ? data_i[lane*W+:W] : '0;
      keep_q       <= keep_i;
      last_q       <= last_i;
      beat_valid_q <= valid_i;
    end else if (moving) begin
      beat_q <= beat_q >> W;
      keep_q <= keep_q >> 1;
    end
    if (rst_i) beat_valid_q <= 1'b0;
  end

  always_ff @(posedge clk_i) begin
    if (shifting) frame_q <= (ROWS * ROW_BITS)'({new_row, frame_q} >> ROW_BITS);
    for (int lane = 0; lane < LANES; lane++)
      if (appending && next_lane[lane]) frame_q[(ROWS-1)*ROW_BITS+lane*W+:W] <= beat_q[W-1:0];

    if (appending) used_q <= used_q | next_lane;
    else if (needs_row && shifting) used_q <= all_at_once ? keep_q : LANES'(1);
    else if (needs_row || filling_q) used_q <= '0;

    rows_q    <= frame_ends ? '0 : rows;
    filling_q <= packet_ended && !frame_ends;
    full_q    <= frame_ends || (full_q && !ready_i);
    if (rst_i) begin
      rows_q    <= '0;
      filling_q <= 1'b0;
      full_q    <= 1'b0;
    end
  end

  assign ready_o   = (!beat_valid_q || beat_ends) && !rst_i;
  assign valid_o   = full_q;
  assign frame_o   = frame_q[VALUES*W-1:0];
  assign damaged_o = used_q != LAST_ROW_LANES;
endmodule

`default_nettype wire
