// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// The tree divider's levels FIRST to M-1 on one averager, with the latency that they would have apart.
//
// It works like a binary counter. A value that finds its level empty is stored there. One that
// finds a partner is averaged with it, and the mean is carried to the next level in the next cycle.
// A carry goes before a new value, which stands on means_i until its turn. So values must come at
// least (M - FIRST + 2) / 2 cycles apart. Only one that is to be stored ever has to wait.
//
// Each level should flip another bit of the lane numbers. Here the averager always flips bit FIRST,
// and the wires after it bring the next bit into that place. After the last level all are home.
module reedbed_ipa_shared_levels #(
    parameter integer M     = 5,  // a vote has 2^M values
    parameter integer W     = 5,  // bits in a value, two's complement
    parameter integer FIRST = 2   // at most M-2
) (
    input  wire               clk_i,
    input  wire               rst_i,
    input  wire               coming_i,  // means_i changes at this clock edge
    input  wire  [(W<<M)-1:0] means_i,
    output logic              valid_o,
    output logic [(W<<M)-1:0] mean_o
);
  localparam integer N = 1 << M;
  localparam integer LEVELS = M - FIRST;
  localparam integer LAST = LEVELS - 1;
  localparam integer LEVEL_BITS = $clog2(LEVELS);
  localparam integer RUN = W << FIRST;  // bits in the lanes that stay together

  // The plan runs a cycle ahead of the values, so that registers drive their wide multiplexers.
  logic [LEVEL_BITS-1:0] level_q;  // of the carry, or 0
  logic [LEVELS-1:0] occupied_q;
  logic carrying_q, waiting_q;

  wire arriving = coming_i || waiting_q;
  wire working = carrying_q || arriving;
  wire averaging = working && occupied_q[level_q];
  wire carrying = averaging && level_q != LAST[LEVEL_BITS-1:0];

  always_ff @(posedge clk_i) begin
    if (working) occupied_q[level_q] <= !occupied_q[level_q];
    level_q    <= carrying ? level_q + 1'b1 : 0;
    carrying_q <= carrying;
    waiting_q  <= arriving && carrying_q;
    if (rst_i) begin
      occupied_q <= 0;
      level_q    <= 0;
      carrying_q <= 1'b0;
      waiting_q  <= 1'b0;
    end
  end

  logic [LEVEL_BITS-1:0] value_level_q;
  logic value_present_q, value_is_carry_q;
  always_ff @(posedge clk_i) begin
    value_level_q    <= level_q;
    value_present_q  <= working;
    value_is_carry_q <= carrying_q;
  end

  wire [N*W-1:0] value = value_is_carry_q ? mean_o : means_i;

  // A partner is fetched a cycle ahead, and is never wanted from the cycle that stores it.
  (* no_rw_check *) logic [N*W-1:0] stored_q[0:LEVELS-1];
  logic [N*W-1:0] partner_q;
  always_ff @(posedge clk_i) begin
    if (value_present_q) stored_q[value_level_q] <= value;
    partner_q <= stored_q[level_q];
  end

  logic [N*W-1:0] mean;
  reedbed_ipa_average #(.N(N), .W(W), .SWAP(1 << FIRST)) u_average (
      .clk_i,
      .enable_i(value_present_q),
      .left_i  (partner_q),
      .right_i (value),
      .mean_o  (mean)
  );

  always @*
    for (int run = 0; run < 1 << LAST; run++) begin
      mean_o[run*RUN+:RUN]           = mean[2*run*RUN+:RUN];
      mean_o[(run+(1<<LAST))*RUN+:RUN] = mean[(2*run+1)*RUN+:RUN];
    end

  reedbed_valid_delay #(.CYCLES(2)) u_valid (
      .clk_i,
      .rst_i,
      .valid_i(averaging && !carrying),
      .valid_o
  );

`ifndef SYNTHESIS
  always @(posedge clk_i) if (!rst_i && coming_i && waiting_q) $error("a value came before the last was taken");
`endif
endmodule

`default_nettype wire
