// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Turns one decoded projection into a vote: each value of the frame, negated where its pair
// was decoded as 1. Direction 0 votes zeros.
//
// Lane z holds the vote FOR position z^i. Moving it there would take a second crossbar as wide
// as the frame; the tree divider does it with fixed wires instead.
//
// frame_i, in sign-magnitude, is read CROSSBAR_DEPTH cycles after word_i and direction_i. The
// vote, in two's complement, follows one cycle after that.
module reedbed_ipa_preaggregation #(
    parameter integer M              = 3,   // the frame has 2^M values
    parameter integer W              = 5,   // bits in a value
    parameter integer FIRST_ORDER    = 0,   // 1: word_i is a first-order codeword
    parameter integer CROSSBAR_DEPTH = 0,   // registers in the one-bit crossbar
    parameter integer VARIABLE       = -1,  // the direction's bits that come from direction_i
    parameter integer FIXED          = 0    // its other bits
) (
    input  wire                     clk_i,
    input  wire  [           M-1:0] direction_i,
    input  wire  [(1<<(M-1))-1 : 0] word_i,
    input  wire  [      (W<<M)-1:0] frame_i,
    output logic [      (W<<M)-1:0] vote_o
);
  localparam integer N = 1 << M;

  logic [N-1:0] negate;

  if (FIRST_ORDER != 0) begin : g_linear
    reedbed_ipa_word_lift #(.M(M), .DEPTH(CROSSBAR_DEPTH)) u_lift (
        .clk_i,
        .direction_i(direction_i & VARIABLE[M-1:0] | FIXED[M-1:0]),
        .word_i,
        .word_o     (negate)
    );
  end else begin : g_general
    reedbed_crossbar #(
        .M(M), .WIDTH(1), .INVERSE(1), .DEPTH(CROSSBAR_DEPTH), .VARIABLE(VARIABLE), .FIXED(FIXED)
    ) u_crossbar (
        .clk_i,
        .direction_i,
        .lanes_i({word_i, word_i}),
        .lanes_o(negate)
    );
  end

  logic dummy;
  reedbed_delay #(.CYCLES(CROSSBAR_DEPTH)) u_dummy (
      .clk_i,
      .data_i(FIXED == 0 && (direction_i & VARIABLE[M-1:0]) == 0),
      .data_o(dummy)
  );

  reedbed_vote #(.N(N), .W(W)) u_vote (
      .clk_i,
      .abstain_i(dummy),
      .negate_i (negate),
      .frame_i,
      .vote_o
  );
endmodule

`default_nettype wire
