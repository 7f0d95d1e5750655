// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// One candidate's share of the sorter: L comparisons, and the count of its defeats. Combinational.
module reedbed_scl_rank #(
    parameter integer L           = 2,
    parameter integer METRIC_BITS = 9
) (
    input  wire  [  METRIC_BITS-1:0] metric_i,
    input  wire  [L*METRIC_BITS-1:0] rivals_i,
    input  wire  [            L-1:0] wins_tie_i,  // against each rival
    output logic [            L-1:0] wins_o,
    input  wire  [            L-1:0] defeats_i,   // in the comparisons that the others make
    output logic [            L-1:0] rank_o       // one-hot, or 0 if it is not among the best L
);
  localparam integer RANK_BITS = $clog2(2 * L);

  always @*
    for (int k = 0; k < L; k++)
      wins_o[k] = {metric_i, !wins_tie_i[k]} <= {rivals_i[k*METRIC_BITS+:METRIC_BITS], 1'b0};

  logic [RANK_BITS-1:0] rank;
  always @* begin
    rank = 0;
    for (int k = 0; k < L; k++) rank = rank + RANK_BITS'(!wins_o[k]) + RANK_BITS'(defeats_i[k]);
  end

  assign rank_o = L'(1) << rank;
endmodule

`default_nettype wire
