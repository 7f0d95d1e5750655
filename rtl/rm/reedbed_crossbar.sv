// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Sorts a frame into the pairs of one direction i. With h the highest set bit of i, and a the
// number j with a 0 inserted at bit h, lane j receives position a and lane n/2 + j position a^i.
// INVERSE sends the lanes back to their positions. The latency is DEPTH cycles.
//
// It is a network of M-1 stages rather than one crossbar for each direction. Stage s looks at
// two bits of the lane number, s and the top one. At or above h it exchanges them, which walks
// bit h to the top. Below h it flips bit s in the upper half, if i has that bit.
//
// An instance may hold only the stages FIRST to END-1, in the order in which data meets them. It
// then has their share of the registers, and still takes direction_i when stage 0 would.
module reedbed_crossbar #(
    parameter integer M        = 3,   // the frame has n = 2^M lanes
    parameter integer WIDTH    = 5,   // bits in a lane
    parameter integer INVERSE  = 0,
    parameter integer DEPTH    = 0,   // registers, spread evenly over the stages
    parameter integer VARIABLE = -1,  // the bits of i that come from direction_i
    parameter integer FIXED    = 0,   // the other bits of i
    parameter integer FIRST    = 0,
    parameter integer END      = M - 1
) (
    input  wire                   clk_i,
    input  wire  [         M-1:0] direction_i,
    input  wire  [(WIDTH<<M)-1:0] lanes_i,
    output logic [(WIDTH<<M)-1:0] lanes_o
);
  localparam integer STAGES = M - 1;
  localparam integer HALF = WIDTH << (M - 1);

  wire [M-1:0] direction = direction_i & VARIABLE[M-1:0] | FIXED[M-1:0];
  wire [M-1:0] unused_direction = direction;  // the low bits, without the stages that read them

  for (genvar k = FIRST; k < END; k++) begin : g_stage
    localparam integer S = INVERSE != 0 ? k : STAGES - 1 - k;
    localparam integer RUN = WIDTH << S;
    localparam [HALF-1:0] BIT_CLEAR = {(HALF / RUN / 2) {{RUN{1'b0}}, {RUN{1'b1}}}};
    localparam integer CYCLES_BEFORE = k * DEPTH / STAGES;

    logic [HALF-1:0] lower, upper;
    if (k == FIRST) begin : g_first
      assign {upper, lower} = lanes_i;
    end else begin : g_next
      assign {upper, lower} = g_stage[k-1].lanes;
    end

    logic exchange, flip;
    reedbed_delay #(.WIDTH(2), .CYCLES(CYCLES_BEFORE)) u_select (
        .clk_i,
        .data_i({direction[M-1:S+1] == 0, direction[M-1:S+1] != 0 && direction[S]}),
        .data_o({exchange, flip})
    );

    // A lane that changes bit s of its number moves by RUN bits. Those moves are concatenations:
    // for a wide shift, Verilator calls a slow function.
    logic [HALF-1:0] flipped, next_lower, next_upper;
    always @* begin
      flipped = upper;
      if (flip)
        flipped = {{RUN{1'b0}}, upper[HALF-1:RUN]} & BIT_CLEAR | {upper[HALF-RUN-1:0], {RUN{1'b0}}} & ~BIT_CLEAR;
      next_lower = lower;
      next_upper = flipped;
      if (exchange) begin
        next_lower = lower & BIT_CLEAR | {upper[HALF-RUN-1:0], {RUN{1'b0}}} & ~BIT_CLEAR;
        next_upper = {{RUN{1'b0}}, lower[HALF-1:RUN]} & BIT_CLEAR | flipped & ~BIT_CLEAR;
      end
    end

    logic [2*HALF-1:0] lanes;
    reedbed_delay #(.WIDTH(2 * HALF), .CYCLES((k + 1) * DEPTH / STAGES - CYCLES_BEFORE)) u_lanes (
        .clk_i,
        .data_i({next_upper, next_lower}),
        .data_o(lanes)
    );
  end

  if (FIRST < END) begin : g_sorted
    assign lanes_o = g_stage[END-1].lanes;
  end else begin : g_no_stage
    wire unused_clock = clk_i;
    assign lanes_o = lanes_i;
  end
endmodule

`default_nettype wire
