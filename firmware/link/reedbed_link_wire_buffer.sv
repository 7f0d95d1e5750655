// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Holds the bytes that the host has sent ahead, since the wire cannot be told to wait. It also
// watches for a break, eight zeros in a row, which no packet contains: that resets the engine
// and this buffer, whatever they are doing.
//
// Escapes are undone on the way in, so they take no room here.
module reedbed_link_wire_buffer #(
    parameter integer DEPTH_LOG2 = 14  // it holds 2^DEPTH_LOG2 bytes
) (
    input  wire        clk_i,
    input  wire        rst_i,
    input  wire        in_valid_i,
    input  wire  [7:0] in_data_i,
    output logic       out_valid_o,
    input  wire        out_ready_i,
    output logic [7:0] out_data_o,
    output logic       overrun_o,
    output logic       rst_o  // rst_i or a break
);
  localparam [7:0] ESCAPE = 8'h98, ESCAPE_FLIPS = 8'h20;

  logic [7:0] data_q;
  logic [2:0] zeros_q;
  logic valid_q, reset_q, after_escape_q;

  wire escape = in_data_i == ESCAPE;

  always_ff @(posedge clk_i) begin
    valid_q <= in_valid_i && !escape;
    data_q  <= after_escape_q ? in_data_i ^ ESCAPE_FLIPS : in_data_i;
    if (in_valid_i) begin
      zeros_q        <= in_data_i != 0 ? 3'd0 : &zeros_q ? zeros_q : zeros_q + 1'b1;
      after_escape_q <= escape;
    end
    reset_q <= rst_i || (in_valid_i && in_data_i == 0 && &zeros_q);
    if (rst_i) begin
      valid_q        <= 0;
      zeros_q        <= 0;
      after_escape_q <= 0;
    end
  end

  logic room;
  reedbed_ram_fifo #(.DEPTH_LOG2(DEPTH_LOG2)) u_bytes (
      .clk_i,
      .rst_i     (reset_q),
      .in_valid_i(valid_q),
      .in_ready_o(room),
      .in_data_i (data_q),
      .out_valid_o,
      .out_ready_i,
      .out_data_o
  );

  assign overrun_o = valid_q && !room;
  assign rst_o     = reset_q;
endmodule

`default_nettype wire
