// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// The values that a few neighbouring positions receive for a sent 0, 18 + STEP_CYCLES * W cycles
// after their counter. A wide channel covers much of a chip, and a net that reached all of it would
// set the clock rate. So each bank has its own input registers, which synthesis must not merge.
(* keep_hierarchy *)
module reedbed_channel_noise_bank #(
    parameter integer W           = 5,
    parameter integer LANES       = 2,  // a power of two; each Threefry block serves two
    parameter integer STEP_CYCLES = 2,  // see reedbed_channel_sampler
    parameter integer KEY_VARIES  = 0   // see reedbed_channel_threefry
) (
    input  wire                clk_i,
    input  wire  [       63:0] key_i,
    // The threshold table; see reedbed_channel_sampler
    input  wire                write_i,
    input  wire  [      W-1:0] entry_i,
    input  wire  [       31:0] threshold_i,
    // The counter of the first block, a multiple of LANES / 2, and what its key is XORed with
    input  wire  [        1:0] key_xor_i,
    input  wire  [       63:0] counter_i,
    output logic [LANES*W-1:0] values_o
);
  localparam integer BLOCKS = LANES / 2;

  logic [63:0] key_q, counter_q;
  logic [31:0] threshold_q;
  logic [W-1:0] entry_q;
  logic write_q;

  always_ff @(posedge clk_i) begin
    key_q       <= key_i;
    counter_q   <= counter_i & ~(64'(BLOCKS) - 1);
    threshold_q <= threshold_i;
    entry_q     <= entry_i;
    write_q     <= write_i;
  end

  for (genvar g = 0; g < BLOCKS; g++) begin : g_block
    logic [63:0] random;
    reedbed_channel_threefry #(.KEY_VARIES(KEY_VARIES)) u_threefry (
        .clk_i,
        .key_i    (key_q),
        .key_xor_i,
        .counter_i(counter_q | 64'(g)),
        .random_o (random)
    );
    for (genvar h = 0; h < 2; h++) begin : g_half
      reedbed_channel_sampler #(.W(W), .STEP_CYCLES(STEP_CYCLES), .IN_BANK(LANES == 8 ? 1 : 0)) u_sampler (
          .clk_i,
          .write_i    (write_q),
          .entry_i    (entry_q),
          .threshold_i(threshold_q),
          .uniform_i  (random[32*h+:32]),
          .value_o    (values_o[(2*g+h)*W+:W])
      );
    end
  end
endmodule

`default_nettype wire
