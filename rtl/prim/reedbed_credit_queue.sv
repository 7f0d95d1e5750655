// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// The two handshakes of a pipeline that cannot stall. A frame is let in only when the queue at the
// pipeline's end has a place for its word, so back-pressure never has to reach the pipeline.
module reedbed_credit_queue #(
    parameter integer WIDTH      = 8,  // bits in a word
    parameter integer PERIOD     = 4,  // least number of cycles between frames
    parameter integer QUEUE_LOG2 = 2   // the queue holds 2^this words
) (
    input  wire              clk_i,
    input  wire              rst_i,
    // The core's own ports
    input  wire              in_valid_i,
    output logic             in_ready_o,
    output logic             out_valid_o,
    input  wire              out_ready_i,
    output logic [WIDTH-1:0] out_word_o,
    // The pipeline
    output logic             entered_o,  // a cycle after a frame's handshake
    input  wire              decoded_i,
    input  wire  [WIDTH-1:0] word_i
);
  reedbed_admission #(.PERIOD(PERIOD), .QUEUE_LOG2(QUEUE_LOG2)) u_admission (
      .clk_i,
      .rst_i,
      .valid_i(in_valid_i),
      .ready_o(in_ready_o),
      .entered_o,
      .left_i (out_valid_o && out_ready_i)
  );

  logic has_room;
  reedbed_fifo #(.WIDTH(WIDTH), .DEPTH_LOG2(QUEUE_LOG2)) u_words (
      .clk_i,
      .rst_i,
      .in_valid_i(decoded_i),
      .in_ready_o(has_room),
      .in_data_i (word_i),
      .out_valid_o,
      .out_ready_i,
      .out_data_o(out_word_o)
  );

`ifndef SYNTHESIS
  always @(posedge clk_i) if (!rst_i && decoded_i && !has_room) $error("the output queue overflowed");
`endif
endmodule

`default_nettype wire
