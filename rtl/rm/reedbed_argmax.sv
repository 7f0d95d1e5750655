// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Finds the lowest index of the largest magnitude in a Hadamard spectrum, and its sign.
//
// The input lacks the transform's last stage. Neighbours a and b would become a+b and a-b, and
// the larger of those magnitudes is |a|+|b|, so one adder replaces a butterfly and a comparison.
// All values of a spectrum have the same parity, so the comparisons ignore the lowest bit.
module reedbed_argmax #(
    parameter integer L         = 3,  // log2 of the length; at least 2
    parameter integer W         = 7,  // bits in an input value
    // Bit 0 puts a register after the magnitudes, bit 1 after their sums, and bit 1+s after
    // round s of the comparisons.
    parameter integer REGISTERS = 0
) (
    input  wire               clk_i,
    input  wire  [(W<<L)-1:0] values_i,
    output logic [     L-1:0] index_o,
    output logic              negative_o
);
  localparam integer LENGTH = 1 << L;
  localparam integer SCORE = W - 1;

  logic [LENGTH*W-1:0] converted, magnitudes;
  reedbed_sign_convert #(.LANES(LENGTH), .WIDTH(W), .TO_MAGNITUDE(1)) u_convert (
      .values_i,
      .values_o(converted)
  );
  reedbed_delay #(.WIDTH(LENGTH * W), .CYCLES(REGISTERS & 1)) u_magnitudes (
      .clk_i,
      .data_i(converted),
      .data_o(magnitudes)
  );

  // The winner of a+b and a-b as {index, negative, score}. With a zero they tie, and a+b wins.
  function automatic [SCORE+1:0] better_of_butterfly(input [W-1:0] a, input [W-1:0] b);
    logic [SCORE-1:0] a_size, b_size, score;
    logic a_sign, b_sign, unused_parity;
    begin
      {a_sign, a_size} = a;
      {b_sign, b_size} = b;
      {score, unused_parity} = {1'b0, a_size} + {1'b0, b_size};
      better_of_butterfly = {
        a_sign != b_sign && a_size != 0 && b_size != 0, a_size != 0 ? a_sign : b_sign, score
      };
    end
  endfunction

  for (genvar s = 0; s < L; s++) begin : g_round
    localparam integer WINNERS = LENGTH >> (s + 1);
    localparam integer ENTRY = SCORE + 2 + s;  // each round adds one bit of the index

    logic [WINNERS*ENTRY-1:0] chosen;
    if (s == 0) begin : g_butterfly
      always @*
        for (int j = 0; j < WINNERS; j++)
          chosen[j*ENTRY+:ENTRY] =
              better_of_butterfly(magnitudes[2*j*W+:W], magnitudes[(2*j+1)*W+:W]);
    end else begin : g_compare
      logic [ENTRY-2:0] low, high;
      always @*
        for (int j = 0; j < WINNERS; j++) begin
          {high, low} = g_round[s-1].winners[j*2*(ENTRY-1)+:2*(ENTRY-1)];
          chosen[j*ENTRY+:ENTRY] = SCORE'(high) > SCORE'(low) ? {1'b1, high} : {1'b0, low};
        end
    end

    logic [WINNERS*ENTRY-1:0] winners;
    reedbed_delay #(.WIDTH(WINNERS * ENTRY), .CYCLES(REGISTERS >> (s + 1) & 1)) u_winners (
        .clk_i,
        .data_i(chosen),
        .data_o(winners)
    );
  end

  logic [SCORE-1:0] unused_score;
  assign {index_o, negative_o, unused_score} = g_round[L-1].winners;
endmodule

`default_nettype wire
