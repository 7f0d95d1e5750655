// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// The lean decoder's replacement for the tree divider: one running sum for each position, which
// turns along with the frame. UNITS votes arrive in the cycle after each valid_i. valid_o follows
// a frame's last valid_i by log2(UNITS) + 2 cycles, with the scaled sums. Their sign bits are the
// signs of the sums, even where the magnitude rounds to zero.
module reedbed_lean_accumulator #(
    parameter integer M          = 3,  // a vote has 2^M values
    parameter integer W          = 5,  // bits in a value
    parameter integer UNITS      = 1,  // a power of two, up to DIRECTIONS
    parameter integer DIRECTIONS = 4   // votes in a frame; a power of two, at least 4
) (
    input  wire                     clk_i,
    input  wire                     rst_i,
    input  wire                     valid_i,
    input  wire  [UNITS*(W<<M)-1:0] votes_i,  // two's complement, each in its unit's view
    output logic                    valid_o,
    output logic [      (W<<M)-1:0] frame_o   // sign-magnitude
);
  localparam integer N = 1 << M;
  localparam integer LEVELS = $clog2(UNITS);
  localparam integer GROWTH = $clog2(DIRECTIONS);
  localparam integer STEP = W + LEVELS;  // bits in the sum of one step's votes
  localparam integer SUM = W + GROWTH;
  localparam integer LAST = DIRECTIONS - UNITS;

  for (genvar l = 0; l <= LEVELS; l++) begin : g_level
    for (genvar k = 0; k < UNITS >> l; k++) begin : g_node
      logic [N*(W+l)-1:0] sums;
      if (l == 0) begin : g_vote
        // Back from the unit's view, and across each pair to the position voted for.
        reedbed_rotation #(.M(M), .WIDTH(W), .STEPS(-k), .FLIP(1)) u_align (
            .lanes_i(votes_i[k*N*W+:N*W]),
            .lanes_o(sums)
        );
      end else begin : g_add
        localparam integer IN = W + l - 1;
        wire [N*IN-1:0] a = g_level[l-1].g_node[2*k].sums;
        wire [N*IN-1:0] b = g_level[l-1].g_node[2*k+1].sums;
        logic [N*(IN+1)-1:0] sums_q;
        always_ff @(posedge clk_i)
          for (int x = 0; x < N; x++)
            sums_q[x*(IN+1)+:IN+1] <= {a[x*IN+IN-1], a[x*IN+:IN]} + {b[x*IN+IN-1], b[x*IN+:IN]};
        assign sums = sums_q;
      end
    end
  end

  logic coming;
  reedbed_valid_delay #(.CYCLES(LEVELS)) u_coming (
      .clk_i,
      .rst_i,
      .valid_i,
      .valid_o(coming)
  );

  // These three each reach every sum, so they are worked out a cycle ahead.
  logic adding_q, finishing_q, clearing_q;
  logic [GROWTH-1:0] direction_q;
  wire last = coming && direction_q == LAST[GROWTH-1:0];

  always_ff @(posedge clk_i) begin
    adding_q    <= coming && !rst_i;
    finishing_q <= last && !rst_i;
    clearing_q  <= last || rst_i;
    if (rst_i) direction_q <= 0;
    else if (coming) direction_q <= direction_q + UNITS[GROWTH-1:0];
  end

  logic [ N*SUM-1:0] running_q, total_q;
  wire [N*STEP-1:0] step = g_level[LEVELS].g_node[0].sums;
  logic [ N*SUM-1:0] added;
  always @*
    for (int z = 0; z < N; z++)
      added[z*SUM+:SUM] = running_q[z*SUM+:SUM]
          + {{(SUM - STEP + 1) {step[z*STEP+STEP-1]}}, step[z*STEP+:STEP-1]};

  logic [N*SUM-1:0] turned;
  reedbed_rotation #(.M(M), .WIDTH(SUM), .STEPS(UNITS)) u_turn (
      .lanes_i(added),
      .lanes_o(turned)
  );

  always_ff @(posedge clk_i) begin
    if (finishing_q) total_q <= added;
    if (clearing_q) running_q <= 0;
    else if (adding_q) running_q <= turned;
  end

  reedbed_valid_delay u_valid (
      .clk_i,
      .rst_i,
      .valid_i(finishing_q),
      .valid_o
  );

  // Twice the mean, rounded half away from zero and saturated. One's complement stands in for
  // negation: the 1 that it leaves out is part of the rounding.
  function automatic [W-1:0] scale(input [SUM-1:0] sum);
    logic              negative, half, round_up, too_large;
    logic [     W-1:0] whole;
    logic [     W-2:0] size;
    logic [GROWTH-2:0] below_half;
    begin
      {negative, whole, half, below_half} = {sum, 1'b0};
      round_up = negative ? !half || below_half == 0 : half;
      {too_large, size} = whole ^ {W{negative}};
      if (too_large || &size) scale = {negative, {(W - 1) {1'b1}}};
      else scale = {negative, size + {{(W - 2) {1'b0}}, round_up}};
    end
  endfunction

  logic [N*W-1:0] scaled;
  always @* for (int y = 0; y < N; y++) scaled[y*W+:W] = scale(total_q[y*SUM+:SUM]);

  reedbed_rotation #(.M(M), .WIDTH(W), .STEPS(-LAST)) u_home (
      .lanes_i(scaled),
      .lanes_o(frame_o)
  );
endmodule

`default_nettype wire
