// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Sends 8N1 bytes, back to back when they are offered in time.
module reedbed_uart_tx #(
    parameter integer CLOCK_HZ = 75_000_000,
    parameter integer BAUD     = 3_000_000
) (
    input  wire        clk_i,
    input  wire        rst_i,
    input  wire        valid_i,
    output logic       ready_o,
    input  wire  [7:0] data_i,
    output logic       tx_o
);
  logic [8:0] shift_q;
  logic [3:0] bits_left_q;  // after the one on the line

  logic tick;
  reedbed_uart_baud #(.CLOCK_HZ(CLOCK_HZ), .BAUD(BAUD)) u_baud (
      .clk_i,
      .hold_i(rst_i),
      .tick_o(tick)
  );

  assign ready_o = tick && bits_left_q == 0;
  assign tx_o    = shift_q[0];

  always_ff @(posedge clk_i)
    if (rst_i) begin
      shift_q     <= 9'h1ff;
      bits_left_q <= 0;
    end else if (valid_i && ready_o) begin
      shift_q     <= {data_i, 1'b0};
      bits_left_q <= 9;
    end else if (tick && bits_left_q != 0) begin
      shift_q     <= {1'b1, shift_q[8:1]};
      bits_left_q <= bits_left_q - 1'b1;
    end
endmodule

`default_nettype wire
