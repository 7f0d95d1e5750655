// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Brings a reset into a clock domain: it begins at once, with or without a clock, and ends on
// the second clock edge after it is released. The path from arst_i needs no timing constraint.
module reedbed_reset_sync (
    input  wire  clk_i,
    input  wire  arst_i,
    output logic rst_o
);
  // A PLL may lock before an FPGA wakes, so that arst_i never rises. These values give a reset then.
  (* ASYNC_REG = "TRUE" *) logic early_q, late_q;
  initial early_q = 1'b1;
  initial late_q = 1'b1;

  // No other process may write what an always_ff does, and `initial` is one.
  always @(posedge clk_i or posedge arst_i)
    if (arst_i) begin
      early_q <= 1'b1;
      late_q  <= 1'b1;
    end else begin
      early_q <= 1'b0;
      late_q  <= early_q;
    end

  assign rst_o = late_q;
endmodule

`default_nettype wire
