// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Splits a word into the positions of an information set of RM(M,R), those with at most R bits
// set in their number, and the others. Each output is zero in the positions of the other.
module reedbed_information_set #(
    parameter integer M = 3,
    parameter integer R = 2
) (
    input  wire  [(1<<M)-1:0] bits_i,
    output logic [(1<<M)-1:0] inside_o,
    output logic [(1<<M)-1:0] outside_o
);
  // verilator coverage_off
  function automatic [(1<<M)-1:0] members(input integer order);
    integer z, b, ones;
    for (z = 0; z < 1 << M; z++) begin
      ones = 0;
      for (b = 0; b < M; b++) ones = ones + (z >> b & 1);
      members[z] = ones <= order;
    end
  endfunction
  // verilator coverage_on

  localparam [(1<<M)-1:0] MEMBERS = members(R);

  assign inside_o  = bits_i & MEMBERS;
  assign outside_o = bits_i & ~MEMBERS;
endmodule

`default_nettype wire
