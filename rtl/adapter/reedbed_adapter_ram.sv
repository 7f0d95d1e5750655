// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Stands in for the RAM from which a core fetches its frame. Each address holds a beat, and those
// past the frame's end hold zeros.
module reedbed_adapter_ram #(
    parameter integer N       = 7,
    parameter integer W       = 1,
    parameter integer LANES   = 1,
    parameter [0:0]   REVERSE = 0,  // beats are cut from the frame's top, each in our order
    parameter integer LATENCY = 1   // cycles from an address to its beat; 0 is combinational
) (
    input  wire                clk_i,
    input  wire                fill_i,
    input  wire  [N*W-1:0]     frame_i,
    input  wire                read_i,   // while it is low, the beat stays
    input  wire  [15:0]        address_i,
    output logic [LANES*W-1:0] data_o,
    output logic [15:0]        data_index_o  // the beat that data_o shows
);
  localparam integer BEATS = (N + LANES - 1) / LANES, BEAT_BITS = LANES * W;
  localparam integer PADDING = (BEATS * LANES - N) * W;

  logic [BEATS*BEAT_BITS-1:0] frame_q;
  logic [15:0] address_q, address;

  always_ff @(posedge clk_i) begin
    if (fill_i) frame_q <= (BEATS * BEAT_BITS)'(frame_i) << (REVERSE ? PADDING : 0);
    if (read_i) address_q <= address_i;
  end

  reedbed_delay #(.WIDTH(16), .CYCLES(LATENCY > 0 ? LATENCY - 1 : 0)) u_latency (
      .clk_i,
      .data_i(LATENCY > 0 ? address_q : address_i),
      .data_o(address)
  );

  wire is_in_frame = 32'(address) < BEATS;
  wire [31:0] place = REVERSE ? BEATS - 1 - 32'(data_index_o) : 32'(data_index_o);
  assign data_index_o = is_in_frame ? address : '0;
  assign data_o       = is_in_frame ? frame_q[place*BEAT_BITS+:BEAT_BITS] : '0;
endmodule

`default_nettype wire
