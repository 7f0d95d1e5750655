// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Makes each frame in BEATS cycles, LANES positions at a time. Time is cut into slots of BEATS
// cycles, and a slot makes the next frame if room_i was high just before it.
//
// Threefry gives each GROUP of positions a seed. All of the seed starts that group's noise, and its
// lower half is 64 bits of the message. The quicker of the two paths waits for the other:
//
//   cycle     0          SEEDED                              LATENCY
//   noise     | Threefry | xoroshiro | sampler | reorder     | value for a sent 0 -+-> negate -> values_o
//   message              | collect | encode | wait           | codeword -----------+-----------> sent_o
module reedbed_channel_beat_source #(
    // The code and the core's word, as in reedbed_engine
    parameter integer   N              = 128,
    parameter integer   K              = 29,
    parameter integer   R              = 2,
    parameter           GENERATOR      = 0,
    parameter integer   W              = 5,
    parameter integer   MESSAGE_OUTPUT = 0,
    // As in reedbed_channel_frame_source
    parameter integer   REST_BITS      = 13,
    parameter integer   LANES          = 4,
    parameter integer   GROUP          = 64,
    parameter integer   BEATS          = 32
) (
    input  wire                    clk_i,
    input  wire                    rst_i,
    input  wire  [           63:0] key_i,
    input  wire  [           55:0] first_i,
    // The samplers' table
    input  wire                    write_i,
    input  wire  [ 22-REST_BITS:0] address_i,
    input  wire  [W+REST_BITS-1:0] entry_i,
    input  wire  [          W-1:0] step_i,
    // Flow control
    input  wire                    room_i,
    output logic                   begun_o,  // a beat enters the pipeline
    // Beats, which cannot be refused. They cover the frame's positions up to a multiple of eight.
    output logic                   valid_o,
    output logic [    LANES*W-1:0] values_o,
    output logic [      LANES-1:0] sent_o    // of the codeword or, with MESSAGE_OUTPUT, of the message
);
  localparam integer PASSES = GROUP / LANES;  // beats in a group
  localparam integer USED_BEATS = ((N + 7) / 8 * 8 + LANES - 1) / LANES;
  // A long code's message is encoded as it is drawn, and any other's once all of it is there.
  localparam [0:0] IS_LONG = N > 1024;
  localparam integer RANDOM_BITS = R != 0 ? N : K;
  localparam integer LIMBS = (RANDOM_BITS + 63) / 64;
  localparam integer SEEDED = PASSES == 1 ? 17 : 18;
  localparam integer LOAD_CYCLE = SEEDED + (LIMBS - 1) * PASSES + 1;
  localparam integer ENCODING = R != 0 ? 1 : 2;
  localparam integer ENCODED = IS_LONG ? SEEDED + 4 : LOAD_CYCLE + ENCODING;
  localparam integer MESSAGE_READY = IS_LONG ? ENCODED : LOAD_CYCLE + 1;
  localparam integer SAMPLED = SEEDED + GROUP / 2 + (PASSES == 1 ? 7 : 10);
  localparam integer LATENCY = SAMPLED > ENCODED ? SAMPLED : ENCODED;

  logic [55:0] frame_q;
  logic [15:0] beat;
  logic last_beat, live_q, seeded_q;

  reedbed_wrapping_counter #(.COUNT(BEATS)) u_beat (
      .clk_i,
      .rst_i,
      .step_i (1'b1),
      .count_o(beat),
      .last_o (last_beat)
  );

  always_ff @(posedge clk_i) begin
    seeded_q <= beat % 16'(PASSES) == 16'((SEEDED - 1) % PASSES);
    if (last_beat) live_q <= room_i;
    if (last_beat && live_q) frame_q <= frame_q + 1'b1;
    if (rst_i) begin
      frame_q <= first_i;
      live_q  <= 1'b0;
    end
  end

  assign begun_o = live_q && beat < 16'(USED_BEATS);
  reedbed_valid_delay #(.CYCLES(LATENCY + 1)) u_valid (
      .clk_i,
      .rst_i,
      .valid_i(begun_o),
      .valid_o
  );

  // A seed is two blocks. One Threefry makes them in turn, unless a seed is needed in every cycle.
  wire [6:0] group = 7'(beat >> $clog2(PASSES));
  logic [63:0] lower, upper;
  reedbed_channel_threefry u_threefry (
      .clk_i,
      .key_i,
      .counter_i({frame_q, group, PASSES == 1 || beat[0]}),
      .random_o (upper)
  );
  if (PASSES == 1) begin : g_together
    reedbed_channel_threefry u_threefry (
        .clk_i,
        .key_i,
        .counter_i({frame_q, group, 1'b0}),
        .random_o (lower)
    );
  end else begin : g_in_turn
    always_ff @(posedge clk_i) lower <= upper;
  end

  logic [LANES*W-1:0] noise;
  reedbed_channel_noise_source #(
      .W(W), .REST_BITS(REST_BITS), .GROUP(GROUP), .LANES(LANES), .CYCLES(LATENCY - SEEDED)
  ) u_noise (
      .clk_i,
      .rst_i,
      .write_i,
      .address_i,
      .entry_i,
      .step_i,
      .load_i  (seeded_q),
      .seed_i  ({upper, lower}),
      .values_o(noise)
  );

  logic [LANES-1:0] encoded, message_beat, codeword, sent;

  if (IS_LONG) begin : g_long
    logic [63:0] drawn_q;
    logic start_q;
    always_ff @(posedge clk_i) begin
      start_q <= beat == 16'(SEEDED - 3);
      drawn_q <= seeded_q ? lower : drawn_q >> LANES;
    end
    reedbed_channel_systematic_encoder #(.N(N), .K(K), .GENERATOR(GENERATOR), .LANES(LANES)) u_encoder (
        .clk_i,
        .start_i  (start_q),
        .message_i(drawn_q[LANES-1:0]),
        .bits_o   (encoded),
        .message_o(message_beat)
    );
  end else begin : g_short
    logic [RANDOM_BITS-1:0] random_q;
    logic [K-1:0] message, unsent_q;
    logic [LIMBS-1:0] collect_q;
    logic load_q;

    always_ff @(posedge clk_i) begin
      load_q   <= beat == 16'((LOAD_CYCLE - 1) % BEATS);
      unsent_q <= load_q ? message : unsent_q >> LANES;
      for (int limb = 0; limb < LIMBS; limb++)
        collect_q[limb] <= beat == 16'((SEEDED + limb * PASSES - 1) % BEATS);
    end
    assign message_beat = LANES'(unsent_q);

    for (genvar limb = 0; limb < LIMBS; limb++) begin : g_limb
      localparam integer BITS = limb < LIMBS - 1 ? 64 : RANDOM_BITS - 64 * limb;
      always_ff @(posedge clk_i) if (collect_q[limb]) random_q[64*limb+:BITS] <= lower[BITS-1:0];
    end

    if (R != 0) begin : g_reed_muller
      wire unused_generator = GENERATOR[0];
      reedbed_channel_rm_encoder #(.M($clog2(N)), .R(R), .K(K), .LANES(LANES)) u_encoder (
          .clk_i,
          .load_i   (load_q),
          .terms_i  (random_q),
          .message_o(message),
          .bits_o   (encoded)
      );
    end else begin : g_matrix
      localparam integer BEAT_BITS = BEATS > 1 ? $clog2(BEATS) : 1;
      assign message = random_q;
      reedbed_channel_matrix_encoder #(
          .K(K), .GENERATOR(GENERATOR), .LANES(LANES), .BEATS(BEATS), .BEAT_BITS(BEAT_BITS),
          .LOAD_BEAT(LOAD_CYCLE % BEATS)
      ) u_encoder (
          .clk_i,
          .beat_i   (beat[BEAT_BITS-1:0]),
          .load_i   (load_q),
          .message_i(message),
          .bits_o   (encoded)
      );
    end
  end

  reedbed_ram_delay #(.WIDTH(LANES), .CYCLES(LATENCY - ENCODED)) u_codeword_wait (
      .clk_i,
      .rst_i,
      .data_i(encoded),
      .data_o(codeword)
  );

  if (MESSAGE_OUTPUT != 0) begin : g_message_sent
    reedbed_ram_delay #(.WIDTH(LANES), .CYCLES(LATENCY - MESSAGE_READY)) u_wait (
        .clk_i,
        .rst_i,
        .data_i(message_beat),
        .data_o(sent)
    );
  end else begin : g_codeword_sent
    wire [LANES-1:0] unused_message = message_beat;
    assign sent = codeword;
  end

  // A hard bit is inverted where a wider value is negated. Bit b of a negation flips if any lower
  // one is set, which is cheaper as gates than as a carry chain.
  function automatic [W-1:0] opposite(input [W-1:0] value);
    integer b;
    for (b = 0; b < W; b++) opposite[b] = value[b] ^ (W == 1 || (value & W'((1 << b) - 1)) != 0);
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
