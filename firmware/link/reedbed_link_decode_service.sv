// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Serves a DECODE request: beats of frames from the request's bytes, and the reply's bytes from beats
// of words. On the wire each frame and each word is padded only to whole bytes. The service and the
// cores are held in reset between requests, which drops a part of a frame left at the end.
module reedbed_link_decode_service #(
    // As in reedbed_engine
    parameter integer N          = 128,
    parameter integer W          = 5,
    parameter integer WORD_BITS  = 128,
    parameter integer LANES      = 8,
    parameter integer WORD_BEATS = 16
) (
    input  wire                clk_i,
    input  wire                rst_i,
    // The request's payload
    input  wire                request_valid_i,
    output logic               request_ready_o,
    input  wire  [        7:0] request_data_i,
    input  wire                request_over_i,
    // The reply's payload
    output logic               reply_valid_o,
    input  wire                reply_ready_i,
    output logic [        7:0] reply_data_o,
    output logic               done_o,
    // The cores
    output logic               frame_valid_o,
    input  wire                frame_ready_i,
    output logic [LANES*W-1:0] frame_o,
    input  wire                word_valid_i,
    output logic               word_ready_o,
    input  wire  [  LANES-1:0] word_i
);
  localparam integer FRAME_BEATS = (N + LANES - 1) / LANES;

  // Each byte of a frame's beats is either the request's or padding, and likewise for a word's.
  logic frame_room, word_byte, frame_ending, word_ending, in_frame, in_word;
  wire gathering = request_valid_i || !in_frame;
  wire scattering = reply_ready_i || !in_word;

  reedbed_link_padding #(.BYTES((N * W + 7) / 8), .PADDED(FRAME_BEATS * LANES * W / 8)) u_frame_padding (
      .clk_i,
      .rst_i,
      .step_i  (gathering && frame_room),
      .inside_o(in_frame),
      .ending_o(frame_ending)
  );
  reedbed_gather #(.BEATS(LANES * W / 8)) u_frames (
      .clk_i,
      .rst_i,
      .in_valid_i (gathering),
      .in_ready_o (frame_room),
      .in_data_i  (request_data_i),
      .out_valid_o(frame_valid_o),
      .out_ready_i(frame_ready_i),
      .out_data_o (frame_o)
  );
  reedbed_scatter #(.BEATS(LANES / 8)) u_words (
      .clk_i,
      .rst_i,
      .in_valid_i (word_valid_i),
      .in_ready_o (word_ready_o),
      .in_data_i  (word_i),
      .out_valid_o(word_byte),
      .out_ready_i(scattering),
      .out_data_o (reply_data_o)
  );
  reedbed_link_padding #(.BYTES((WORD_BITS + 7) / 8), .PADDED(WORD_BEATS * LANES / 8)) u_word_padding (
      .clk_i,
      .rst_i,
      .step_i  (word_byte && scattering),
      .inside_o(in_word),
      .ending_o(word_ending)
  );

  logic [10:0] sent_q, returned_q;  // only compared, and a request has fewer than 2,048 frames
  logic done_q;

  always_ff @(posedge clk_i) begin
    if (request_valid_i && request_ready_o && frame_ending) sent_q <= sent_q + 1'b1;
    if (reply_valid_o && reply_ready_i && word_ending) returned_q <= returned_q + 1'b1;
    done_q <= request_over_i && sent_q == returned_q;
    if (rst_i) begin
      sent_q     <= 0;
      returned_q <= 0;
      done_q     <= 0;
    end
  end

  assign request_ready_o = frame_room && in_frame;
  assign reply_valid_o   = word_byte && in_word;
  assign done_o          = done_q;
endmodule

`default_nettype wire
