// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Makes noisy frames of random codewords, bit for bit as the host does (docs/fer.md). From the
// end of reset it offers frames first_i, first_i + 1, ..., as fast as one every PERIOD cycles.
//
//   beat source -> queue -> gather -> frame_o
//
// A frame is made a few positions at a time, in beats. The beat source cannot stall, as an enable
// for all of it would set the clock rate. So it starts a frame only when the queue is sure to have
// room for all its beats, and the queue lets a core of any timing find the next frame waiting.
module reedbed_channel_frame_source #(
    // The code and the core's word, as in reedbed_engine
    parameter integer   N              = 128,
    parameter integer   K              = 29,
    parameter integer   R              = 2,
    parameter [N*K-1:0] GENERATOR      = 0,
    parameter integer   W              = 5,
    parameter integer   MESSAGE_OUTPUT = 0,
    parameter integer   SENT_BITS      = N,   // K with MESSAGE_OUTPUT
    parameter integer   PERIOD         = 128  // sets how much is parallel
) (
    input  wire                  clk_i,
    input  wire                  rst_i,
    // The settings, which must stand still from the end of reset
    input  wire  [         63:0] key_i,
    input  wire  [         55:0] first_i,
    // The threshold table; see reedbed_channel_sampler
    input  wire                  write_i,
    input  wire  [        W-1:0] entry_i,
    input  wire  [         31:0] threshold_i,
    // Frames, each with the codeword or the message that was sent
    output logic                 valid_o,
    input  wire                  ready_i,
    output logic [      N*W-1:0] frame_o,
    output logic [SENT_BITS-1:0] sent_o
);
  // One random block serves two positions, so that is the narrowest beat. Wide beats are made by
  // banks of eight lanes.
  localparam integer LEAST_LANES = (N + PERIOD - 1) / PERIOD;
  localparam integer LANES = LEAST_LANES <= 2 ? 2 : LEAST_LANES <= 4 ? 4 : (LEAST_LANES + 7) / 8 * 8;
  localparam integer BEATS = (N + LANES - 1) / LANES;
  localparam integer PADDED = BEATS * LANES;
  // The beats on their way through the source and the queue, and a frame's worth to either side.
  // A long message takes a cycle more for each 64 bits, and may keep the noise waiting.
  localparam integer IN_SOURCE = 2 * W > K / 64 + 2 ? 2 * W : K / 64 + 2;
  localparam integer QUEUE_LOG2 = $clog2(IN_SOURCE + 28 + 2 * BEATS);
  localparam integer MOST_OWED = (1 << QUEUE_LOG2) - BEATS - 3;
  localparam integer COUNT_BITS = $clog2(BEATS) + 1;
  localparam integer LAST_BEAT = BEATS - 1;

  logic [QUEUE_LOG2:0] owed;  // beats begun, and not yet taken from the queue
  logic room_q;

  logic begun, made;
  logic [LANES*W-1:0] made_values;
  logic [LANES-1:0] made_bits;
  reedbed_channel_beat_source #(
      .N(N), .K(K), .R(R), .GENERATOR(GENERATOR), .W(W), .MESSAGE_OUTPUT(MESSAGE_OUTPUT),
      .LANES(LANES), .BEATS(BEATS)
  ) u_beat_source (
      .clk_i,
      .rst_i,
      .key_i,
      .first_i,
      .write_i,
      .entry_i,
      .threshold_i,
      .room_i  (room_q),
      .begun_o (begun),
      .valid_o (made),
      .values_o(made_values),
      .sent_o  (made_bits)
  );

  logic [COUNT_BITS-1:0] beats_q;  // gathered so far
  logic full_q, valid_q;

  // Only a core that takes a frame every cycle needs ready_i in these wide enables.
  wire occupied = valid_q && !(BEATS == 1 && ready_i);
  wire offering = full_q && !occupied;
  wire accepting = !full_q || !occupied;

  logic queued, queue_ready;
  logic [LANES*W-1:0] values;
  logic [LANES-1:0] bits;
  reedbed_ram_fifo #(.WIDTH(LANES * (W + 1)), .DEPTH_LOG2(QUEUE_LOG2)) u_queue (
      .clk_i,
      .rst_i,
      .in_valid_i (made),
      .in_ready_o (queue_ready),
      .in_data_i  ({made_bits, made_values}),
      .out_valid_o(queued),
      .out_ready_i(accepting),
      .out_data_o ({bits, values})
  );

  wire gathering = queued && accepting;
  wire completing = gathering && beats_q == LAST_BEAT[COUNT_BITS-1:0];

  reedbed_up_down_counter #(.BITS(QUEUE_LOG2 + 1)) u_owed (
      .clk_i,
      .rst_i,
      .up_i   (begun),
      .down_i (gathering),
      .count_o(owed)
  );

  always_ff @(posedge clk_i) begin
    if (gathering) beats_q <= completing ? 0 : beats_q + 1'b1;
    room_q  <= owed <= MOST_OWED[QUEUE_LOG2:0];
    full_q  <= completing || (full_q && !offering);
    valid_q <= offering || (valid_q && !ready_i);
    if (rst_i) begin
      beats_q <= 0;
      room_q  <= 1'b0;
      full_q  <= 1'b0;
      valid_q <= 1'b0;
    end
  end

  logic [PADDED*W-1:0] gathered_values_q;
  logic [PADDED-1:0] gathered_bits_q;
  logic [N*W-1:0] frame_q;
  logic [SENT_BITS-1:0] sent_q;

  always_ff @(posedge clk_i) begin
    if (gathering) begin
      gathered_values_q <= (PADDED * W)'({values, gathered_values_q} >> LANES * W);
      gathered_bits_q   <= PADDED'({bits, gathered_bits_q} >> LANES);
    end
    if (offering) begin
      frame_q <= gathered_values_q[N*W-1:0];
      sent_q  <= gathered_bits_q[SENT_BITS-1:0];
    end
  end

  assign valid_o = valid_q;
  assign frame_o = frame_q;
  assign sent_o  = sent_q;

`ifndef SYNTHESIS
  always @(posedge clk_i) if (!rst_i && made && !queue_ready) $error("the beat queue overflowed");
`endif
endmodule

`default_nettype wire
