// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// One output of a crossbar. Combinational.
module reedbed_scl_select #(
    parameter integer CHOICES = 2,
    parameter integer WIDTH   = 8   // bits in each
) (
    input  wire  [                      CHOICES*WIDTH-1:0] choices_i,
    input  wire  [(CHOICES > 1 ? $clog2(CHOICES) : 1)-1:0] index_i,
    output logic [                              WIDTH-1:0] chosen_o
);
  assign chosen_o = choices_i[index_i*WIDTH+:WIDTH];
endmodule

`default_nettype wire
