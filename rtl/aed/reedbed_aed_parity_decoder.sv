// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Maximum-likelihood decoder of RM(L,L-1), the words of even weight: the hard decisions, with the
// weakest flipped if their weight is odd. Among equally weak ones the lowest position is flipped.
// It takes new values every cycle and answers L + 2 cycles later.
module reedbed_aed_parity_decoder #(
    parameter integer L = 3,  // log2 of the length
    parameter integer W = 5   // bits in a value, two's complement, without the most negative code
) (
    input  wire               clk_i,
    input  wire  [(W<<L)-1:0] values_i,
    output logic [(1<<L)-1:0] word_o,
    output logic [   W+L-2:0] score_o    // the word's correlation with the values
);
  localparam integer LENGTH = 1 << L;
  localparam integer SIZE = W - 1;  // bits in a magnitude

  logic [LENGTH*W-1:0] converted;
  logic [LENGTH-1:0] signs, waited_signs;
  reedbed_sign_convert #(.LANES(LENGTH), .WIDTH(W), .TO_MAGNITUDE(1)) u_convert (
      .values_i,
      .values_o(converted)
  );
  reedbed_signs #(.N(LENGTH), .W(W)) u_signs (
      .values_i,
      .signs_o(signs)
  );
  reedbed_delay #(.WIDTH(LENGTH), .CYCLES(L + 1)) u_wait (
      .clk_i,
      .data_i(signs),
      .data_o(waited_signs)
  );

  // A tree: each node knows of the positions below it their parity, the sum of their magnitudes,
  // the least magnitude, and where that is.
  for (genvar s = 0; s <= L; s++) begin : g_level
    localparam integer NODES = LENGTH >> s;
    localparam integer SUM = SIZE + s;

    logic [NODES-1:0] odd_q;
    logic [NODES*SUM-1:0] sum_q;
    logic [NODES*SIZE-1:0] least_q;
    logic [NODES*L-1:0] weakest_q;

    if (s == 0) begin : g_leaves
      always_ff @(posedge clk_i)
        for (int j = 0; j < NODES; j++) begin
          odd_q[j]              <= converted[j*W+SIZE];
          sum_q[j*SUM+:SUM]     <= converted[j*W+:SIZE];
          least_q[j*SIZE+:SIZE] <= converted[j*W+:SIZE];
          weakest_q[j*L+:L]     <= j[L-1:0];
        end
    end else begin : g_nodes
      wire [2*NODES-1:0] odd = g_level[s-1].odd_q;
      wire [2*NODES*(SUM-1)-1:0] sum = g_level[s-1].sum_q;
      wire [2*NODES*SIZE-1:0] least = g_level[s-1].least_q;
      wire [2*NODES*L-1:0] weakest = g_level[s-1].weakest_q;
      always_ff @(posedge clk_i)
        for (int j = 0; j < NODES; j++) begin
          odd_q[j] <= odd[2*j] ^ odd[2*j+1];
          sum_q[j*SUM+:SUM] <= {1'b0, sum[2*j*(SUM-1)+:SUM-1]} + {1'b0, sum[(2*j+1)*(SUM-1)+:SUM-1]};
          if (least[(2*j+1)*SIZE+:SIZE] < least[2*j*SIZE+:SIZE]) begin
            least_q[j*SIZE+:SIZE] <= least[(2*j+1)*SIZE+:SIZE];
            weakest_q[j*L+:L]     <= weakest[(2*j+1)*L+:L];
          end else begin
            least_q[j*SIZE+:SIZE] <= least[2*j*SIZE+:SIZE];
            weakest_q[j*L+:L]     <= weakest[2*j*L+:L];
          end
        end
    end
  end

  wire flip = g_level[L].odd_q;

  logic [LENGTH-1:0] word_q;
  logic [W+L-2:0] score_q;
  always_ff @(posedge clk_i) begin
    word_q  <= waited_signs ^ (LENGTH'(flip) << g_level[L].weakest_q);
    score_q <= g_level[L].sum_q - (flip ? (W + L - 1)'({g_level[L].least_q, 1'b0}) : 0);
  end

  assign word_o  = word_q;
  assign score_o = score_q;
endmodule

`default_nettype wire
