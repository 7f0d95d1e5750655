// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// The link joined to its cores, and what the board says of itself. `reedbed synth` writes the macro
// of reedbed_link_cores and the parameters here. The defaults only let the firmware be linted on its own.
module reedbed_engine #(
    parameter integer   CLOCK_HZ       = 75_000_000,
    // A Reed-Muller code has order R. For any other, set R to 0, and give GENERATOR.
    parameter integer   R              = 2,
    parameter integer   N              = 128,  // up to 8,192
    parameter integer   K              = 1,
    // Up to 1,024 bits it goes by columns: row i of column z is bit z*K + i. A longer code must have
    // its message first, and only the check bits are given, by rows: check c of row i is bit i*(N-K) + c.
    parameter           GENERATOR      = 0,
    // Any core
    parameter integer   W              = 5,    // 1 for hard bits
    parameter integer   FRACTION_BITS  = 2,    // of W; only reported, for the host's quantiser
    parameter integer   MESSAGE_OUTPUT = 0,    // its word is the K message bits, not the codeword
    parameter integer   FAILURE_FLAG   = 0,    // its word has one more bit on top
    parameter integer   TAKES_BEATS    = 0,    // its ports carry the link's beats, not whole frames
    parameter integer   CORES          = 1,    // copies of it
    parameter integer   IN_FLIGHT      = 4,    // the most frames in all of them at full speed
    // The values that the on-chip channel makes in a cycle: a power of two from 4 to 64, and no more
    // than the least of 8, 16 and 32 that holds a frame. With 0 there is no channel, and the host sends every frame
    parameter integer   CHANNEL_LANES  = 4,
    parameter integer   BUFFER_LOG2    = 14,   // the host may send 2^this bytes ahead
    // Only reported to the host
    parameter integer   SLOWEST        = 0,    // the most cycles that a frame is known to take
    parameter [63:0]    BUILD_HASH     = 0,    // says which sources this was made from
    parameter [63:0]    CODE_HASH      = 0,
    parameter integer   TEXT_BYTES     = 1,
    parameter [8*TEXT_BYTES-1:0] TEXT  = 0     // names the code and the core, lowest byte first
) (
    input  wire        clk_i,
    input  wire        rst_i,
    // The wire
    input  wire        rx_valid_i,
    input  wire  [7:0] rx_data_i,
    output logic       tx_valid_o,
    input  wire        tx_ready_i,
    output logic [7:0] tx_data_o,
    // Status
    output logic       busy_o,  // a request is being served
    output logic [3:0] leds_o
);
  localparam integer WORD_BITS = (MESSAGE_OUTPUT != 0 ? K : N) + FAILURE_FLAG;
  // Frames and words travel in beats of this many positions. A word is padded to the beats of a frame.
  localparam integer LANES = CHANNEL_LANES > 8 ? CHANNEL_LANES : 8;
  localparam integer WORD_BEATS = ((WORD_BITS > N ? WORD_BITS : N) + LANES - 1) / LANES;
  // Room for a RUN request, and for a frame with its header and CRC.
  localparam integer FRAME_PACKET_LOG2 = $clog2((N * W + 7) / 8 + 10), RUN_PACKET_LOG2 = W == 8 ? 11 : 10;
  localparam integer PACKET_LOG2 = FRAME_PACKET_LOG2 > RUN_PACKET_LOG2 ? FRAME_PACKET_LOG2 : RUN_PACKET_LOG2;
  localparam integer FLAGS = MESSAGE_OUTPUT + 2 * FAILURE_FLAG + (CHANNEL_LANES == 0 ? 4 : 0);
  localparam [7:0] VERSION = 5;

  // To Verilator 5.006 an integer parameter is unsized, even through a cast.
  function automatic [31:0] sized(input integer value);
    sized = value;
  endfunction

  localparam integer IDENTITY_BYTES = 41 + TEXT_BYTES;
  localparam [8*IDENTITY_BYTES-1:0] IDENTITY = {
    TEXT, 16'(WORD_BEATS * LANES), 8'(CORES), CODE_HASH, BUILD_HASH,
    sized(CLOCK_HZ), sized(SLOWEST), 8'(PACKET_LOG2), 8'(BUFFER_LOG2),
    8'(FRACTION_BITS), 8'(W), 8'(FLAGS), 16'(K), 16'(N), VERSION, "DEER"
  };

  logic core_reset, frame_valid, frame_ready, word_valid, word_ready;
  logic [LANES*W-1:0] frame;
  logic [LANES-1:0] word;

  reedbed_link #(
      .CLOCK_HZ(CLOCK_HZ), .N(N), .K(K), .R(R), .GENERATOR(GENERATOR), .W(W),
      .MESSAGE_OUTPUT(MESSAGE_OUTPUT), .WORD_BITS(WORD_BITS), .IN_FLIGHT(IN_FLIGHT),
      .CHANNEL_LANES(CHANNEL_LANES), .LANES(LANES), .WORD_BEATS(WORD_BEATS),
      .BUFFER_LOG2(BUFFER_LOG2), .PACKET_LOG2(PACKET_LOG2),
      .IDENTITY_BYTES(IDENTITY_BYTES), .IDENTITY(IDENTITY)
  ) u_link (
      .clk_i,
      .rst_i,
      .rx_valid_i,
      .rx_data_i,
      .tx_valid_o,
      .tx_ready_i,
      .tx_data_o,
      .core_rst_o   (core_reset),
      .frame_valid_o(frame_valid),
      .frame_ready_i(frame_ready),
      .frame_o      (frame),
      .word_valid_i (word_valid),
      .word_ready_o (word_ready),
      .word_i       (word),
      .busy_o,
      .leds_o
  );

  reedbed_link_cores #(
      .N(N), .W(W), .WORD_BITS(WORD_BITS), .TAKES_BEATS(TAKES_BEATS), .CORES(CORES), .LANES(LANES),
      .WORD_BEATS(WORD_BEATS)
  ) u_cores (
      .clk_i,
      .rst_i        (core_reset),
      .frame_valid_i(frame_valid),
      .frame_ready_o(frame_ready),
      .frame_i      (frame),
      .word_valid_o (word_valid),
      .word_ready_i (word_ready),
      .word_o       (word)
  );
endmodule

`default_nettype wire
