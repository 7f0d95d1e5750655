// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// For a core whose word is pushed out by the next frame: asks for a filler frame whenever no real
// one follows, and tells the fillers' words from the others.
module reedbed_adapter_flush #(
    parameter integer DEPTH_LOG2 = 2  // at most 2^this frames are in the core, fillers included
) (
    input  wire  clk_i,
    input  wire  rst_i,
    input  wire  frame_waits_i,
    input  wire  entering_i,
    input  wire  completed_i,
    output logic filling_o,    // a filler is to enter next
    output logic is_filler_o   // the oldest frame in the core is one
);
  logic is_last_real_q, any_inside, oldest_is_filler, unused_ready;

  always_ff @(posedge clk_i)
    if (rst_i) is_last_real_q <= 1'b0;
    else if (entering_i) is_last_real_q <= !filling_o;

  reedbed_fifo #(.WIDTH(1), .DEPTH_LOG2(DEPTH_LOG2)) u_fillers (
      .clk_i,
      .rst_i,
      .in_valid_i (entering_i),
      .in_ready_o (unused_ready),
      .in_data_i  (filling_o),
      .out_valid_o(any_inside),
      .out_ready_i(completed_i),
      .out_data_o (oldest_is_filler)
  );

  assign filling_o   = is_last_real_q && any_inside && !frame_waits_i;
  assign is_filler_o = any_inside && oldest_is_filler;
endmodule

`default_nettype wire
