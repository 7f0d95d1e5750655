// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Protects a memory word of 16 bits with six checks. Two of them are stored inverted, so that a word
// which reads as all zeros, or as all ones, is seen to be wrong.
module ecc_encoder (
    input  wire [15:0] data,
    output wire [21:0] stored
);
  assign stored = {
    ~^(data & 16'hd4d4), ^(data & 16'hbaa2), ^(data & 16'h6969),
    ~^(data & 16'he718), ^(data & 16'h1f07), ^(data & 16'h00ff),
    data
  };
endmodule

`default_nettype wire
