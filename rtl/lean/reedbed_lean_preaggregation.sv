// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Turns one decoded projection into a vote, one cycle later: both lanes of a pair are negated if
// the pair was decoded as 1. Each lane holds the vote FOR its neighbour; the accumulator's wires
// take it there.
module reedbed_lean_preaggregation #(
    parameter integer M = 3,  // the frame has 2^M values
    parameter integer W = 5   // bits in a value
) (
    input  wire                   clk_i,
    input  wire  [(1<<(M-1))-1:0] word_i,
    input  wire  [    (W<<M)-1:0] frame_i,  // sign-magnitude
    output logic [    (W<<M)-1:0] vote_o    // two's complement
);
  localparam integer N = 1 << M;

  logic [N-1:0] negate;
  always @* for (int j = 0; j < N / 2; j++) negate[2*j+:2] = {2{word_i[j]}};

  reedbed_vote #(.N(N), .W(W)) u_vote (
      .clk_i,
      .abstain_i(1'b0),
      .negate_i (negate),
      .frame_i,
      .vote_o
  );
endmodule

`default_nettype wire
