// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Shows a frame in a new permutation every cycle. Each permutation is the one before and one more
// turn of fixed wires, so there is no crossbar. At the end of a round it keeps the frame, one turn
// on, in case the verdict asks for another round. So that needs no second set of crossing wires.
//
// frame_i, or with returning_i the oldest kept frame, is taken in one cycle. With load_i in the
// next, it stands on frame_o in the cycle after that.
module reedbed_aed_permuter #(
    parameter integer M     = 3,  // the frame has 2^M values
    parameter integer W     = 5,  // bits in a value, two's complement
    parameter integer SLOTS = 8   // rounds in the pipeline at once; 0 if no frame ever returns
) (
    input  wire               clk_i,
    input  wire               rst_i,
    input  wire  [(W<<M)-1:0] frame_i,
    input  wire               returning_i,
    input  wire               retire_i,     // forget the oldest kept frame
    input  wire               load_i,
    input  wire               keep_i,       // frame_o is the last permutation of its round
    output logic [(W<<M)-1:0] frame_o
);
  localparam integer N = 1 << M;
  localparam [W-1:0] MOST_NEGATIVE = 1 << (W - 1);

  // The most negative code has no opposite, so it becomes its neighbour.
  logic [N*W-1:0] saturated;
  always @* begin
    saturated = frame_i;
    for (int z = 0; z < N; z++) saturated[z*W] = frame_i[z*W] || frame_i[z*W+:W] == MOST_NEGATIVE;
  end

  logic [N*W-1:0] entering_q, frame_q;

  logic [N*W-1:0] turned;
  reedbed_rotation #(.M(M), .WIDTH(W), .STEPS(reedbed_aed_pkg::STRIDE)) u_turn (
      .lanes_i(frame_q),
      .lanes_o(turned)
  );

  always_ff @(posedge clk_i) frame_q <= load_i ? entering_q : turned;
  assign frame_o = frame_q;

  if (SLOTS == 0) begin : g_one_round
    wire unused_inputs = rst_i | returning_i | retire_i | keep_i;
    always_ff @(posedge clk_i) entering_q <= saturated;
  end else begin : g_rounds
    logic room, kept;
    logic [N*W-1:0] oldest;
    logic [N*W-1:0] newest, resumed;
    // The decoder combines positions that are half or a quarter of a frame apart. Storing those
    // side by side puts them in one block of RAM, which keeps the wires short enough to route.
    always @* for (int x = 0; x < N; x++) newest[x*W+:W] = turned[(x%4*N/4+x/4)*W+:W];
    always @* for (int y = 0; y < N; y++) resumed[(y%4*N/4+y/4)*W+:W] = oldest[y*W+:W];

    reedbed_ram_fifo #(
        .WIDTH(N * W), .DEPTH_LOG2($clog2(SLOTS)), .RAM_STYLE("block")
    ) u_kept (
        .clk_i,
        .rst_i,
        .in_valid_i (keep_i),
        .in_ready_o (room),
        .in_data_i  (newest),
        .out_valid_o(kept),
        .out_ready_i(retire_i),
        .out_data_o (oldest)
    );
    always_ff @(posedge clk_i) entering_q <= returning_i ? resumed : saturated;

`ifndef SYNTHESIS
    always @(posedge clk_i)
      if (!rst_i && ((keep_i && !room) || (retire_i && !kept))) $error("a kept frame was lost");
`endif
  end
endmodule

`default_nettype wire
