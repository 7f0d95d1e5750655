// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Makes each frame in BEATS cycles, LANES positions at a time. Time is cut into slots of BEATS
// cycles, and a slot makes the next frame if room_i was high just before it. The lanes past the end
// of the frame, in its last beat, hold nothing of use.
//
// The noise and the message come from separate generators, which see the same frame number. The
// quicker of the two waits, so that the codeword and its noise arrive together:
//
//   cycle     0            18                 LATENCY
//   noise     | Threefry   | sampler | wait   | value for a sent 0 -+-> negate -> values_o
//   message   | Threefry | wait | collect | encode | codeword ------+-----------> sent_o
module reedbed_channel_beat_source #(
    // The code and the core's word, as in reedbed_engine
    parameter integer   N              = 128,
    parameter integer   K              = 29,
    parameter integer   R              = 2,
    parameter [N*K-1:0] GENERATOR      = 0,
    parameter integer   W              = 5,
    parameter integer   MESSAGE_OUTPUT = 0,
    parameter integer   LANES          = 2,  // 2, 4 or a multiple of 8
    parameter integer   BEATS          = 64  // N / LANES, rounded up
) (
    input  wire                clk_i,
    input  wire                rst_i,
    // As in reedbed_channel_frame_source
    input  wire  [       63:0] key_i,
    input  wire  [       55:0] first_i,
    input  wire                write_i,
    input  wire  [      W-1:0] entry_i,
    input  wire  [       31:0] threshold_i,
    // Flow control
    input  wire                room_i,
    output logic               begun_o,  // a beat enters the pipeline
    // Beats, which cannot be refused
    output logic               valid_o,
    output logic [LANES*W-1:0] values_o,
    output logic [  LANES-1:0] sent_o    // of the codeword or, with MESSAGE_OUTPUT, of the message
);
  localparam integer RANDOM_BITS = R != 0 ? N : K;
  localparam integer MESSAGE_BLOCKS = (RANDOM_BITS + 63) / 64;
  // With fewer beats than blocks, several are made at once.
  localparam integer BLOCKS_A_BEAT = 1 << $clog2((MESSAGE_BLOCKS + BEATS - 1) / BEATS);
  localparam integer COLLECTING = (MESSAGE_BLOCKS + BLOCKS_A_BEAT - 1) / BLOCKS_A_BEAT;
  localparam integer ENCODING = R != 0 ? 1 : 2;
  // A wide channel fills a chip, where registers cost more routing than their speed is worth. But
  // nothing is saved if the noise must then wait for the message.
  localparam integer STEP_CYCLES = LANES >= 32 && W >= MESSAGE_BLOCKS ? 1 : 2;
  localparam integer NOISE_CYCLES = 18 + STEP_CYCLES * W;
  localparam integer CODEWORD_CYCLES = 17 + (COLLECTING > 2 ? COLLECTING : 2) + ENCODING;
  localparam integer LATENCY = NOISE_CYCLES > CODEWORD_CYCLES ? NOISE_CYCLES : CODEWORD_CYCLES;
  localparam integer LOAD_CYCLE = LATENCY - ENCODING;
  localparam integer BEAT_BITS = BEATS > 1 ? $clog2(BEATS) : 1;

  logic [55:0] frame_q;
  logic [BEAT_BITS-1:0] beat_q;
  logic [8:0] block_q;  // beat_q * LANES / 2, where a shift cannot give it
  logic last_beat_q, live_q, load_q;

  wire [8:0] beat = BEATS > 1 ? 9'(beat_q) : 9'd0;
  wire [8:0] first_block = (LANES & LANES - 1) == 0 ? beat << $clog2(LANES / 2) : block_q;
  wire [BEAT_BITS-1:0] next_beat = last_beat_q ? 0 : beat_q + 1'b1;

  always_ff @(posedge clk_i) begin
    beat_q      <= next_beat;
    block_q     <= last_beat_q ? 9'd0 : block_q + 9'(LANES / 2);
    last_beat_q <= BEATS == 1 || next_beat == BEAT_BITS'(BEATS - 1);
    load_q      <= beat == 9'((LOAD_CYCLE - 1) % BEATS);
    if (last_beat_q) live_q <= room_i;
    if (last_beat_q && live_q) frame_q <= frame_q + 1'b1;
    if (rst_i) begin
      frame_q     <= first_i;
      beat_q      <= 0;
      block_q     <= 0;
      last_beat_q <= BEATS == 1;
      live_q      <= 1'b0;
    end
  end

  assign begun_o = live_q;
  reedbed_valid_delay #(.CYCLES(LATENCY + 1)) u_valid (
      .clk_i,
      .rst_i,
      .valid_i(live_q),
      .valid_o
  );

  localparam integer BANK = LANES < 8 ? LANES : 8;  // lanes in a bank

  logic [LANES*W-1:0] sampled, noise;
  logic [RANDOM_BITS-1:0] random;
  logic [K-1:0] message;
  logic [LANES-1:0] codeword, sent;

  reedbed_channel_message_source #(
      .BITS(RANDOM_BITS), .BEATS(BEATS), .BLOCKS_A_BEAT(BLOCKS_A_BEAT), .CYCLES(LOAD_CYCLE)
  ) u_message (
      .clk_i,
      .key_i,
      .frame_i(frame_q),
      .beat_i (beat),
      .bits_o (random)
  );

  for (genvar g = 0; g < LANES / BANK; g++) begin : g_noise
    // Each block serves two positions. The counter has room for 128 of them, and each further
    // 128 use the same counters with another key.
    wire [8:0] block = first_block + 9'(g * (BANK / 2));
    reedbed_channel_noise_bank #(
        .W(W), .LANES(BANK), .STEP_CYCLES(STEP_CYCLES), .KEY_VARIES(N > 256 ? 1 : 0)
    ) u_bank (
        .clk_i,
        .key_i,
        .write_i,
        .entry_i,
        .threshold_i,
        .key_xor_i(block[8:7]),
        .counter_i({frame_q, 1'b0, block[6:0]}),
        .values_o (sampled[g*BANK*W+:BANK*W])
    );
  end

  if (R != 0) begin : g_reed_muller
    wire unused_generator = GENERATOR[0];
    reedbed_channel_rm_encoder #(.M($clog2(N)), .R(R), .K(K), .LANES(LANES)) u_encoder (
        .clk_i,
        .load_i   (load_q),
        .terms_i  (random),
        .message_o(message),
        .bits_o   (codeword)
    );
  end else begin : g_matrix
    assign message = random;
    reedbed_channel_matrix_encoder #(
        .N(N), .K(K), .GENERATOR(GENERATOR), .LANES(LANES), .BEATS(BEATS), .BEAT_BITS(BEAT_BITS),
        .LOAD_BEAT(LOAD_CYCLE % BEATS)
    ) u_encoder (
        .clk_i,
        .beat_i   (beat[BEAT_BITS-1:0]),
        .load_i   (load_q),
        .message_i(message),
        .bits_o   (codeword)
    );
  end

  if (MESSAGE_OUTPUT != 0) begin : g_message_sent
    logic [K-1:0] unsent_q;
    always_ff @(posedge clk_i) unsent_q <= load_q ? message : unsent_q >> LANES;
    reedbed_delay #(.WIDTH(LANES), .CYCLES(ENCODING - 1)) u_wait (
        .clk_i,
        .data_i(LANES'(unsent_q)),
        .data_o(sent)
    );
  end else begin : g_codeword_sent
    wire [K-1:0] unused_message = message;
    assign sent = codeword;
  end

  reedbed_delay #(.WIDTH(LANES * W), .CYCLES(LATENCY - NOISE_CYCLES)) u_noise_wait (
      .clk_i,
      .data_i(sampled),
      .data_o(noise)
  );

  // A hard bit is inverted where a wider value is negated.
  function automatic [W-1:0] opposite(input [W-1:0] value);
    opposite = W == 1 ? ~value : -value;
  endfunction

  logic [LANES*W-1:0] values_q;
  logic [LANES-1:0] sent_q;

  always_ff @(posedge clk_i) begin
    sent_q <= sent;
    for (int lane = 0; lane < LANES; lane++)
      values_q[lane*W+:W] <= codeword[lane] ? opposite(noise[lane*W+:W]) : noise[lane*W+:W];
  end

  assign values_o = values_q;
  assign sent_o   = sent_q;
endmodule

`default_nettype wire
