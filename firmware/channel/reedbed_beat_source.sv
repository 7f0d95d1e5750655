// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Makes each frame in BEATS cycles, n / BEATS positions at a time. Time is cut into slots of BEATS
// cycles, and a slot makes the next frame if room_i was high just before it.
//
// The noise and the message come from separate generators, which see the same frame number. The
// message waits for the noise's samplers, so that its codeword stands ready for the first codes:
//
//   cycle     0            18                        18 + SAMPLING
//   noise     | Threefry   | sampler                 | code for a sent 0 -+-> negate -> codes_o
//   message   | Threefry   | wait | collect | encode | codeword, shifted -+----------> sent_o
module reedbed_beat_source #(
    parameter integer M     = 7,
    parameter integer R     = 2,
    parameter integer W     = 5,
    parameter integer BEATS = 64  // a power of two, up to n/2
) (
    input  wire                    clk_i,
    input  wire                    rst_i,
    // As in reedbed_frame_source
    input  wire [            63:0] key_i,
    input  wire [            55:0] first_i,
    input  wire                    write_i,
    input  wire [           W-1:0] entry_i,
    input  wire [            31:0] threshold_i,
    // Flow control
    input  wire                    room_i,
    output wire                    begun_o,  // a beat enters the pipeline
    // Beats, which cannot be refused
    output wire                    valid_o,
    output wire [(W<<M)/BEATS-1:0] codes_o,
    output wire [(1<<M)/BEATS-1:0] sent_o
);
  localparam integer N = 1 << M;
  localparam integer LANES = N / BEATS;
  // A message has 64 bits to a word. With fewer beats than words, several are made at once.
  localparam integer MESSAGE_WORDS = (N + 63) / 64;
  localparam integer WORDS_A_BEAT = (MESSAGE_WORDS + BEATS - 1) / BEATS;
  // A wide channel fills a chip, where registers cost more routing than their speed is worth. But
  // the samplers must take long enough for the message to be collected.
  localparam integer STEP_CYCLES = LANES >= 32 && W >= MESSAGE_WORDS ? 1 : 2;
  localparam integer SAMPLING = STEP_CYCLES * W;
  localparam integer LATENCY = 18 + SAMPLING;
  localparam integer LAST_BEAT = BEATS - 1;

  reg [55:0] frame_q;
  reg [6:0] beat_q;
  reg last_beat_q, live_q;

  wire [6:0] beat = beat_q & LAST_BEAT[6:0];
  wire [6:0] next_beat = beat + 1'b1 & LAST_BEAT[6:0];

  always @(posedge clk_i) begin
    beat_q      <= next_beat;
    last_beat_q <= next_beat == LAST_BEAT[6:0];
    if (last_beat_q) live_q <= room_i;
    if (last_beat_q && live_q) frame_q <= frame_q + 1'b1;
    if (rst_i) begin
      frame_q     <= first_i;
      beat_q      <= 0;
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

  wire [LANES*W-1:0] codes;
  wire [64*WORDS_A_BEAT-1:0] message_words;

  genvar g;
  generate
    for (g = 0; g < LANES / BANK; g = g + 1) begin : g_noise
      wire [6:0] block = 7'(beat * (LANES / 2) + g * (BANK / 2));
      reedbed_noise_bank #(.W(W), .LANES(BANK), .STEP_CYCLES(STEP_CYCLES)) u_bank (
          .clk_i,
          .key_i,
          .write_i,
          .entry_i,
          .threshold_i,
          .counter_i({frame_q, 1'b0, block}),
          .codes_o  (codes[g*BANK*W+:BANK*W])
      );
    end

    if (MESSAGE_WORDS == 1 && BEATS >= 32) begin : g_one_word
      // A slot is long enough to make the one word step by step, which lets a small chip hold it.
      reedbed_serial_threefry u_threefry (
          .clk_i,
          .start_i  (beat == 0),
          .key_i,
          .counter_i({frame_q, 8'd128}),
          .random_o (message_words)
      );
    end else begin : g_words
      // The message words repeat beat after beat; those of a frame's first beats are kept.
      for (g = 0; g < WORDS_A_BEAT; g = g + 1) begin : g_message
        wire [6:0] block = 7'(beat * WORDS_A_BEAT + g & MESSAGE_WORDS - 1);
        wire [63:0] random;
        reedbed_threefry u_threefry (
            .clk_i,
            .key_i,
            .counter_i({frame_q, 1'b1, block}),
            .random_o (random)
        );
        reedbed_delay #(.WIDTH(64), .CYCLES(SAMPLING - MESSAGE_WORDS / WORDS_A_BEAT)) u_wait (
            .clk_i,
            .data_i(random),
            .data_o(message_words[64*g+:64])
        );
      end
    end
  endgenerate

  // The codeword is loaded one cycle before the first codes, and that is decided a cycle earlier.
  localparam integer BEAT_BEFORE_LOAD = (LATENCY - 2) % BEATS;

  reg [64*MESSAGE_WORDS-1:0] collected_q;
  reg [N-1:0] unsent_q;
  reg [LANES*W-1:0] codes_q;
  reg [LANES-1:0] sent_q;
  reg load_q;

  wire [N-1:0] message, unused_bits, codeword;
  reedbed_information_set #(.M(M), .R(R)) u_message (
      .bits_i   (collected_q[N-1:0]),
      .inside_o (message),
      .outside_o(unused_bits)
  );
  reedbed_moebius #(.M(M)) u_encoder (
      .bits_i(message),
      .bits_o(codeword)
  );

  integer lane;
  always @(posedge clk_i) begin
    collected_q <= (64 * MESSAGE_WORDS)'({message_words, collected_q} >> 64 * WORDS_A_BEAT);
    load_q      <= beat == BEAT_BEFORE_LOAD[6:0];
    unsent_q    <= load_q ? codeword : unsent_q >> LANES;
    sent_q      <= unsent_q[LANES-1:0];
    for (lane = 0; lane < LANES; lane = lane + 1)
      codes_q[lane*W+:W] <= unsent_q[lane] ? -codes[lane*W+:W] : codes[lane*W+:W];
  end

  assign codes_o = codes_q;
  assign sent_o  = sent_q;
endmodule

`default_nettype wire
