// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Averages the 2^M votes of a frame pairwise, in M levels. UNITS votes arrive with each valid_i,
// in order of direction. The first log2(UNITS) levels are parallel; each later level waits for
// two results of the one before. valid_o follows the frame's last valid_i by M cycles.
//
// Lane z of vote i belongs to position z^i. Level l joins two groups whose directions differ in
// bit l, and flips that bit in the lane numbers of the second, so M levels undo all of i.
//
// Each sequential level works half as often as the one before, so the last ones share an averager.
module reedbed_ipa_tree_divider #(
    parameter integer M           = 3,  // a vote has 2^M values
    parameter integer W           = 5,  // bits in a value
    parameter integer UNITS       = 1,  // a power of two, up to 2^M
    parameter integer STEP_CYCLES = 1   // least number of cycles between two valid_i
) (
    input  wire                     clk_i,
    input  wire                     rst_i,
    input  wire                     valid_i,
    input  wire  [UNITS*(W<<M)-1:0] votes_i,  // two's complement
    output logic                    valid_o,
    output logic [      (W<<M)-1:0] frame_o   // sign-magnitude
);
  localparam integer N = 1 << M;
  localparam integer BITS = N * W;

  // verilator coverage_off
  // The first level from which reedbed_ipa_shared_levels can keep pace, or M. It repays its multiplexer
  // and its memory only if it takes three levels or more.
  function automatic integer first_shared(input integer levels);
    integer level;
    begin
      first_shared = levels;
      for (level = levels - 3; level > 0; level--)
        if (1 << level >= UNITS && levels - level <= 2 * STEP_CYCLES * ((1 << level) / UNITS) - 2)
          first_shared = level;
    end
  endfunction
  // verilator coverage_on

  localparam integer SHARED = first_shared(M);

  logic [BITS-1:0] mean;

  for (genvar l = 0; l < SHARED; l++) begin : g_level
    localparam integer INPUTS = UNITS >> l > 1 ? UNITS >> l : 1;
    localparam integer NODES = (INPUTS + 1) / 2;

    logic arriving;
    logic [INPUTS*BITS-1:0] inputs;
    if (l == 0) begin : g_first
      assign arriving = valid_i;
      assign inputs   = votes_i;
    end else begin : g_next
      assign arriving = g_level[l-1].valid;
      assign inputs   = g_level[l-1].means;
    end

    logic complete;
    logic [2*NODES*BITS-1:0] operands;
    if (INPUTS > 1) begin : g_parallel
      assign complete = arriving;
      assign operands = inputs;
    end else begin : g_sequential
      logic [BITS-1:0] first_q;
      logic            have_first_q;
      always_ff @(posedge clk_i) begin
        if (arriving) first_q <= inputs;
        have_first_q <= !rst_i && have_first_q != arriving;
      end
      assign complete = arriving && have_first_q;
      assign operands = {inputs, first_q};
    end

    logic [NODES*BITS-1:0] means;
    for (genvar k = 0; k < NODES; k++) begin : g_node
      reedbed_ipa_average #(.N(N), .W(W), .SWAP(1 << l)) u_average (
          .clk_i,
          .enable_i(complete),
          .left_i  (operands[2*k*BITS+:BITS]),
          .right_i (operands[(2*k+1)*BITS+:BITS]),
          .mean_o  (means[k*BITS+:BITS])
      );
    end

    logic valid;
    reedbed_valid_delay u_valid (
        .clk_i,
        .rst_i,
        .valid_i(complete),
        .valid_o(valid)
    );
  end

  if (SHARED < M) begin : g_shared
    wire unused_valid = g_level[SHARED-1].valid;
    reedbed_ipa_shared_levels #(.M(M), .W(W), .FIRST(SHARED)) u_shared_levels (
        .clk_i,
        .rst_i,
        .coming_i(g_level[SHARED-1].complete),
        .means_i (g_level[SHARED-1].means),
        .valid_o,
        .mean_o  (mean)
    );
  end else begin : g_unshared
    assign valid_o = g_level[M-1].valid;
    assign mean    = g_level[M-1].means;
  end

  reedbed_sign_convert #(.LANES(N), .WIDTH(W), .TO_MAGNITUDE(1)) u_convert (
      .values_i(mean),
      .values_o(frame_o)
  );
endmodule

`default_nettype wire
