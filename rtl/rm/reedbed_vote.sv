// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// A vote: each value of a frame, negated where negate_i says so. The frame is in sign-magnitude,
// and the vote follows one cycle later, in two's complement.
module reedbed_vote #(
    parameter integer N = 8,  // values
    parameter integer W = 5   // bits in each
) (
    input  wire            clk_i,
    input  wire            abstain_i,  // vote zeros
    input  wire  [  N-1:0] negate_i,
    input  wire  [N*W-1:0] frame_i,
    output logic [N*W-1:0] vote_o
);
  logic [N*W-1:0] sign_flips;
  always @* begin
    sign_flips = 0;
    for (int z = 0; z < N; z++) sign_flips[z*W+W-1] = negate_i[z];
  end

  logic [N*W-1:0] vote;
  reedbed_sign_convert #(.LANES(N), .WIDTH(W)) u_convert (
      .values_i(frame_i ^ sign_flips),
      .values_o(vote)
  );

  logic [N*W-1:0] vote_q;
  always_ff @(posedge clk_i) vote_q <= abstain_i ? 0 : vote;
  assign vote_o = vote_q;
endmodule

`default_nettype wire
