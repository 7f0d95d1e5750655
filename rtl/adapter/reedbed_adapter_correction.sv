// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// For a core that only says which bits are wrong: keeps each frame's received bits until its error
// mask comes, and applies the mask. The received bit of an LLR is its sign bit.
module reedbed_adapter_correction #(
    parameter integer N          = 7,  // positions in a frame
    parameter integer W          = 1,  // bits in a value
    parameter integer BITS       = 7,  // bits in a mask
    parameter integer DEPTH_LOG2 = 1,  // at most 2^this frames wait for their masks
    // The mask's bits are for the positions from FIRST on or, if that is negative, for those that
    // POSITIONS has in 16 bits each.
    parameter integer FIRST      = 0,
    parameter         POSITIONS  = 0
) (
    input  wire             clk_i,
    input  wire             rst_i,
    input  wire             entering_i,
    input  wire  [N*W-1:0]  frame_i,
    input  wire             mask_valid_i,
    input  wire  [BITS-1:0] mask_i,
    output logic [BITS-1:0] corrected_o
);
  logic [BITS-1:0] received, oldest;
  logic any_waiting, unused_ready;
  wire unused_positions = ^frame_i;

  if (FIRST < 0) begin : g_scattered
    for (genvar b = 0; b < BITS; b++) begin : g_bit
      localparam integer POSITION = 32'(POSITIONS[16*b+:16]);
      assign received[b] = frame_i[POSITION*W+W-1];
    end
  end else if (W == 1) begin : g_bits
    assign received = frame_i[FIRST+:BITS];
  end else begin : g_signs
    always @* for (int b = 0; b < BITS; b++) received[b] = frame_i[(FIRST+b)*W+W-1];
  end

  // A combinational core gives its mask in the cycle in which the frame enters.
  wire at_once = mask_valid_i && !any_waiting;

  reedbed_fifo #(.WIDTH(BITS), .DEPTH_LOG2(DEPTH_LOG2)) u_received (
      .clk_i,
      .rst_i,
      .in_valid_i (entering_i && !at_once),
      .in_ready_o (unused_ready),
      .in_data_i  (received),
      .out_valid_o(any_waiting),
      .out_ready_i(mask_valid_i),
      .out_data_o (oldest)
  );

  assign corrected_o = mask_i ^ (any_waiting ? oldest : received);
endmodule

`default_nettype wire
