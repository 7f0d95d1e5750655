// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Gives each position the bit of its pair, as an inverse crossbar would, for a first-order word.
// Such a word is a linear function of the pair's number, and so of the position's. Working out that
// function's few coefficients and encoding them afresh takes a sixth of a crossbar's logic.
// The latency is DEPTH cycles.
module reedbed_ipa_word_lift #(
    parameter integer M     = 3,  // there are 2^M positions
    parameter integer DEPTH = 0
) (
    input  wire                   clk_i,
    input  wire  [         M-1:0] direction_i,
    input  wire  [(1<<(M-1))-1:0] word_i,       // a bit for each pair
    output logic [    (1<<M)-1:0] word_o        // a bit for each position
);
  localparam integer FIRST_CYCLES = DEPTH / 2;
  localparam integer LAST_CYCLES = DEPTH > 0 ? 1 : 0;

  // The word's coefficients show in its bits 0, 1, 2, 4, ... A pair's number is a position without
  // the direction's highest bit, so the coefficients from there up move one place.
  wire [(1<<(M-1))-1:0] unused_bits = word_i;
  logic [M-1:0] spread, highest;
  always @* begin
    spread = 0;
    for (int b = 0; b < M; b++) highest[b] = direction_i >> b == 1;
    for (int b = 0; b < M - 1; b++)
      if (direction_i >> (b + 1) != 0) spread[b] = word_i[1<<b] ^ word_i[0];
      else spread[b+1] = word_i[1<<b] ^ word_i[0];
  end

  logic [M-1:0] coefficients, gap, direction;
  logic complement;
  reedbed_delay #(.WIDTH(3 * M + 1), .CYCLES(FIRST_CYCLES)) u_spread (
      .clk_i,
      .data_i({word_i[0], direction_i, highest, spread}),
      .data_o({complement, direction, gap, coefficients})
  );

  // The coefficient in the gap is the one that gives both positions of a pair the same bit.
  logic [M-1:0] index;
  logic negative;
  reedbed_delay #(.WIDTH(M + 1), .CYCLES(DEPTH - FIRST_CYCLES - LAST_CYCLES)) u_index (
      .clk_i,
      .data_i({complement, coefficients | gap & {M{^(coefficients & direction)}}}),
      .data_o({negative, index})
  );
  reedbed_reencoder #(.L(M), .CYCLES(LAST_CYCLES)) u_encoder (
      .clk_i,
      .index_i   (index),
      .negative_i(negative),
      .word_o
  );
endmodule

`default_nettype wire
