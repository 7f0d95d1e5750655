// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Takes a frame in, and adds the LLRs of the positions that repeat a column. The sums follow the
// frame by 1 + STAGES cycles.
module reedbed_ml_repeats #(
    parameter integer N       = 4,  // LLRs in a frame
    parameter integer W       = 5,  // bits in each; 1 for hard decisions
    parameter integer COLUMNS = 2,  // position z repeats column z mod COLUMNS
    parameter integer STAGES  = 1   // no column comes more than 2^STAGES times
) (
    input  wire                                          clk_i,
    input  wire  [                              N*W-1:0] frame_i,
    output logic [COLUMNS*((W == 1 ? 2 : W)+STAGES)-1:0] sums_o
);
  localparam integer BITS = W == 1 ? 2 : W;

  // A hard decision becomes +1 or -1. The most negative value, which has no opposite, goes up by one.
  function automatic [BITS-1:0] symmetric(input [W-1:0] llr);
    symmetric = W == 1 ? BITS'({llr, 1'b1}) : BITS'(llr) | BITS'(llr == 1 << (W - 1));
  endfunction

  logic [N*BITS-1:0] frame_q;
  always_ff @(posedge clk_i)
    for (int z = 0; z < N; z++) frame_q[z*BITS+:BITS] <= symmetric(frame_i[z*W+:W]);

  reedbed_ml_adder_tree #(.LANES(COLUMNS), .W(BITS), .STAGES(STAGES)) u_tree (
      .clk_i,
      .rows_i((COLUMNS * BITS << STAGES)'(frame_q)),
      .sums_o
  );
endmodule

`default_nettype wire
