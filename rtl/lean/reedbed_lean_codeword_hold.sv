// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Keeps an iteration still when a frame's signs are already a codeword. Three cycles after
// valid_i, any other frame goes on with start_o. A codeword goes round the iteration instead,
// and comes out with held_o in the cycle when its result would have.
module reedbed_lean_codeword_hold #(
    parameter integer M       = 3,
    parameter integer R       = 2,
    parameter integer W       = 5,  // bits in a value
    parameter integer PERIOD  = 4,  // least number of cycles between frames
    parameter integer LATENCY = 8   // of the iteration, from start_o
) (
    input  wire               clk_i,
    input  wire               rst_i,
    input  wire               valid_i,
    input  wire  [(W<<M)-1:0] frame_i,
    output logic              start_o,
    output logic [(W<<M)-1:0] frame_o,
    output logic              held_o,
    output logic [(1<<M)-1:0] word_o
);
  localparam integer N = 1 << M;

  logic [N*W-1:0] frame;
  logic unused_arrived;
  reedbed_register_array #(.WIDTH(N * W), .PERIOD(PERIOD), .DELAY(2)) u_waiting (
      .clk_i,
      .rst_i,
      .write_i  (valid_i),
      .frame_i,
      .newest_o (frame),
      .delayed_o(frame_o),
      .arrived_o(unused_arrived)
  );

  // A codeword is a polynomial with no term of degree above R.
  logic [N-1:0] signs, terms, unused_low_terms, high_terms;
  reedbed_signs #(.N(N), .W(W)) u_signs (
      .values_i(frame),
      .signs_o (signs)
  );
  reedbed_moebius #(.M(M)) u_terms (
      .bits_i(signs),
      .bits_o(terms)
  );
  reedbed_information_set #(.M(M), .R(R)) u_degree (
      .bits_i   (terms),
      .inside_o (unused_low_terms),
      .outside_o(high_terms)
  );

  logic checking;
  reedbed_valid_delay #(.CYCLES(2)) u_checking (
      .clk_i,
      .rst_i,
      .valid_i,
      .valid_o(checking)
  );

  logic [N-1:0] high_terms_q;
  logic start_q, bypass_q;
  wire codeword = high_terms_q == 0;
  always_ff @(posedge clk_i) begin
    high_terms_q <= high_terms;
    start_q  <= checking && !rst_i && !codeword;
    bypass_q <= checking && !rst_i && codeword;
  end

  assign start_o = start_q;

  logic [N-1:0] word, unused_newest;
  reedbed_signs #(.N(N), .W(W)) u_word (
      .values_i(frame_o),
      .signs_o (word)
  );
  reedbed_register_array #(.WIDTH(N), .PERIOD(PERIOD), .DELAY(LATENCY - 1)) u_bypass (
      .clk_i,
      .rst_i,
      .write_i  (bypass_q),
      .frame_i  (word),
      .newest_o (unused_newest),
      .delayed_o(word_o),
      .arrived_o(held_o)
  );
endmodule

`default_nettype wire
