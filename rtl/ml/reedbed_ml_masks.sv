// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Holds a frame, and applies one mask to it in each cycle: the sum of the rows that the step's
// number selects. Step 0 comes out two cycles after the load.
//
// Each column comes out with both signs, so that a transform adds its own mask by wiring alone.
module reedbed_ml_masks #(
    parameter integer                         COLUMNS   = 4,  // values in a frame
    parameter integer                         W         = 5,  // bits in a value
    parameter integer                         STEP_BITS = 1,  // rows
    parameter         [STEP_BITS*COLUMNS-1:0] ROWS      = 0   // row i, column c at bit i*COLUMNS + c
) (
    input  wire                  clk_i,
    input  wire                  load_i,
    input  wire  [COLUMNS*W-1:0] columns_i,
    output logic [COLUMNS*W-1:0] if_zero_o,  // for a transform whose own mask has a 0 there
    output logic [COLUMNS*W-1:0] if_one_o
);
  logic [COLUMNS*W-1:0] held_q, if_zero_q, if_one_q;
  logic [STEP_BITS-1:0] next_step_q;
  logic [  COLUMNS-1:0] mask;

  reedbed_ml_encoder #(.COLUMNS(COLUMNS), .K(STEP_BITS), .ROWS(ROWS)) u_mask (
      .clk_i,
      .message_i(load_i ? {STEP_BITS{1'b0}} : next_step_q),
      .word_o   (mask)
  );

  always_ff @(posedge clk_i) begin
    // The count stops once it has wrapped, so that an idle core does not switch.
    if (next_step_q != 0) next_step_q <= next_step_q + 1'b1;
    if (load_i) begin
      next_step_q <= 1;
      held_q      <= columns_i;
    end
    for (int c = 0; c < COLUMNS; c++) begin
      if_zero_q[c*W+:W] <= mask[c] ? -held_q[c*W+:W] : held_q[c*W+:W];
      if_one_q[c*W+:W]  <= mask[c] ? held_q[c*W+:W] : -held_q[c*W+:W];
    end
  end

  assign {if_zero_o, if_one_o} = {if_zero_q, if_one_q};
endmodule

`default_nettype wire
