// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Makes noisy frames of random codewords, bit for bit as the host does (docs/fer.md). After reset it
// takes its thresholds, and then offers frames first_i, first_i + 1, ..., in beats.
//
//   table writer -> beat source -> queue -> values_o
//
// The beat source cannot stall, as an enable for all of it would set the clock rate. So it starts a
// frame only when the queue is sure to have room for all its beats.
module reedbed_channel_frame_source #(
    // As in reedbed_engine
    parameter integer   N              = 128,
    parameter integer   K              = 29,
    parameter integer   R              = 2,
    parameter           GENERATOR      = 0,
    parameter integer   W              = 5,
    parameter integer   MESSAGE_OUTPUT = 0,
    parameter integer   CHANNEL_LANES  = 4,
    parameter integer   LANES          = 8
) (
    input  wire                clk_i,
    input  wire                rst_i,
    // The settings, which must stand still from the end of reset
    input  wire  [       63:0] key_i,
    input  wire  [       55:0] first_i,
    input  wire  [      W-1:0] step_i,
    // See reedbed_channel_table_writer
    input  wire                threshold_valid_i,
    output logic               threshold_ready_o,
    input  wire  [       22:0] threshold_i,
    output logic               started_o,
    // Beats, each with those bits of the codeword or the message that was sent. Past the end of a
    // frame, the values are of no use and the bits are 0.
    output logic               valid_o,
    input  wire                ready_i,
    output logic [LANES*W-1:0] values_o,
    output logic [  LANES-1:0] sent_o
);
  // A finer number format has more thresholds, and so needs more entries to keep them apart.
  localparam integer REST_BITS = W > 5 ? 18 - W : 13;
  // The positions that come from one seed. A short frame has no need of them all.
  localparam integer GROUP = N > 32 ? 64 : N > 16 ? 32 : N > 8 ? 16 : 8;
  localparam integer BEATS = (N + GROUP - 1) / GROUP * (GROUP / CHANNEL_LANES);
  // The beats on their way through the source, whose encoder may wait a frame for its message, and
  // through the queue, and a frame's worth to either side.
  localparam integer QUEUE_LOG2 = $clog2(36 + GROUP / 2 + 3 * BEATS);
  localparam integer MOST_OWED = (1 << QUEUE_LOG2) - BEATS - 3;

  logic write;
  logic [22-REST_BITS:0] address;
  logic [W+REST_BITS-1:0] entry;
  reedbed_channel_table_writer #(.W(W), .REST_BITS(REST_BITS)) u_table_writer (
      .clk_i,
      .rst_i,
      .valid_i  (threshold_valid_i),
      .ready_o  (threshold_ready_o),
      .threshold_i,
      .write_o  (write),
      .address_o(address),
      .entry_o  (entry),
      .done_o   (started_o)
  );

  logic [QUEUE_LOG2:0] owed;  // beats begun, and not yet taken from the queue
  logic room_q, reset_q;

  always_ff @(posedge clk_i) begin
    reset_q <= !started_o;
    room_q  <= owed <= MOST_OWED[QUEUE_LOG2:0];
  end

  logic begun, made, queue_ready, queued, taken;
  logic [CHANNEL_LANES*W-1:0] made_values, values;
  logic [CHANNEL_LANES-1:0] made_bits, bits;
  reedbed_channel_beat_source #(
      .N(N), .K(K), .R(R), .GENERATOR(GENERATOR), .W(W), .MESSAGE_OUTPUT(MESSAGE_OUTPUT),
      .REST_BITS(REST_BITS), .LANES(CHANNEL_LANES), .GROUP(GROUP), .BEATS(BEATS)
  ) u_beat_source (
      .clk_i,
      .rst_i    (reset_q),
      .key_i,
      .first_i,
      .write_i  (write),
      .address_i(address),
      .entry_i  (entry),
      .step_i,
      .room_i   (room_q),
      .begun_o  (begun),
      .valid_o  (made),
      .values_o (made_values),
      .sent_o   (made_bits)
  );
  reedbed_ram_fifo #(.WIDTH(CHANNEL_LANES * (W + 1)), .DEPTH_LOG2(QUEUE_LOG2)) u_queue (
      .clk_i,
      .rst_i      (reset_q),
      .in_valid_i (made),
      .in_ready_o (queue_ready),
      .in_data_i  ({made_bits, made_values}),
      .out_valid_o(queued),
      .out_ready_i(taken),
      .out_data_o ({bits, values})
  );
  reedbed_up_down_counter #(.BITS(QUEUE_LOG2 + 1)) u_owed (
      .clk_i,
      .rst_i  (reset_q),
      .up_i   (begun),
      .down_i (queued && taken),
      .count_o(owed)
  );

  if (CHANNEL_LANES == LANES) begin : g_as_made
    assign {valid_o, sent_o, values_o, taken} = {queued, bits, values, ready_i};
  end else begin : g_in_pairs
    localparam integer HALF = CHANNEL_LANES;
    reedbed_gather #(.WIDTH(HALF * (W + 1)), .BEATS(2), .BACK_TO_BACK(1)) u_pair (
        .clk_i,
        .rst_i      (reset_q),
        .in_valid_i (queued),
        .in_ready_o (taken),
        .in_data_i  ({bits, values}),
        .out_valid_o(valid_o),
        .out_ready_i(ready_i),
        .out_data_o ({sent_o[HALF+:HALF], values_o[HALF*W+:HALF*W], sent_o[HALF-1:0], values_o[HALF*W-1:0]})
    );
  end

`ifndef SYNTHESIS
  always @(posedge clk_i) if (!reset_q && started_o && made && !queue_ready) $error("the beat queue overflowed");
`endif
endmodule

`default_nettype wire
