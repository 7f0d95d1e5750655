// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Brings a signal into a clock domain, through two registers that reset clears. Of several bits,
// only one may change at a time, as in a Gray code. A reset itself needs reedbed_reset_sync.
module reedbed_synchroniser #(
    parameter integer WIDTH              = 1,
    parameter integer ASYNCHRONOUS_RESET = 0
) (
    input  wire              clk_i,
    input  wire              rst_i,
    input  wire  [WIDTH-1:0] data_i,
    output logic [WIDTH-1:0] data_o
);
  (* ASYNC_REG = "TRUE" *) logic [WIDTH-1:0] early_q, late_q;

  if (ASYNCHRONOUS_RESET != 0) begin : g_asynchronous
    always_ff @(posedge clk_i or posedge rst_i)
      if (rst_i) {late_q, early_q} <= 0;
      else {late_q, early_q} <= {early_q, data_i};
  end else begin : g_synchronous
    always_ff @(posedge clk_i) {late_q, early_q} <= rst_i ? 0 : {early_q, data_i};
  end

  assign data_o = late_q;
endmodule

`default_nettype wire
