// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Finds the lowest index of the highest peak in Hadamard spectra laid end to end, in L + 1 cycles.
// Unlike reedbed_argmax it gives the peak's height, and can leave out the negative peaks.
//
// The input lacks the transform's last stage. Neighbours a and b would become a+b and a-b. The
// larger of those is a+|b|, and the larger magnitude is |a|+|b|. All correlations with one frame
// have the same parity, so a score leaves out the lowest bit.
module reedbed_ml_argmax #(
    parameter integer L         = 3,  // log2 of the number of values; at least 2
    parameter integer W         = 7,  // bits in a value
    parameter integer USES_SIGN = 1   // 1: a peak is a magnitude; 0: it is a signed value
) (
    input  wire                    clk_i,
    input  wire  [     (W<<L)-1:0] values_i,
    output logic [            L:0] peak_o,    // {index, negative}
    output logic [W-USES_SIGN-1:0] score_o    // unsigned, and higher for a higher peak
);
  localparam integer PAIRS = 1 << (L - 1);
  localparam integer SCORE = W - USES_SIGN;

  logic [2*PAIRS*W-1:0] magnitudes, terms_q;
  reedbed_sign_convert #(.LANES(2 * PAIRS), .WIDTH(W), .TO_MAGNITUDE(1)) u_convert (
      .values_i,
      .values_o(magnitudes)
  );

  // Where a keeps its sign, it is offset by half its range, so that scores need no sign.
  localparam [2*PAIRS*W-1:0] SIGNED_TERMS = {PAIRS{{W{1'b0}}, {W{USES_SIGN == 0}}}};
  localparam [2*PAIRS*W-1:0] OFFSETS = {2 * PAIRS{1'b1, {(W - 1) {1'b0}}}};
  always_ff @(posedge clk_i)
    terms_q <= (values_i ^ OFFSETS) & SIGNED_TERMS | magnitudes & ~SIGNED_TERMS;

  // The winner of a+b and a-b as {index, negative, score}. If they tie, a+b wins.
  function automatic [SCORE+1:0] better_of_pair(input [W-1:0] a, input [W-1:0] b);
    logic [W:0] sum;
    logic subtracts, negative;
    begin
      sum = {1'b0, a[W-1] && USES_SIGN == 0, a[W-2:0]} + {2'b0, b[W-2:0]};
      negative = USES_SIGN != 0 && (a[W-2:0] != 0 ? a[W-1] : b[W-1]);
      subtracts = b[W-2:0] != 0 && b[W-1] != negative;
      better_of_pair = {subtracts, negative, SCORE'(sum >> 1)};
    end
  endfunction

  for (genvar s = 0; s < L; s++) begin : g_round
    localparam integer WINNERS = PAIRS >> s;
    localparam integer ENTRY = SCORE + 2 + s;  // each round adds one bit of the index

    logic [WINNERS*ENTRY-1:0] winners_q;
    if (s == 0) begin : g_pairs
      always_ff @(posedge clk_i)
        for (int j = 0; j < WINNERS; j++)
          winners_q[j*ENTRY+:ENTRY] <= better_of_pair(terms_q[2*j*W+:W], terms_q[(2*j+1)*W+:W]);
    end else begin : g_compare
      function automatic [ENTRY-1:0] better(input [2*ENTRY-3:0] both);
        better = both[ENTRY-1+:SCORE] > both[0+:SCORE] ?
            {1'b1, both[ENTRY-1+:ENTRY-1]} : {1'b0, both[0+:ENTRY-1]};
      endfunction

      always_ff @(posedge clk_i)
        for (int j = 0; j < WINNERS; j++)
          winners_q[j*ENTRY+:ENTRY] <= better(g_round[s-1].winners_q[j*2*(ENTRY-1)+:2*(ENTRY-1)]);
    end
  end

  assign {peak_o, score_o} = g_round[L-1].winners_q;
endmodule

`default_nettype wire
