`default_nettype none

// Projects a frame along one direction with the min-sum rule: each pair gives its smaller
// magnitude, negative when exactly one of the two is. The frame is in sign-magnitude.
//
// For a first-order decoder the result is registered, in two's complement, and the latency is
// CROSSBAR_DEPTH + 1. An inner iteration takes sign-magnitude into a register of its own.
module reedbed_projection #(
    parameter integer M              = 3,   // the frame has 2^M values
    parameter integer W              = 5,   // bits in a value
    parameter integer FIRST_ORDER    = 1,   // 1: the result goes to a first-order decoder
    parameter integer CROSSBAR_DEPTH = 0,   // registers in the crossbar
    parameter integer VARIABLE       = -1,  // the direction's bits that come from direction_i
    parameter integer FIXED          = 0    // its other bits
) (
    input  wire                    clk_i,
    input  wire [           M-1:0] direction_i,
    input  wire [      (W<<M)-1:0] frame_i,
    output wire [(W<<(M-1))-1 : 0] projected_o
);
  localparam integer PAIRS = 1 << (M - 1);

  wire [PAIRS*W-1:0] firsts, seconds;
  reedbed_crossbar #(
      .M(M), .WIDTH(W), .DEPTH(CROSSBAR_DEPTH), .VARIABLE(VARIABLE), .FIXED(FIXED)
  ) u_crossbar (
      .clk_i, .direction_i, .lanes_i(frame_i), .lanes_o({seconds, firsts})
  );

  function [W-1:0] min_sum(input [W-1:0] a, input [W-1:0] b);
    min_sum = {a[W-1] ^ b[W-1], a[W-2:0] < b[W-2:0] ? a[W-2:0] : b[W-2:0]};
  endfunction

  reg [PAIRS*W-1:0] projected;
  integer j;
  always @*
    for (j = 0; j < PAIRS; j = j + 1) projected[j*W+:W] = min_sum(firsts[j*W+:W], seconds[j*W+:W]);

  generate
    if (FIRST_ORDER != 0) begin : g_signed
      wire [PAIRS*W-1:0] converted;
      reedbed_sign_convert #(.LANES(PAIRS), .WIDTH(W)) u_convert (
          .values_i(projected), .values_o(converted)
      );
      reedbed_delay #(.WIDTH(PAIRS * W)) u_output (.clk_i, .data_i(converted), .data_o(projected_o));
    end else begin : g_magnitude
      assign projected_o = projected;
    end
  endgenerate
endmodule

`default_nettype wire
