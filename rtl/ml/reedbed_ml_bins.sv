// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// The input of one transform: applies that transform's own mask, and adds each column into its bin.
// It takes STAGES cycles. Where no two columns share a bin, it is only wires.
module reedbed_ml_bins #(
    parameter integer                  COLUMNS = 1,  // values in a frame
    parameter integer                  W       = 5,  // bits in a value
    parameter integer                  L       = 2,  // there are 2^L bins
    parameter integer                  STAGES  = 0,  // no bin has more than 2^STAGES columns
    parameter         [32*COLUMNS-1:0] PLACES  = 0,  // for each column, {place in its bin, bin}
    parameter         [   COLUMNS-1:0] MASK    = 0
) (
    input  wire                        clk_i,
    input  wire  [      COLUMNS*W-1:0] if_zero_i,
    input  wire  [      COLUMNS*W-1:0] if_one_i,
    output logic [((W+STAGES)<<L)-1:0] sums_o
);
  // Synthesis removes the adders of the places that stay empty.
  function automatic [(W<<(L+STAGES))-1:0] placed(input [COLUMNS*W-1:0] if_zero, input [COLUMNS*W-1:0] if_one);
    begin
      placed = 0;
      for (int c = 0; c < COLUMNS; c++)
        placed[PLACES[32*c+:32]*W+:W] = MASK[c] ? if_one[c*W+:W] : if_zero[c*W+:W];
    end
  endfunction

  reedbed_ml_adder_tree #(.LANES(1 << L), .W(W), .STAGES(STAGES)) u_tree (
      .clk_i,
      .rows_i(placed(if_zero_i, if_one_i)),
      .sums_o
  );
endmodule

`default_nettype wire
