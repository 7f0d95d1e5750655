// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// One direction of a second-order code each cycle: projection, first-order decoder,
// pre-aggregation. The last stage reads its own direction and frame, since by then the first
// may be at work on the next frame.
module reedbed_ipa_processing_unit #(
    parameter integer M              = 3,   // the frame has 2^M values
    parameter integer W              = 5,   // bits in a value
    parameter integer FOD_DEPTH      = 3,   // registers in the first-order decoder
    parameter integer CROSSBAR_DEPTH = 0,   // registers in each crossbar
    parameter integer SORTED         = 0,   // as in reedbed_ipa_projection
    parameter integer VARIABLE       = -1,  // the direction's bits that come from the ports
    parameter integer FIXED          = 0    // its other bits
) (
    input  wire               clk_i,
    input  wire  [     M-1:0] issue_direction_i,
    input  wire  [(W<<M)-1:0] issue_frame_i,
    input  wire  [     M-1:0] decoded_direction_i,  // CROSSBAR_DEPTH + 1 + FOD_DEPTH cycles later
    input  wire  [(W<<M)-1:0] vote_frame_i,         // CROSSBAR_DEPTH cycles after that
    output logic [(W<<M)-1:0] vote_o                // one cycle after that
);
  logic [(W<<(M-1))-1:0] projected;
  logic [(1<<(M-1))-1:0] word;

  reedbed_ipa_projection #(
      .M(M), .W(W), .CROSSBAR_DEPTH(CROSSBAR_DEPTH), .VARIABLE(VARIABLE), .FIXED(FIXED),
      .SORTED(SORTED)
  ) u_projection (
      .clk_i,
      .direction_i(issue_direction_i),
      .frame_i    (issue_frame_i),
      .projected_o(projected)
  );
  reedbed_first_order_decoder #(.L(M - 1), .W(W), .DEPTH(FOD_DEPTH)) u_first_order (
      .clk_i,
      .values_i(projected),
      .word_o  (word)
  );
  reedbed_ipa_preaggregation #(
      .M(M), .W(W), .CROSSBAR_DEPTH(CROSSBAR_DEPTH), .VARIABLE(VARIABLE), .FIXED(FIXED),
      .FIRST_ORDER(1)
  ) u_preaggregation (
      .clk_i,
      .direction_i(decoded_direction_i),
      .word_i     (word),
      .frame_i    (vote_frame_i),
      .vote_o
  );
endmodule

`default_nettype wire
