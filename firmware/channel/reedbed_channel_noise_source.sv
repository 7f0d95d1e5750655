// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// The values that a group of positions receives for a sent 0, from the group's seed. They come LANES
// at a time, in GROUP / LANES beats, the first CYCLES after load_i. A seed must come with each such period.
//
// Each stage of a chain takes one step of the generator, and samples two values from it. A state
// passes along the chain once for each beat:
//
//   seed_i -> stage -> stage -> ... -> stage -+
//          ^                                  |
//          +------------ register <-----------+
//
// The ring has an odd length and the period is a power of two, so no returning state meets a seed.
// The passes of several groups then take turns, and a RAM puts their beats back in order.
module reedbed_channel_noise_source #(
    parameter integer W         = 5,
    parameter integer REST_BITS = 13,  // see reedbed_channel_sampler
    parameter integer GROUP     = 64,  // a power of two, from LANES to 64
    parameter integer LANES     = 4,   // a power of two, from 4
    parameter integer CYCLES    = 42   // at least GROUP / 2 + 10, or 3 fewer if LANES is GROUP
) (
    input  wire                    clk_i,
    input  wire                    rst_i,
    // The samplers' table
    input  wire                    write_i,
    input  wire  [ 22-REST_BITS:0] address_i,
    input  wire  [W+REST_BITS-1:0] entry_i,
    input  wire  [          W-1:0] step_i,
    input  wire                    load_i,
    input  wire  [          127:0] seed_i,
    output logic [    LANES*W-1:0] values_o
);
  localparam integer STAGES = LANES / 2, PASSES = GROUP / LANES;
  localparam integer SAMPLED = STAGES + 7;  // cycles from load_i to the values of the first pass
  localparam integer TABLE_BITS = 24 + 2 * W;

  logic [127:0] returning_q;
  logic [LANES*W-1:0] sampled;

  for (genvar s = 0; s < STAGES; s++) begin : g_stage
    logic [127:0] state_q, next;
    // The table's writes also pass from stage to stage, so that no net has to cross the chip.
    logic [TABLE_BITS-1:0] table_q;
    if (s == 0) begin : g_first
      always_ff @(posedge clk_i) begin
        state_q <= PASSES == 1 || load_i ? seed_i : returning_q;
        table_q <= {write_i, address_i, entry_i, step_i};
      end
    end else begin : g_next
      always_ff @(posedge clk_i) begin
        state_q <= g_stage[s-1].next;
        table_q <= g_stage[s-1].table_q;
      end
    end

    logic [63:0] random;
    logic [2*W-1:0] values;
    reedbed_channel_xoroshiro u_xoroshiro (
        .clk_i,
        .state_i (state_q),
        .next_o  (next),
        .random_o(random)
    );
    reedbed_channel_sampler #(.W(W), .REST_BITS(REST_BITS)) u_sampler (
        .clk_i,
        .write_i  (table_q[TABLE_BITS-1]),
        .address_i(table_q[TABLE_BITS-2:2*W+REST_BITS]),
        .entry_i  (table_q[W+:W+REST_BITS]),
        .step_i   (table_q[W-1:0]),
        .random_i (random),
        .values_o (values)
    );
    reedbed_delay #(.WIDTH(2 * W), .CYCLES(STAGES - 1 - s)) u_wait_for_last_stage (
        .clk_i,
        .data_i(values),
        .data_o(sampled[2*s*W+:2*W])
    );
  end

  always_ff @(posedge clk_i) returning_q <= g_stage[STAGES-1].next;

  // How far the pass advances from one cycle to the next: the inverse of the ring's length.
  function automatic integer pass_stride(input integer length);
    integer stride;
    begin
      pass_stride = 0;
      for (stride = 1; stride < PASSES; stride++) if (stride * length % PASSES == 1) pass_stride = stride;
    end
  endfunction

  if (PASSES == 1) begin : g_in_order
    reedbed_ram_delay #(.WIDTH(LANES * W), .CYCLES(CYCLES - SAMPLED)) u_wait (
        .clk_i,
        .rst_i,
        .data_i(sampled),
        .data_o(values_o)
    );
  end else begin : g_reordered
    localparam integer LAG = CYCLES - SAMPLED - 1;
    localparam integer BITS = $clog2(LAG), PASS_BITS = $clog2(PASSES);
    localparam integer STRIDE = pass_stride(STAGES + 1);

    // No place is read in the cycle that writes it, so no bypass logic is needed.
    (* no_rw_check *) logic [LANES*W-1:0] beats_q[0:(1<<BITS)-1];
    logic [LANES*W-1:0] fetched_q, values_q;
    logic [BITS-1:0] now_q, write_q, read_q;
    logic [PASS_BITS-1:0] pass_q;  // of the values that are sampled in the next cycle
    logic first_pass;

    reedbed_delay #(.CYCLES(SAMPLED - 2)) u_first_pass (
        .clk_i,
        .data_i(load_i),
        .data_o(first_pass)
    );

    always_ff @(posedge clk_i) begin
      pass_q  <= first_pass ? '0 : pass_q + PASS_BITS'(STRIDE);
      now_q   <= rst_i ? BITS'(LAG) : now_q + 1'b1;
      read_q  <= rst_i ? '0 : read_q + 1'b1;
      // Each pass comes STAGES cycles later than its place in the order.
      write_q <= now_q - (BITS'(pass_q) << $clog2(STAGES));
      beats_q[write_q] <= sampled;
      fetched_q <= beats_q[read_q];
      values_q  <= fetched_q;
    end

    assign values_o = values_q;
  end
endmodule

`default_nettype wire
