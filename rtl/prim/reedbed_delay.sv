// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Delays data by a fixed number of cycles, possibly none. It has no reset: a valid bit,
// delayed beside it by reedbed_valid_delay, says when the data means anything.
module reedbed_delay #(
    parameter integer WIDTH  = 1,  // bits of data
    parameter integer CYCLES = 1   // registers in series; 0 is a wire
) (
    input  wire              clk_i,
    input  wire  [WIDTH-1:0] data_i,
    output logic [WIDTH-1:0] data_o
);
  if (CYCLES == 0) begin : g_wire
    wire unused_clock = clk_i;
    assign data_o = data_i;
  end else begin : g_registers
    for (genvar c = 0; c < CYCLES; c++) begin : g_cycle
      logic [WIDTH-1:0] data_q;
      if (c == 0) begin : g_first
        always_ff @(posedge clk_i) data_q <= data_i;
      end else begin : g_next
        always_ff @(posedge clk_i) data_q <= g_cycle[c-1].data_q;
      end
    end
    assign data_o = g_cycle[CYCLES-1].data_q;
  end
endmodule

`default_nettype wire
