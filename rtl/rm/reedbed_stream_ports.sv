// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// The two ends of a cascade of iterations: the handshakes, the change to sign-magnitude on the way
// in, and the hard decisions on the way out.
module reedbed_stream_ports #(
    parameter integer M          = 3,  // a frame has 2^M values
    parameter integer W          = 5,  // bits in a value
    parameter integer PERIOD     = 4,  // least number of cycles between frames
    parameter integer QUEUE_LOG2 = 2   // the output queue holds 2^this words
) (
    input  wire               clk_i,
    input  wire               rst_i,
    // The core's own ports
    input  wire               in_valid_i,
    output logic              in_ready_o,
    input  wire  [(W<<M)-1:0] in_llr_i,
    output logic              out_valid_o,
    input  wire               out_ready_i,
    output logic [(1<<M)-1:0] out_word_o,
    // Into the pipeline, in sign-magnitude, a cycle after the handshake
    output logic              entered_o,
    output logic [(W<<M)-1:0] frame_o,
    // Out of the pipeline. The signs are the word.
    input  wire               decoded_i,
    input  wire  [(W<<M)-1:0] frame_i
);
  localparam integer N = 1 << M;

  logic [N*W-1:0] converted;
  reedbed_sign_convert #(.LANES(N), .WIDTH(W), .TO_MAGNITUDE(1), .SATURATE(1)) u_entry (
      .values_i(in_llr_i),
      .values_o(converted)
  );
  reedbed_delay #(.WIDTH(N * W)) u_input (
      .clk_i,
      .data_i(converted),
      .data_o(frame_o)
  );

  logic [N-1:0] word;
  reedbed_signs #(.N(N), .W(W)) u_decide (
      .values_i(frame_i),
      .signs_o (word)
  );

  reedbed_credit_queue #(.WIDTH(N), .PERIOD(PERIOD), .QUEUE_LOG2(QUEUE_LOG2)) u_queue (
      .clk_i,
      .rst_i,
      .in_valid_i,
      .in_ready_o,
      .out_valid_o,
      .out_ready_i,
      .out_word_o,
      .entered_o,
      .decoded_i,
      .word_i    (word)
  );
endmodule

`default_nettype wire
