// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Converts many values at once between sign-magnitude and two's complement. Combinational.
// Minus zero becomes 0. Negation is spelt out in gates (flip every bit above the lowest set
// one), which for these widths is half the size of a carry chain and a multiplexer.
module reedbed_sign_convert #(
    parameter integer LANES        = 2,  // number of values
    parameter integer WIDTH        = 5,  // bits in each, sign included
    parameter integer TO_MAGNITUDE = 0,  // 1: from two's complement; 0: to it
    parameter integer SATURATE     = 0   // 1: the most negative code may occur; it becomes -MAX
) (
    input  wire  [LANES*WIDTH-1:0] values_i,
    output logic [LANES*WIDTH-1:0] values_o
);
  // The values are taken in groups that fit a 64-bit word, which a simulator shifts in one step.
  // Grouping changes no gate.
  localparam integer GROUP = LANES < 64 / WIDTH ? LANES : 64 / WIDTH;
  localparam integer GROUPS = (LANES + GROUP - 1) / GROUP;
  localparam integer BITS = GROUP * WIDTH;
  localparam [BITS-1:0] SIGNS = {GROUP{1'b1, {(WIDTH - 1) {1'b0}}}};
  localparam [BITS-1:0] UPPER = {GROUP{{(WIDTH - 1) {1'b1}}, 1'b0}};

  // Copies each value's sign bit over the whole value, doubling the copies at each step.
  function automatic [BITS-1:0] fill(input [BITS-1:0] sign_bits);
    integer copies;
    begin
      fill = sign_bits;
      for (copies = 1; 2 * copies < WIDTH; copies = 2 * copies) fill = fill | fill >> copies;
      fill = fill | fill >> WIDTH - (1 << $clog2(WIDTH) - 1);
    end
  endfunction

  function automatic [BITS-1:0] convert(input [BITS-1:0] values);
    logic [BITS-1:0] signs, rest, above_lowest_one;
    integer step;
    begin
      signs = values & SIGNS;
      rest = values & ~SIGNS;
      above_lowest_one = 0;
      for (step = 1; step < WIDTH; step++)
        above_lowest_one = (above_lowest_one | rest) << 1 & UPPER;
      convert = rest ^ (above_lowest_one & fill(signs));
      if (TO_MAGNITUDE != 0) convert = convert | signs;
      if (SATURATE != 0) convert = convert | fill(signs & ~above_lowest_one);
    end
  endfunction

  wire [GROUPS*BITS-1:0] padded = (GROUPS * BITS)'(values_i);
  logic [GROUPS*BITS-1:0] converted;
  always @*
    for (int group = 0; group < GROUPS; group++)
      converted[group*BITS+:BITS] = convert(padded[group*BITS+:BITS]);

  wire [GROUPS*BITS-1:0] unused_padding = converted;
  assign values_o = (LANES * WIDTH)'(converted);
endmodule

`default_nettype wire
