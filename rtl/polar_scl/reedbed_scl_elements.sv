// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// The processing elements of successive cancellation, on sign-magnitude values. Combinational.
// For a left child they give f(low, high), by the min-sum rule. For a right child they give
// g = high + low or, where the left child's bit is 1, high - low, saturated.
module reedbed_scl_elements #(
    parameter integer LANES = 2,
    parameter integer W     = 7   // bits in a value, sign included
) (
    input  logic               is_right_i,
    input  logic [  LANES-1:0] left_bits_i,
    input  logic [LANES*W-1:0] low_i,
    input  logic [LANES*W-1:0] high_i,
    output logic [LANES*W-1:0] values_o
);
  function automatic [W-1:0] element(
      input is_right, input left_bit, input [W-1:0] low, input [W-1:0] high);
    logic low_is_smaller, subtracts, carry, unused_carry_in;
    logic [W-2:0] smaller, larger, total;
    begin
      low_is_smaller = low[W-2:0] < high[W-2:0];
      smaller = low_is_smaller ? low[W-2:0] : high[W-2:0];
      larger = low_is_smaller ? high[W-2:0] : low[W-2:0];
      subtracts = low[W-1] ^ left_bit ^ high[W-1];
      {carry, total, unused_carry_in} =
          {1'b0, larger, 1'b1} + {1'b0, smaller ^ {(W - 1) {subtracts}}, subtracts};
      if (!is_right) element = {low[W-1] ^ high[W-1], smaller};
      else element = {high[W-1] ^ (subtracts && !low_is_smaller), total | {(W - 1) {carry && !subtracts}}};
    end
  endfunction

  always @*
    for (int k = 0; k < LANES; k = k + 1)
      values_o[k*W+:W] = element(is_right_i, left_bits_i[k], low_i[k*W+:W], high_i[k*W+:W]);
endmodule

`default_nettype wire
