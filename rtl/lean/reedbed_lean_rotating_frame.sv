// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// The lean decoder's replacement for crossbars. It holds a frame and turns it by UNITS places
// with each advance_i. Unit u is wired u places further on, so pairing neighbouring lanes of
// its view visits the directions alpha^u, alpha^(u+UNITS), and so on. load_i wins over advance_i.
module reedbed_lean_rotating_frame #(
    parameter integer M     = 3,  // the frame has 2^M values
    parameter integer W     = 5,  // bits in a value
    parameter integer UNITS = 1
) (
    input  wire                     clk_i,
    input  wire                     load_i,
    input  wire  [      (W<<M)-1:0] frame_i,
    input  wire                     advance_i,
    output logic [UNITS*(W<<M)-1:0] views_o
);
  localparam integer BITS = W << M;

  logic [BITS-1:0] frame_q;
  logic [BITS-1:0] turned;
  reedbed_rotation #(.M(M), .WIDTH(W), .STEPS(UNITS)) u_turn (
      .lanes_i(frame_q),
      .lanes_o(turned)
  );

  always_ff @(posedge clk_i)
    if (load_i) frame_q <= frame_i;
    else if (advance_i) frame_q <= turned;

  assign views_o[BITS-1:0] = frame_q;
  for (genvar u = 1; u < UNITS; u++) begin : g_view
    reedbed_rotation #(.M(M), .WIDTH(W), .STEPS(u)) u_view (
        .lanes_i(frame_q),
        .lanes_o(views_o[u*BITS+:BITS])
    );
  end
endmodule

`default_nettype wire
