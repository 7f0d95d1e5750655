// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Gives one step of the schedule in each cycle after load_i, and then raises finished_o. Between
// frames it repeats step 0, which only computes LLRs and so changes no path's word.
module reedbed_scl_control #(
    parameter integer M     = 3,  // log2 of the code's length
    parameter integer STEPS = 2,  // at least 2
    parameter [STEPS*reedbed_scl_pkg::STEP_BITS-1:0] SCHEDULE = 0
) (
    input  wire          clk_i,
    input  wire          rst_i,
    input  wire          load_i,
    output logic [  1:0] operation_o,
    output logic [  1:0] kind_o,
    output logic [  2:0] level_o,
    output logic [M-1:0] start_o,
    output logic         finished_o
);
  localparam integer STEP_BITS = reedbed_scl_pkg::STEP_BITS;

  logic [$clog2(STEPS)-1:0] next_q;
  wire fetching_last = next_q == $clog2(STEPS)'(STEPS - 1);

  logic [STEP_BITS-1:0] step_q;
  wire [8-M:0] unused_bits = {step_q[11], step_q[7:M]};
  assign {operation_o, kind_o, level_o, start_o} = {step_q[15:12], step_q[10:8], step_q[M-1:0]};

  always_ff @(posedge clk_i) begin
    step_q <= SCHEDULE[next_q*STEP_BITS+:STEP_BITS];
    if (rst_i || fetching_last) next_q <= 0;
    else if (load_i || next_q != 0) next_q <= next_q + 1'b1;
  end

  reedbed_valid_delay #(.CYCLES(2)) u_finished (
      .clk_i,
      .rst_i,
      .valid_i(fetching_last),
      .valid_o(finished_o)
  );

`ifndef SYNTHESIS
  always @(posedge clk_i)
    if (!rst_i && load_i && next_q != 0) $error("a frame began before the last one had ended");
`endif
endmodule

`default_nettype wire
