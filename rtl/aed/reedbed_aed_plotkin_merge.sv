// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// The values for u: each value of the lower half plus its partner in the upper half, or minus it
// where negate_i says so. The sums are a bit wider, and follow one cycle later.
module reedbed_aed_plotkin_merge #(
    parameter integer PAIRS = 4,
    parameter integer IN    = 5   // bits in an input value, two's complement
) (
    input  wire                     clk_i,
    input  wire  [  2*PAIRS*IN-1:0] values_i,
    input  wire  [       PAIRS-1:0] negate_i,
    output logic [PAIRS*(IN+1)-1:0] values_o
);
  // One adder does both: a - b is a + ~b + 1, and a spare low bit carries the 1 in.
  function automatic [IN:0] merge(input [IN-1:0] a, input [IN-1:0] b, input negate);
    logic [IN+1:0] sum;
    begin
      sum   = {a[IN-1], a, 1'b1} + ({b[IN-1], b, 1'b0} ^ {(IN + 2) {negate}});
      merge = (IN + 1)'(sum >> 1);
    end
  endfunction

  logic [PAIRS*(IN+1)-1:0] sums_q;
  always_ff @(posedge clk_i)
    for (int j = 0; j < PAIRS; j++)
      sums_q[j*(IN+1)+:IN+1] <= merge(values_i[j*IN+:IN], values_i[(PAIRS+j)*IN+:IN], negate_i[j]);

  assign values_o = sums_q;
endmodule

`default_nettype wire
