// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Takes a frame, and keeps every value that the root's two children can have, for all paths to
// share: f for the left half, and g for either bit for the right half. No path then stores, or
// copies, more than a quarter of a frame in a row. Values are in sign-magnitude, one bit wider.
module reedbed_scl_channel #(
    parameter integer N = 8,
    parameter integer W = 6
) (
    input  wire                  clk_i,
    input  wire                  load_i,
    input  wire  [      N*W-1:0] frame_i,
    output logic [N/2*(W+1)-1:0] left_half_o,
    output logic [N/2*(W+1)-1:0] sums_o,
    output logic [N/2*(W+1)-1:0] differences_o
);
  localparam integer HALF_BITS = N / 2 * (W + 1);

  logic [N*W-1:0] converted;
  reedbed_sign_convert #(.LANES(N), .WIDTH(W), .TO_MAGNITUDE(1), .SATURATE(1)) u_entry (
      .values_i(frame_i),
      .values_o(converted)
  );

  logic [2*HALF_BITS-1:0] widened;
  always @*
    for (int z = 0; z < N; z++)
      widened[z*(W+1)+:W+1] = {converted[z*W+W-1], 1'b0, converted[z*W+:W-1]};

  logic [3*HALF_BITS-1:0] children;
  for (genvar child = 0; child < 3; child++) begin : g_child
    reedbed_scl_elements #(.LANES(N / 2), .W(W + 1)) u_root (
        .is_right_i (child != 0),
        .left_bits_i({(N / 2) {child == 2}}),
        .low_i      (widened[0+:HALF_BITS]),
        .high_i     (widened[HALF_BITS+:HALF_BITS]),
        .values_o   (children[child*HALF_BITS+:HALF_BITS])
    );
  end

  always_ff @(posedge clk_i) if (load_i) {differences_o, sums_o, left_half_o} <= children;
endmodule

`default_nettype wire
