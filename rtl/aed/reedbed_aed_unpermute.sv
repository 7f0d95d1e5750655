// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Takes a candidate's word back to the frame's own order of positions. Candidate number index_i has
// been turned that many times, so stage b turns it back 2^b times if the number has bit b.
// The latency is INDEX_BITS cycles.
module reedbed_aed_unpermute #(
    parameter integer M          = 3,  // the word has 2^M bits
    parameter integer INDEX_BITS = 2
) (
    input  wire                   clk_i,
    input  wire  [INDEX_BITS-1:0] index_i,
    input  wire  [    (1<<M)-1:0] word_i,
    output logic [    (1<<M)-1:0] word_o
);
  localparam integer N = 1 << M;

  for (genvar b = 0; b < INDEX_BITS; b++) begin : g_stage
    logic [N-1:0] word, turned;
    if (b == 0) begin : g_first
      assign word = word_i;
    end else begin : g_next
      assign word = g_stage[b-1].word_q;
    end

    logic turn;
    reedbed_delay #(.CYCLES(b)) u_select (
        .clk_i,
        .data_i(index_i[b]),
        .data_o(turn)
    );
    reedbed_rotation #(.M(M), .WIDTH(1), .STEPS(-(reedbed_aed_pkg::STRIDE << b))) u_turn (
        .lanes_i(word),
        .lanes_o(turned)
    );

    logic [N-1:0] word_q;
    always_ff @(posedge clk_i) word_q <= turn ? turned : word;
  end

  assign word_o = g_stage[INDEX_BITS-1].word_q;
endmodule

`default_nettype wire
