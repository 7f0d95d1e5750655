// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Finds the L lowest of 2L metrics, in order. Among equals the lower number comes first.
// Combinational: every pair is compared at once, and a candidate's rank is its number of defeats.
module reedbed_scl_sorter #(
    parameter integer L           = 2,
    parameter integer METRIC_BITS = 9
) (
    input  wire  [                  2*L*METRIC_BITS-1:0] metrics_i,
    // The numbers of the candidates, best first
    output logic [L*((L > 1 ? $clog2(L) : 1) + 1) - 1:0] survivors_o
);
  localparam integer NUMBER_BITS = (L > 1 ? $clog2(L) : 1) + 1;

  // From candidate 1 to the last, and on from candidate 0
  wire [(3*L-1)*METRIC_BITS-1:0] ring =
      {metrics_i[0+:L*METRIC_BITS], metrics_i[2*L*METRIC_BITS-1:METRIC_BITS]};
  logic [2*L*L-1:0] wins, ranks;

  // The candidates stand in a ring, and each is compared with the L after it. That covers every pair.
  for (genvar c = 0; c < 2 * L; c++) begin : g_candidate
    localparam [2*L-1:0] IS_LOWER = {(2 * L) {1'b1}} << (2 * L - 1 - c);

    // The candidate L before this one is also L after it, and counts there.
    logic [L-1:0] defeats;
    always @* begin
      defeats = 0;
      for (int k = 0; k < L - 1; k++) defeats[k] = wins[(c+2*L-1-k)%(2*L)*L+k];
    end

    reedbed_scl_rank #(.L(L), .METRIC_BITS(METRIC_BITS)) u_rank (
        .metric_i  (metrics_i[c*METRIC_BITS+:METRIC_BITS]),
        .rivals_i  (ring[c*METRIC_BITS+:L*METRIC_BITS]),
        .wins_tie_i(~IS_LOWER[L-1:0]),
        .wins_o    (wins[c*L+:L]),
        .defeats_i (defeats),
        .rank_o    (ranks[c*L+:L])
    );
  end

  // Bit b of every survivor's number, side by side
  logic [NUMBER_BITS*L-1:0] planes;
  always @* begin
    planes = 0;
    for (int b = 0; b < NUMBER_BITS; b++) begin
      for (int c = 0; c < 2 * L; c++)
        planes[b*L+:L] = planes[b*L+:L] | ranks[c*L+:L] & {L{(c >> b & 1) == 1}};
      for (int rank = 0; rank < L; rank++) survivors_o[rank*NUMBER_BITS+b] = planes[b*L+rank];
    end
  end
endmodule

`default_nettype wire
