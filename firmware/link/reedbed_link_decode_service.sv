// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Serves a DECODE request: frames from the request's bytes, and their words as the reply's.
// Each frame and each word is padded to whole bytes. The service is held in reset between requests,
// which drops a part of a frame left at the end.
module reedbed_link_decode_service #(
    parameter integer FRAME_BITS = 640,
    parameter integer WORD_BITS  = 128
) (
    input  wire                   clk_i,
    input  wire                   rst_i,
    // The request's payload
    input  wire                   request_valid_i,
    output logic                  request_ready_o,
    input  wire  [           7:0] request_data_i,
    input  wire                   request_over_i,
    // The reply's payload
    output logic                  reply_valid_o,
    input  wire                   reply_ready_i,
    output logic [           7:0] reply_data_o,
    output logic                  done_o,
    // The core
    output logic                  frame_valid_o,
    input  wire                   frame_ready_i,
    output logic [FRAME_BITS-1:0] frame_o,
    input  wire                   word_valid_i,
    output logic                  word_ready_o,
    input  wire  [ WORD_BITS-1:0] word_i
);
  localparam integer FRAME_BYTES = (FRAME_BITS + 7) / 8;
  localparam integer WORD_BYTES = (WORD_BITS + 7) / 8;

  logic [8*FRAME_BYTES-1:0] padded_frame;
  wire [8*FRAME_BYTES-1:0] unused_padding = padded_frame >> FRAME_BITS;
  assign frame_o = padded_frame[FRAME_BITS-1:0];

  reedbed_link_deserialiser #(.BYTES(FRAME_BYTES)) u_frames (
      .clk_i,
      .rst_i,
      .in_valid_i (request_valid_i),
      .in_ready_o (request_ready_o),
      .in_data_i  (request_data_i),
      .out_valid_o(frame_valid_o),
      .out_ready_i(frame_ready_i),
      .out_data_o (padded_frame)
  );
  reedbed_link_serialiser #(.BYTES(WORD_BYTES)) u_words (
      .clk_i,
      .rst_i,
      .in_valid_i (word_valid_i),
      .in_ready_o (word_ready_o),
      .in_data_i  ((8 * WORD_BYTES)'(word_i)),
      .out_valid_o(reply_valid_o),
      .out_ready_i(reply_ready_i),
      .out_data_o (reply_data_o)
  );

  logic [9:0] sent_q, returned_q;  // only compared, and fewer than 1,024 frames fit in a core
  logic done_q;

  always_ff @(posedge clk_i) begin
    if (frame_valid_o && frame_ready_i) sent_q <= sent_q + 1'b1;
    if (word_valid_i && word_ready_o) returned_q <= returned_q + 1'b1;
    done_q <= request_over_i && request_ready_o && sent_q == returned_q && !reply_valid_o;
    if (rst_i) begin
      sent_q     <= 0;
      returned_q <= 0;
      done_q     <= 0;
    end
  end

  assign done_o = done_q;
endmodule

`default_nettype wire
