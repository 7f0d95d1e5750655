// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// On a board, holds the link's frames in RAM, as beats of the core's width. A frame is offered only
// once all of it is there, since many cores cannot wait between two beats.
module reedbed_adapter_frame_queue #(
    parameter integer N          = 31,
    parameter integer W          = 1,
    parameter integer LINK_LANES = 8,
    parameter integer CORE_LANES = 1
) (
    input  wire                     clk_i,
    input  wire                     rst_i,
    // The link
    input  wire                     valid_i,
    output logic                    ready_o,
    input  wire  [LINK_LANES*W-1:0] values_i,
    // The sender
    output logic                    frame_waits_o,
    input  wire                     entering_i,  // it takes on that frame
    input  wire                     next_i,      // it has given a beat to the core
    output logic [CORE_LANES*W-1:0] beat_o
);
  localparam integer BEATS = (N + CORE_LANES - 1) / CORE_LANES;
  localparam integer QUEUE_CYCLES = 3;
  // One frame fills while another empties.
  localparam integer DEPTH_LOG2 = $clog2(BEATS + 2 * QUEUE_CYCLES + 2);

  logic geared, room, last, has_crossed, unused_valid;
  logic [CORE_LANES*W-1:0] beat;
  logic [15:0] unused_index;
  logic [DEPTH_LOG2-1:0] frames;

  reedbed_gearbox #(
      .W(W), .POSITIONS(N), .IN_LANES(LINK_LANES), .OUT_LANES(CORE_LANES), .OUT_BEATS(BEATS)
  ) u_gearbox (
      .clk_i,
      .rst_i,
      .in_valid_i (valid_i),
      .in_ready_o (ready_o),
      .in_data_i  (values_i),
      .out_valid_o(geared),
      .out_ready_i(room),
      .out_data_o (beat),
      .out_index_o(unused_index),
      .out_last_o (last)
  );
  reedbed_ram_fifo #(.WIDTH(CORE_LANES * W), .DEPTH_LOG2(DEPTH_LOG2), .GAPLESS(1)) u_beats (
      .clk_i,
      .rst_i,
      .in_valid_i (geared),
      .in_ready_o (room),
      .in_data_i  (beat),
      .out_valid_o(unused_valid),
      .out_ready_i(next_i),
      .out_data_o (beat_o)
  );
  reedbed_valid_delay #(.CYCLES(QUEUE_CYCLES - 1)) u_crossing (
      .clk_i,
      .rst_i,
      .valid_i(geared && room && last),
      .valid_o(has_crossed)
  );
  reedbed_up_down_counter #(.BITS(DEPTH_LOG2)) u_frames (
      .clk_i,
      .rst_i,
      .up_i   (has_crossed),
      .down_i (entering_i),
      .count_o(frames)
  );

  assign frame_waits_o = frames != '0;
endmodule

`default_nettype wire
