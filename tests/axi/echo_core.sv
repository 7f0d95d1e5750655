// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// A core whose word is its frame, so that a bench sees every bit that the wrapper has gathered.
module echo_core #(
    parameter integer BITS = 8
) (
    input  wire             clk_i,
    input  wire             rst_i,
    input  wire             in_valid_i,
    output logic            in_ready_o,
    input  wire  [BITS-1:0] in_llr_i,
    output logic            out_valid_o,
    input  wire             out_ready_i,
    output logic [BITS-1:0] out_word_o
);
  logic [4:0] valid_q;
  logic [5*BITS-1:0] words_q;

  // It is as deep as the wrapper's queue of flags is slow, so that it can take a frame every cycle.
  assign in_ready_o  = !out_valid_o || out_ready_i;
  assign out_valid_o = valid_q[4];
  assign out_word_o  = words_q[4*BITS+:BITS];

  always_ff @(posedge clk_i) begin
    if (in_ready_o) begin
      valid_q <= {valid_q[3:0], in_valid_i};
      words_q <= {words_q[4*BITS-1:0], in_llr_i};
    end
    if (rst_i) valid_q <= '0;
  end
endmodule

`default_nettype wire
