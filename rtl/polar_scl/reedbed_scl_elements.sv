// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// The processing elements of successive cancellation, on sign-magnitude values. Combinational.
// For a left child they give f(low, high), by the min-sum rule. For a right child they give
// g = high + low or, where the left child's bit is 1, high - low, saturated.
module reedbed_scl_elements #(
    parameter integer LANES = 2,
    parameter integer W     = 7   // bits in a value, sign included
) (
    input  wire                is_right_i,
    input  wire  [  LANES-1:0] left_bits_i,
    input  wire  [LANES*W-1:0] low_i,
    input  wire  [LANES*W-1:0] high_i,
    output logic [LANES*W-1:0] values_o
);
  function automatic [W-1:0] element(
      input is_right, input left_bit, input [W-1:0] a, input [W-1:0] b);
    logic a_sign, b_sign, a_is_smaller, subtracts, carry, unused_carry_in;
    logic [W-2:0] a_size, b_size, smaller, larger, total;
    begin
      {a_sign, a_size} = a;
      {b_sign, b_size} = b;
      a_is_smaller = a_size < b_size;
      smaller = a_is_smaller ? a_size : b_size;
      larger = a_is_smaller ? b_size : a_size;
      subtracts = a_sign ^ left_bit ^ b_sign;
      {carry, total, unused_carry_in} =
          {1'b0, larger, 1'b1} + {1'b0, smaller ^ {(W - 1) {subtracts}}, subtracts};
      if (!is_right) element = {a_sign ^ b_sign, smaller};
      else element = {b_sign ^ (subtracts && !a_is_smaller), total | {(W - 1) {carry && !subtracts}}};
    end
  endfunction

  always @*
    for (int k = 0; k < LANES; k++)
      values_o[k*W+:W] = element(is_right_i, left_bits_i[k], low_i[k*W+:W], high_i[k*W+:W]);
endmodule

`default_nettype wire
