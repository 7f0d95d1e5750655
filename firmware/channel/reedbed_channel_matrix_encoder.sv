// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Encodes any linear code with its generator. The codeword leaves LANES positions at a time,
// starting two cycles after load_i. Each position is the parity of the message bits that its
// column selects, so the logic grows with LANES, and the columns wait their turn in a ROM.
module reedbed_channel_matrix_encoder #(
    parameter integer   K         = 4,
    parameter           GENERATOR = 0,  // see reedbed_engine
    parameter integer   LANES     = 2,
    parameter integer   BEATS     = 4,  // of a codeword
    parameter integer   BEAT_BITS = 2,
    parameter integer   LOAD_BEAT = 0   // the value of beat_i when load_i is high
) (
    input  wire                  clk_i,
    input  wire  [BEAT_BITS-1:0] beat_i,  // counts from 0 to BEATS - 1, over and over
    input  wire                  load_i,
    input  wire  [        K-1:0] message_i,
    output logic [    LANES-1:0] bits_o
);
  localparam integer BEAT_COLUMNS = LANES * K;
  localparam [BEATS*BEAT_COLUMNS-1:0] PADDED = (BEATS * BEAT_COLUMNS)'(GENERATOR);

  // Reading takes two cycles, as block RAM is slow to answer. So the columns of the first beat
  // stand at the address that comes just before LOAD_BEAT.
  logic [BEAT_COLUMNS-1:0] rom[0:BEATS-1];
  initial
    for (int beat = 0; beat < BEATS; beat++)
      rom[(beat+LOAD_BEAT+BEATS-1)%BEATS] = PADDED[beat*BEAT_COLUMNS+:BEAT_COLUMNS];

  logic [BEAT_COLUMNS-1:0] fetched_q, columns_q;
  logic [K-1:0] message_q;
  logic [LANES-1:0] bits_q;

  always_ff @(posedge clk_i) begin
    fetched_q <= rom[beat_i];
    columns_q <= fetched_q;
    if (load_i) message_q <= message_i;
    for (int lane = 0; lane < LANES; lane++) bits_q[lane] <= ^(message_q & columns_q[lane*K+:K]);
  end

  assign bits_o = bits_q;
endmodule

`default_nettype wire
