// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// The fast Hadamard transform of 2^L two's complement values, one bit wider at each stage and
// never saturated. It stops before the last stage, the one that joins neighbours 2k and 2k+1:
// reedbed_argmax finds the larger result of that stage without computing either.
//
// Inside, values are in offset binary: half the range is added, so none is negative. A sum's or a
// difference's carry then ends in its own top bit, and several can share one long adder. On an FPGA
// that saves a quarter of the logic, as every carry chain has a fixed cost at each end.
module reedbed_hadamard #(
    parameter integer L         = 3,  // log2 of the length; at least 2
    parameter integer W         = 5,  // bits in an input value
    parameter integer REGISTERS = 0   // bit s puts a register after stage s
) (
    input  wire                     clk_i,
    input  wire  [      (W<<L)-1:0] values_i,
    output logic [((W+L-1)<<L)-1:0] values_o
);
  localparam integer LENGTH = 1 << L;
  localparam integer SHARING = LENGTH / 2 < 4 ? LENGTH / 2 : 4;  // butterflies to an adder

  for (genvar s = 0; s < L - 1; s++) begin : g_stage
    localparam integer IN = W + s;
    localparam integer OUT = IN + 1;
    localparam integer SPAN = LENGTH >> (s + 1);

    logic [LENGTH*IN-1:0] inputs;
    if (s == 0) begin : g_first
      assign inputs = values_i ^ {LENGTH{IN'(1 << (IN - 1))}};
    end else begin : g_next
      assign inputs = g_stage[s-1].outputs;
    end

    // Butterfly j joins lane j + (j & -SPAN), which is j with a 0 inserted, and the lane SPAN on.
    logic [LENGTH*OUT-1:0] butterflies;
    logic [SHARING*OUT-1:0] a, b, sums, differences;
    always @*
      for (int first = 0; first < LENGTH / 2; first = first + SHARING) begin
        for (int j = first; j < first + SHARING; j++) begin
          a[(j-first)*OUT+:OUT] = {1'b0, inputs[(j+(j&-SPAN))*IN+:IN]};
          b[(j-first)*OUT+:OUT] = {1'b0, inputs[(j+(j&-SPAN)+SPAN)*IN+:IN]};
        end
        sums        = a + b;
        differences = (a | {SHARING{1'b1, {IN{1'b0}}}}) - b;
        for (int j = first; j < first + SHARING; j++) begin
          butterflies[(j+(j&-SPAN))*OUT+:OUT]      = sums[(j-first)*OUT+:OUT];
          butterflies[(j+(j&-SPAN)+SPAN)*OUT+:OUT] = differences[(j-first)*OUT+:OUT];
        end
      end

    logic [LENGTH*OUT-1:0] outputs;
    reedbed_delay #(.WIDTH(LENGTH * OUT), .CYCLES(REGISTERS >> s & 1)) u_outputs (
        .clk_i,
        .data_i(butterflies),
        .data_o(outputs)
    );
  end

  assign values_o = g_stage[L-2].outputs ^ {LENGTH{1'b1, {(W + L - 2) {1'b0}}}};
endmodule

`default_nettype wire
