// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Maximum-likelihood decoder of RM(L,1): Hadamard transform, argmax, re-encoder. It takes new
// values every cycle and answers DEPTH cycles later.
module reedbed_first_order_decoder #(
    parameter integer L     = 3,  // log2 of the length; at least 2
    parameter integer W     = 5,  // bits in a value, or 1 for hard decisions
    parameter integer DEPTH = 3   // registers, 1 to 2L+1, spread evenly over the 2L+1 steps
) (
    input  wire               clk_i,
    input  wire  [(W<<L)-1:0] values_i,
    output logic [(1<<L)-1:0] word_o
);
  localparam integer STEPS = 2 * L + 1;

  // verilator coverage_off
  // Bit s is set when a register follows step s. The re-encoder, the last step, always has one.
  function automatic integer spread(input integer registers);
    integer s;
    begin
      spread = 0;
      for (s = 0; s < STEPS - 1; s++)
        spread = spread | ((s + 1) * registers / STEPS - s * registers / STEPS) << s;
    end
  endfunction
  // verilator coverage_on

  localparam integer REGISTERS = spread(DEPTH);

  logic [((W+L-1)<<L)-1:0] transformed, spectrum;
  logic [L-1:0] index;
  logic negative;

  reedbed_hadamard #(.L(L), .W(W), .REGISTERS(REGISTERS)) u_hadamard (
      .clk_i,
      .values_i,
      .values_o(transformed)
  );
  // Hard decisions were transformed as 0 and -1, which is one bit narrower than +1 and -1. Adding
  // a half to each would centre them, and that changes only the two plain sums.
  if (W == 1) begin : g_hard
    localparam [L-1:0] HALVES = 1 << (L - 2);
    assign spectrum = {
      transformed[(L<<L)-1:2*L], transformed[L+:L] + HALVES, transformed[0+:L] + HALVES
    };
  end else begin : g_soft
    assign spectrum = transformed;
  end
  reedbed_argmax #(.L(L), .W(W + L - 1), .REGISTERS(REGISTERS >> (L - 1))) u_argmax (
      .clk_i,
      .values_i  (spectrum),
      .index_o   (index),
      .negative_o(negative)
  );
  reedbed_reencoder #(.L(L)) u_reencoder (
      .clk_i,
      .index_i   (index),
      .negative_i(negative),
      .word_o
  );
endmodule

`default_nettype wire
