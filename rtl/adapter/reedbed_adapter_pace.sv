// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// For a core that takes a beat only every few cycles, and has no way to say so: holds each beat's
// data for CYCLES, and keeps the next beat back meanwhile.
module reedbed_adapter_pace #(
    parameter integer WIDTH  = 1,
    parameter integer CYCLES = 1
) (
    input  wire              clk_i,
    input  wire              rst_i,
    input  wire              beat_i,
    input  wire  [WIDTH-1:0] data_i,
    output logic             resting_o,
    output logic [WIDTH-1:0] data_o
);
  if (CYCLES == 1) begin : g_every_cycle
    wire unused_controls = clk_i ^ rst_i ^ beat_i;
    assign resting_o = 1'b0;
    assign data_o    = data_i;
  end else begin : g_paced
    localparam integer BITS = $clog2(CYCLES);

    logic [BITS-1:0] left_q;
    logic [WIDTH-1:0] data_q;

    always_ff @(posedge clk_i) begin
      if (beat_i) data_q <= data_i;
      if (rst_i) left_q <= '0;
      else if (beat_i) left_q <= BITS'(CYCLES - 1);
      else if (resting_o) left_q <= left_q - 1'b1;
    end

    assign resting_o = left_q != '0;
    assign data_o    = resting_o ? data_q : data_i;
  end
endmodule

`default_nettype wire
