// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Keeps the best of a frame's peaks, which come in STEPS consecutive cycles. Among equals the
// earliest stays. The result stands for the one cycle of done_o, which follows the last step.
module reedbed_ml_best #(
    parameter integer STEPS      = 4,  // a power of two
    parameter integer PEAK_BITS  = 6,
    parameter integer SCORE_BITS = 8
) (
    input  wire                                        clk_i,
    input  wire                                        rst_i,
    input  wire                                        first_i,  // this is a frame's step 0
    input  wire  [                      PEAK_BITS-1:0] peak_i,
    input  wire  [                     SCORE_BITS-1:0] score_i,
    output logic                                       done_o,
    output logic [(STEPS > 1 ? $clog2(STEPS) : 1)-1:0] step_o,
    output logic [                      PEAK_BITS-1:0] peak_o
);
  localparam integer STEP_BITS = STEPS > 1 ? $clog2(STEPS) : 1;
  localparam [STEP_BITS-1:0] LAST = STEP_BITS'(STEPS - 1);

  logic [ STEP_BITS-1:0] step_q;  // of peak_i, and 0 between frames
  logic [SCORE_BITS-1:0] score_q;
  logic [ STEP_BITS-1:0] best_step_q;
  logic [ PEAK_BITS-1:0] peak_q;
  logic done_q;
  assign {done_o, step_o, peak_o} = {done_q, best_step_q, peak_q};

  wire active = first_i || step_q != 0;

  always_ff @(posedge clk_i) begin
    if (first_i || score_i > score_q) {best_step_q, peak_q, score_q} <= {step_q, peak_i, score_i};
    if (active) step_q <= (step_q + 1'b1) & LAST;
    done_q <= active && step_q == LAST;
    if (rst_i) begin
      step_q <= 0;
      done_q <= 1'b0;
    end
  end

`ifndef SYNTHESIS
  always @(posedge clk_i)
    if (!rst_i && first_i && step_q != 0) $error("a frame began before the last one had ended");
`endif
endmodule

`default_nettype wire
