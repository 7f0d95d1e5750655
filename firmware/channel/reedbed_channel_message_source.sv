// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// The random bits from which a frame's codeword is made: blocks 128 and up of the frame's counters.
// They stand on bits_o for one cycle, CYCLES after the frame's first beat.
module reedbed_channel_message_source #(
    parameter integer BITS          = 128,
    parameter integer BEATS         = 64,  // cycles in a frame
    parameter integer BLOCKS_A_BEAT = 1,   // of 64 bits: a power of two that makes them all in a frame
    parameter integer CYCLES        = 27   // 17 and the beats that make blocks, or more; 19 to 33
) (
    input  wire             clk_i,
    input  wire  [    63:0] key_i,
    input  wire  [    55:0] frame_i,
    input  wire  [     8:0] beat_i,
    output logic [BITS-1:0] bits_o
);
  localparam integer BEAT_BITS = 64 * BLOCKS_A_BEAT;
  localparam integer USED_BEATS = (BITS + BEAT_BITS - 1) / BEAT_BITS;

  logic [BEAT_BITS-1:0] blocks;

  if (BITS <= 64 && BEATS >= 32) begin : g_one_block
    // A frame is long enough to make the one block step by step, which lets a small chip hold it.
    reedbed_channel_serial_threefry u_threefry (
        .clk_i,
        .start_i  (beat_i == 0),
        .key_i,
        .counter_i({frame_i, 8'd128}),
        .random_o (blocks)
    );
  end else begin : g_blocks
    // Blocks are made in every beat, and those of a frame's first beats are kept.
    wire [8:0] beat = beat_i & 9'((1 << $clog2(USED_BEATS)) - 1);
    for (genvar g = 0; g < BLOCKS_A_BEAT; g++) begin : g_block
      wire [6:0] block = 7'(beat << $clog2(BLOCKS_A_BEAT)) | 7'(g);
      logic [63:0] random;
      reedbed_channel_threefry u_threefry (
          .clk_i,
          .key_i,
          .key_xor_i(2'd0),
          .counter_i({frame_i, 1'b1, block}),
          .random_o (random)
      );
      reedbed_delay #(.WIDTH(64), .CYCLES(CYCLES - 17 - USED_BEATS)) u_wait (
          .clk_i,
          .data_i(random),
          .data_o(blocks[64*g+:64])
      );
    end
  end

  logic [USED_BEATS*BEAT_BITS-1:0] collected_q;
  always_ff @(posedge clk_i) collected_q <= (USED_BEATS * BEAT_BITS)'({blocks, collected_q} >> BEAT_BITS);
  assign bits_o = BITS'(collected_q);
endmodule

`default_nettype wire
