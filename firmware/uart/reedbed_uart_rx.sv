// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Receives 8N1 bytes, sampling each bit at its middle. valid_o is high for one cycle; a byte
// without its stop bit is dropped.
module reedbed_uart_rx #(
    parameter integer CLOCK_HZ = 75_000_000,
    parameter integer BAUD     = 3_000_000
) (
    input  wire        clk_i,
    input  wire        rst_i,
    input  wire        rx_i,  // asynchronous
    output logic       valid_o,
    output logic [7:0] data_o
);
  localparam [3:0] IDLE = 0, START_BIT = 10, STOP_BIT = 1;

  logic       previous_q;
  logic [3:0] bits_left_q;
  logic [7:0] data_q;
  logic       valid_q;

  logic line;
  reedbed_synchroniser u_line (
      .clk_i,
      .rst_i,
      .data_i(rx_i),
      .data_o(line)
  );

  logic tick;
  reedbed_uart_baud #(.CLOCK_HZ(CLOCK_HZ), .BAUD(BAUD), .HALF(1)) u_baud (
      .clk_i,
      .hold_i(bits_left_q == IDLE),
      .tick_o(tick)
  );

  always_ff @(posedge clk_i) begin
    previous_q <= line;
    valid_q    <= 1'b0;
    if (bits_left_q == IDLE) begin
      if (previous_q && !line) bits_left_q <= START_BIT;
    end else if (tick) begin
      // A start bit that has gone by its middle was a glitch.
      bits_left_q <= bits_left_q == START_BIT && line ? IDLE : bits_left_q - 1'b1;
      if (bits_left_q == STOP_BIT) valid_q <= line;
      else data_q <= {line, data_q[7:1]};
    end
    if (rst_i) begin
      bits_left_q <= 0;
      valid_q     <= 0;
      previous_q  <= 0;
    end
  end

  assign valid_o = valid_q;
  assign data_o  = data_q;
endmodule

`default_nettype wire
