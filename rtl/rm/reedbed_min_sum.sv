// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// The min-sum rule on values in sign-magnitude: each pair gives its smaller magnitude, negative
// when exactly one of the two is.
//
// For a first-order decoder the result is registered, in two's complement. Otherwise it is
// combinational, in sign-magnitude, for an inner iteration to take into a register of its own.
module reedbed_min_sum #(
    parameter integer PAIRS       = 4,
    parameter integer W           = 5,  // bits in a value
    parameter integer FIRST_ORDER = 1   // 1: the result goes to a first-order decoder
) (
    input  wire                clk_i,
    input  wire  [PAIRS*W-1:0] firsts_i,
    input  wire  [PAIRS*W-1:0] seconds_i,
    output logic [PAIRS*W-1:0] projected_o
);
  function automatic [W-1:0] min_sum(input [W-1:0] a, input [W-1:0] b);
    logic [W-2:0] a_size, b_size;
    logic a_sign, b_sign;
    begin
      {a_sign, a_size} = a;
      {b_sign, b_size} = b;
      min_sum = {a_sign ^ b_sign, a_size < b_size ? a_size : b_size};
    end
  endfunction

  logic [PAIRS*W-1:0] projected;
  always @*
    for (int j = 0; j < PAIRS; j++)
      projected[j*W+:W] = min_sum(firsts_i[j*W+:W], seconds_i[j*W+:W]);

  if (FIRST_ORDER != 0) begin : g_signed
    logic [PAIRS*W-1:0] converted;
    reedbed_sign_convert #(.LANES(PAIRS), .WIDTH(W)) u_convert (
        .values_i(projected),
        .values_o(converted)
    );
    reedbed_delay #(.WIDTH(PAIRS * W)) u_output (
        .clk_i,
        .data_i(converted),
        .data_o(projected_o)
    );
  end else begin : g_magnitude
    wire unused_clock = clk_i;
    assign projected_o = projected;
  end
endmodule

`default_nettype wire
