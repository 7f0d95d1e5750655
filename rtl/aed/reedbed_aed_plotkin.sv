// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// The recursive decoder of RM(M,R), unrolled: new values every cycle, and their word
// reedbed_aed_pkg::plotkin_latency(M, R) cycles later.
//
// A codeword is (u, u+v). With a and b the halves of the values, v is decoded from min-sum(a, b)
// in RM(M-1,R-1), and then u from a + (-1)^v b in RM(M-1,R).
//
//   a, b -+-> split -> decode v -+--------- wait ---------+
//         +------- wait -----> merge -> decode u -> (u, u+v)
//
// A sum is never saturated, so u correlates with its values exactly as the whole word does with
// a and b. That score comes up from the last leaf. At order 1 every permutation would score the
// same, and score_o is 0.
module reedbed_aed_plotkin #(
    parameter integer M  = 4,  // 3 to 8
    parameter integer R  = 2,  // 1 to M-1
    parameter integer W  = 5,  // bits in a min-sum result
    parameter integer IN = 5   // bits in a value, two's complement, without the most negative code
) (
    input  wire                clk_i,
    input  wire                rst_i,
    input  wire  [(IN<<M)-1:0] values_i,
    output logic [ (1<<M)-1:0] word_o,
    output logic [   IN+M-2:0] score_o
);
  localparam integer HALF = 1 << (M - 1);

  if (R == 1) begin : g_first_order
    wire unused_reset = rst_i;
    reedbed_first_order_decoder #(.L(M), .W(IN), .DEPTH(2 * M + 1)) u_first_order (
        .clk_i,
        .values_i,
        .word_o
    );
    assign score_o = 0;
  end else if (R == M - 1) begin : g_parity
    wire unused_reset = rst_i;
    reedbed_aed_parity_decoder #(.L(M), .W(IN)) u_parity (
        .clk_i,
        .values_i,
        .word_o,
        .score_o
    );
  end else begin : g_halves
    localparam integer V_LATENCY = reedbed_aed_pkg::plotkin_latency(M - 1, R - 1);
    localparam integer U_LATENCY = reedbed_aed_pkg::plotkin_latency(M - 1, R);

    logic [HALF*W-1:0] v_values;
    logic [HALF-1:0] v;
    logic [W+M-3:0] unused_v_score;
    reedbed_aed_plotkin_split #(.PAIRS(HALF), .IN(IN), .W(W)) u_split (
        .clk_i,
        .values_i,
        .values_o(v_values)
    );
    reedbed_aed_plotkin #(.M(M - 1), .R(R - 1), .W(W), .IN(W)) u_v (
        .clk_i   (clk_i),
        .rst_i   (rst_i),
        .values_i(v_values),
        .word_o  (v),
        .score_o (unused_v_score)
    );

    logic [2*HALF*IN-1:0] waited;
    logic [HALF*(IN+1)-1:0] u_values;
    logic [HALF-1:0] u, waited_v;
    logic [IN+M-2:0] score;
    reedbed_ram_delay #(.WIDTH(2 * HALF * IN), .CYCLES(2 + V_LATENCY)) u_wait_for_v (
        .clk_i,
        .rst_i,
        .data_i(values_i),
        .data_o(waited)
    );
    reedbed_aed_plotkin_merge #(.PAIRS(HALF), .IN(IN)) u_merge (
        .clk_i,
        .values_i(waited),
        .negate_i(v),
        .values_o(u_values)
    );
    reedbed_aed_plotkin #(.M(M - 1), .R(R), .W(W), .IN(IN + 1)) u_u (
        .clk_i   (clk_i),
        .rst_i   (rst_i),
        .values_i(u_values),
        .word_o  (u),
        .score_o (score)
    );
    reedbed_ram_delay #(.WIDTH(HALF), .CYCLES(1 + U_LATENCY)) u_wait_for_u (
        .clk_i,
        .rst_i,
        .data_i(v),
        .data_o(waited_v)
    );

    reedbed_delay #(.WIDTH(2 * HALF + IN + M - 1)) u_result (
        .clk_i,
        .data_i({score, u ^ waited_v, u}),
        .data_o({score_o, word_o})
    );
  end
endmodule

`default_nettype wire
