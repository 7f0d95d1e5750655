// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Turns a uniform word into the quantised LLR for a sent 0, by binary search among the thresholds.
// Each of the W steps looks its threshold up and then compares, in STEP_CYCLES cycles.
//
// Entry e of the table, for e from 2 to 2^W - 1, is the least word that gives the value
// e - 2^(W-1). Hard bits have only entry 1, which is the least word that gives a 0.
module reedbed_channel_sampler #(
    parameter integer W           = 5,  // bits in an LLR; 1 for hard bits
    parameter integer STEP_CYCLES = 2,  // 1 or 2
    parameter integer IN_BANK     = 0   // 1: eight samplers take the same writes
) (
    input  wire          clk_i,
    input  wire          write_i,
    input  wire  [W-1:0] entry_i,
    input  wire  [ 31:0] threshold_i,
    input  wire  [ 31:0] uniform_i,
    output logic [W-1:0] value_o
);
  for (genvar s = 0; s < W; s++) begin : g_step
    localparam integer BIT = W - 1 - s;
    localparam [W-1:0] TRIED = 1 << BIT;

    logic [31:0] uniform, threshold;
    logic [W-1:0] found;
    wire writing = write_i && entry_i[BIT:0] == TRIED[BIT:0];
    if (s == 0) begin : g_first
      logic [31:0] middle_q;
      always_ff @(posedge clk_i) if (writing) middle_q <= threshold_i;
      assign uniform   = uniform_i;
      assign found     = {W{1'b0}};
      assign threshold = middle_q;
    end else begin : g_next
      logic [31:0] uniform_q;
      always_ff @(posedge clk_i) uniform_q <= g_step[s-1].compared;
      assign uniform = uniform_q;
      assign found   = g_step[s-1].found_q;

      if (s == 1 && IN_BANK != 0) begin : g_registers
        // Synthesis shares registers between the samplers of a bank, but gives each its own RAM.
        logic [31:0] lower_q, upper_q;
        always_ff @(posedge clk_i) begin
          if (writing && !entry_i[W-1]) lower_q <= threshold_i;
          if (writing && entry_i[W-1]) upper_q <= threshold_i;
        end
        assign threshold = found[W-1] ? upper_q : lower_q;
      end else begin : g_ram
        logic [31:0] table_q[0:(1<<s)-1];
        always_ff @(posedge clk_i) if (writing) table_q[entry_i[W-1-:s]] <= threshold_i;
        assign threshold = table_q[found[W-1-:s]];
      end
    end

    logic [31:0] compared, bound;
    logic [W-1:0] so_far;
    reedbed_delay #(.WIDTH(64 + W), .CYCLES(STEP_CYCLES - 1)) u_looked_up (
        .clk_i,
        .data_i({uniform, threshold, found}),
        .data_o({compared, bound, so_far})
    );

    // Every word reaches an LLR's entry 1, so the most negative value never occurs.
    wire reached = compared >= bound || (W > 1 && BIT == 0 && so_far == 0);
    logic [W-1:0] found_q;
    always_ff @(posedge clk_i) found_q <= reached ? so_far | TRIED : so_far;
  end

  assign value_o = g_step[W-1].found_q ^ W'(1 << (W - 1));
endmodule

`default_nettype wire
