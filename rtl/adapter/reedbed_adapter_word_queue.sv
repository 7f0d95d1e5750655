// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// On a board, holds the core's beats in RAM, and gives each word to the link once its flag is known.
module reedbed_adapter_word_queue #(
    parameter integer DATA_BITS  = 31,
    parameter integer CORE_LANES = 1,
    parameter integer LINK_LANES = 8,
    parameter integer WORD_BEATS = 4,  // of the link, with room for the flag
    parameter integer WORDS_LOG2 = 1
) (
    input  wire                   clk_i,
    input  wire                   rst_i,
    // The receiver
    input  wire                   beat_valid_i,
    input  wire  [CORE_LANES-1:0] beat_i,
    input  wire                   completed_i,
    input  wire                   failed_i,
    output logic                  room_o,
    // The link
    output logic                  valid_o,
    input  wire                   ready_i,
    output logic [LINK_LANES-1:0] bits_o,
    output logic                  leaving_o  // the link takes a word's last beat
);
  localparam integer BEATS = (DATA_BITS + CORE_LANES - 1) / CORE_LANES;

  logic queued, taken, geared, last, is_whole, failed, unused_room;
  logic [CORE_LANES-1:0] beat;
  logic [LINK_LANES-1:0] bits;
  logic [15:0] index;

  reedbed_ram_fifo #(.WIDTH(CORE_LANES), .DEPTH_LOG2($clog2(BEATS) + WORDS_LOG2)) u_beats (
      .clk_i,
      .rst_i,
      .in_valid_i (beat_valid_i),
      .in_ready_o (unused_room),
      .in_data_i  (beat_i),
      .out_valid_o(queued),
      .out_ready_i(taken),
      .out_data_o (beat)
  );
  reedbed_fifo #(.WIDTH(1), .DEPTH_LOG2(WORDS_LOG2)) u_flags (
      .clk_i,
      .rst_i,
      .in_valid_i (completed_i),
      .in_ready_o (room_o),
      .in_data_i  (failed_i),
      .out_valid_o(is_whole),
      .out_ready_i(leaving_o),
      .out_data_o (failed)
  );
  reedbed_gearbox #(
      .POSITIONS(DATA_BITS), .IN_LANES(CORE_LANES), .OUT_LANES(LINK_LANES), .OUT_BEATS(WORD_BEATS)
  ) u_gearbox (
      .clk_i,
      .rst_i,
      .in_valid_i (queued),
      .in_ready_o (taken),
      .in_data_i  (beat),
      .out_valid_o(geared),
      .out_ready_i(ready_i && is_whole),
      .out_data_o (bits),
      .out_index_o(index),
      .out_last_o (last)
  );

  wire shows_flag = failed && index == 16'(DATA_BITS / LINK_LANES);
  assign bits_o    = bits | LINK_LANES'(shows_flag) << DATA_BITS % LINK_LANES;
  assign valid_o   = geared && is_whole;
  assign leaving_o = valid_o && ready_i && last;
endmodule

`default_nettype wire
