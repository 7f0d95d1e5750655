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
    logic a_is_smaller, subtracts, carry, unused_carry_in;
    logic [W-2:0] smaller, larger, total;
    begin
      a_is_smaller = a[W-2:0] < b[W-2:0];
      smaller = a_is_smaller ? a[W-2:0] : b[W-2:0];
      larger = a_is_smaller ? b[W-2:0] : a[W-2:0];
      subtracts = a[W-1] ^ left_bit ^ b[W-1];
      {carry, total, unused_carry_in} =
          {1'b0, larger, 1'b1} + {1'b0, smaller ^ {(W - 1) {subtracts}}, subtracts};
      if (!is_right) element = {a[W-1] ^ b[W-1], smaller};
      else element = {b[W-1] ^ (subtracts && !a_is_smaller), total | {(W - 1) {carry && !subtracts}}};
    end
  endfunction

  always @*
    for (int k = 0; k < LANES; k = k + 1)
      values_o[k*W+:W] = element(is_right_i, left_bits_i[k], low_i[k*W+:W], high_i[k*W+:W]);
endmodule

`default_nettype wire
