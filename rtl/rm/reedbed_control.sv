// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Steps one level of the decoder through its directions. After start_i it raises issue_o once
// for each of STEPS steps, STEP_CYCLES apart, beginning in the next cycle. start_i may come
// again in the last of those STEPS * STEP_CYCLES cycles, so frames run back to back.
// A second counter follows the steps as they come back decoded.
module reedbed_control #(
    parameter integer M           = 3,  // bits in a direction
    parameter integer UNITS       = 1,  // directions in a step
    parameter integer STEPS       = 8,  // steps in a frame; a power of two
    parameter integer STEP_CYCLES = 1   // cycles in a step; a power of two
) (
    input  wire          clk_i,
    input  wire          rst_i,
    input  wire          start_i,
    output logic         issue_o,
    output logic [M-1:0] issue_direction_o,   // of unit 0, while issue_o
    input  wire          decoded_i,
    output logic [M-1:0] decoded_direction_o  // of unit 0, while decoded_i
);
  localparam integer PERIOD = STEPS * STEP_CYCLES;
  localparam integer BITS = $clog2(PERIOD) + 1;
  localparam integer LAST_BUSY = PERIOD - 1;
  localparam integer STEP_MASK = STEP_CYCLES - 1;
  localparam [BITS-1:0] ONE = 1;

  logic [BITS-1:0] cycle_q;  // counts from 1 in a frame's first cycle
  logic            ready_q;  // idle, or in the last cycle
  logic            issue_q;
  logic [   M-1:0] issue_direction_q;
  logic [   M-1:0] decoded_direction_q;

  always_ff @(posedge clk_i) begin
    if (start_i) begin
      cycle_q <= ONE;
      ready_q <= PERIOD == 1;
    end else if (!ready_q) begin
      cycle_q <= cycle_q + ONE;
      ready_q <= cycle_q == LAST_BUSY[BITS-1:0];
    end
    issue_q <= start_i || (!ready_q && (cycle_q & STEP_MASK[BITS-1:0]) == 0);
    if (issue_q) issue_direction_q <= issue_direction_q + UNITS[M-1:0];
    if (decoded_i) decoded_direction_q <= decoded_direction_q + UNITS[M-1:0];
    if (rst_i) begin
      ready_q             <= 1'b1;
      issue_q             <= 1'b0;
      issue_direction_q   <= 0;
      decoded_direction_q <= 0;
    end
  end

  assign issue_o             = issue_q;
  assign issue_direction_o   = issue_direction_q;
  assign decoded_direction_o = decoded_direction_q;

`ifndef SYNTHESIS
  always @(posedge clk_i)
    if (!rst_i && start_i && !ready_q) $error("a frame started within a period of the last");
`endif
endmodule

`default_nettype wire
