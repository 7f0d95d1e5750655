// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Adds 2^STAGES rows of two's complement values into one row. Each stage adds the upper half of the
// rows to the lower half, takes a cycle, and makes the values one bit wider.
module reedbed_ml_adder_tree #(
    parameter integer LANES  = 2,  // values in a row
    parameter integer W      = 5,  // bits in an input value
    parameter integer STAGES = 1   // 0 is a wire
) (
    input  wire                          clk_i,
    input  wire  [(LANES*W<<STAGES)-1:0] rows_i,
    output logic [ LANES*(W+STAGES)-1:0] sums_o
);
  for (genvar s = 0; s <= STAGES; s++) begin : g_stage
    localparam integer VALUES = LANES << (STAGES - s);
    localparam integer BITS = W + s;

    logic [VALUES*BITS-1:0] values;
    if (s == 0) begin : g_input
      wire unused_clock = clk_i;
      assign values = rows_i;
    end else begin : g_add
      logic [VALUES*(BITS-1)-1:0] low, high;
      logic [VALUES*BITS-1:0] sums_q;
      assign {high, low} = g_stage[s-1].values;
      assign values = sums_q;
      always_ff @(posedge clk_i)
        for (int j = 0; j < VALUES; j++)
          sums_q[j*BITS+:BITS] <=
              $signed(low[j*(BITS-1)+:BITS-1]) + $signed(high[j*(BITS-1)+:BITS-1]);
    end
  end

  assign sums_o = g_stage[STAGES].values;
endmodule

`default_nettype wire
