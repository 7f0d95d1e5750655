// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Keeps the LLRs of the special node that one place computed last, and tells paths what they need of
// it: the hard decisions, their penalty, and in each later cycle the next least reliable position.
module reedbed_scl_node #(
    parameter integer LEVEL       = 1,  // a node has up to 2^this inputs
    parameter integer W           = 7,  // bits in a value, in sign-magnitude
    parameter integer METRIC_BITS = 9
) (
    input  wire                    clk_i,
    input  wire  [            1:0] operation_i,
    input  wire  [            1:0] kind_i,
    input  wire  [            2:0] level_i,
    input  wire  [ (W<<LEVEL)-1:0] llrs_i,             // taken at each DESCEND
    output logic [ (1<<LEVEL)-1:0] decisions_o,        // a repetition node has only bit 0
    output logic [METRIC_BITS-1:0] penalty_o,          // of a rate-0 or a repetition node
    output logic [METRIC_BITS-1:0] repetition_cost_o,  // what the other decision would add to that
    output logic [    LEVEL+W-2:0] weakest_o           // {position, magnitude}
);
  localparam integer NODE = 1 << LEVEL;
  localparam integer SUM_BITS = W - 1 + LEVEL > METRIC_BITS ? W - 1 + LEVEL : METRIC_BITS;
  localparam integer ENTRY = LEVEL + W;  // {position, already given, magnitude}

  // Positions beyond the node are 0, and count as already given.
  logic [NODE*W-1:0] llrs_q;
  logic [NODE-1:0] given_q;
  always_ff @(posedge clk_i)
    if (operation_i == reedbed_scl_pkg::DESCEND)
      for (int k = 0; k < NODE; k++) begin
        llrs_q[k*W+:W] <= k >> level_i == 0 ? llrs_i[k*W+:W] : 0;
        given_q[k]     <= k >> level_i != 0;
      end
    else given_q <= given_q | NODE'(1) << weakest_o[W-1+:LEVEL];

  logic [NODE-1:0] signs;
  logic [SUM_BITS-1:0] against_zeros, against_ones;
  always @* begin
    against_zeros = 0;
    against_ones  = 0;
    for (int k = 0; k < NODE; k++) begin
      // Minus zero is zero, which decides for a 0.
      signs[k]      = llrs_q[k*W+W-1] && llrs_q[k*W+:W-1] != 0;
      against_zeros = against_zeros + SUM_BITS'({llrs_q[k*W+:W-1] & {(W - 1) {llrs_q[k*W+W-1]}}});
      against_ones  = against_ones + SUM_BITS'({llrs_q[k*W+:W-1] & {(W - 1) {!llrs_q[k*W+W-1]}}});
    end
  end

  function automatic [METRIC_BITS-1:0] saturated(input [SUM_BITS-1:0] sum);
    saturated = sum[METRIC_BITS-1:0] | {METRIC_BITS{sum >> METRIC_BITS != 0}};
  endfunction

  wire is_repetition = kind_i == reedbed_scl_pkg::REPETITION;
  wire prefers_ones = against_ones < against_zeros;
  assign decisions_o = is_repetition ? NODE'(prefers_ones) : signs;
  assign penalty_o = saturated(is_repetition && prefers_ones ? against_ones : against_zeros);
  assign repetition_cost_o =
      saturated(prefers_ones ? against_zeros - against_ones : against_ones - against_zeros);

  // A tournament, in place. Among equals the lower position wins.
  logic [NODE*ENTRY-1:0] entries;
  always @* begin
    for (int k = 0; k < NODE; k++)
      entries[k*ENTRY+:ENTRY] = {LEVEL'(k), given_q[k], llrs_q[k*W+:W-1]};
    for (int round = 0; round < LEVEL; round++)
      for (int k = 0; k < NODE; k = k + (2 << round))
        if (entries[(k+(1<<round))*ENTRY+:W] < entries[k*ENTRY+:W])
          entries[k*ENTRY+:ENTRY] = entries[(k+(1<<round))*ENTRY+:ENTRY];
  end

  assign weakest_o = {entries[W+:LEVEL], entries[0+:W-1]};
endmodule

`default_nettype wire
