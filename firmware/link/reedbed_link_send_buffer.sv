// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Holds replies for a slow wire, so that the core need not wait. A byte that is 0x18 or 0x98
// leaves as two: the escape byte 0x98, then itself XOR 0x20.
module reedbed_link_send_buffer (
    input  wire        clk_i,
    input  wire        rst_i,
    input  wire        in_valid_i,
    output logic       in_ready_o,
    input  wire  [7:0] in_data_i,
    output logic       out_valid_o,
    input  wire        out_ready_i,
    output logic [7:0] out_data_o
);
  localparam [6:0] NEEDS_ESCAPE = 7'h18;  // the low bits of both

  logic after_escape_q;

  logic needs_escape;
  logic [7:0] data;
  wire escaping = needs_escape && !after_escape_q;

  reedbed_ram_fifo #(.WIDTH(9), .DEPTH_LOG2(10)) u_bytes (
      .clk_i,
      .rst_i,
      .in_valid_i,
      .in_ready_o,
      .in_data_i  ({in_data_i[6:0] == NEEDS_ESCAPE, in_data_i}),
      .out_valid_o,
      .out_ready_i(out_ready_i && !escaping),
      .out_data_o ({needs_escape, data})
  );

  always_ff @(posedge clk_i) begin
    if (out_valid_o && out_ready_i) after_escape_q <= escaping;
    if (rst_i) after_escape_q <= 1'b0;
  end

  // Either byte becomes the escape byte when its top bit is set.
  assign out_data_o = data | {escaping, 1'b0, after_escape_q, 5'd0};
endmodule

`default_nettype wire
