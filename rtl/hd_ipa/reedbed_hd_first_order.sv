// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Finds where a word differs from the nearest codeword of RM(L,1). It takes a new word every cycle
// and answers DEPTH cycles later.
module reedbed_hd_first_order #(
    parameter integer L     = 3,  // log2 of the length; at least 2
    parameter integer DEPTH = 3   // registers, 1 to 2L+1
) (
    input  wire               clk_i,
    input  wire  [(1<<L)-1:0] word_i,
    output logic [(1<<L)-1:0] flips_o
);
  // A fully parallel core has thousands of these, which build sooner if they stay modules.
  // verilator no_inline_module
  logic [(1<<L)-1:0] codeword, received;

  reedbed_first_order_decoder #(.L(L), .W(1), .DEPTH(DEPTH)) u_decoder (
      .clk_i,
      .values_i(word_i),
      .word_o  (codeword)
  );
  reedbed_delay #(.WIDTH(1 << L), .CYCLES(DEPTH)) u_received (
      .clk_i,
      .data_i(word_i),
      .data_o(received)
  );

  assign flips_o = codeword ^ received;
endmodule

`default_nettype wire
