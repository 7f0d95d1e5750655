// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// The engine's parameters, as the host writes them. A macro saves every board from passing them on.
`ifndef REEDBED_PARAMETERS
`define REEDBED_PARAMETERS .N(128)
`endif

// The whole design behind a UART. Hold arst_i until the clock is steady.
module reedbed_uart_top #(
    parameter integer CLOCK_HZ = 75_000_000,
    parameter integer BAUD     = 3_000_000
) (
    input  wire        clk_i,
    input  wire        arst_i,
    input  wire        rx_i,
    output logic       tx_o,
    output logic       busy_o,  // a request is being served
    output logic [3:0] leds_o
);
  logic held, reset, rx_valid, tx_valid, tx_ready;
  logic [7:0] rx_data, tx_data;

  reedbed_reset_sync u_reset (
      .clk_i,
      .arst_i,
      .rst_o(held)
  );
  reedbed_delay u_reset_register (
      .clk_i,
      .data_i(held),
      .data_o(reset)
  );
  reedbed_uart_rx #(.CLOCK_HZ(CLOCK_HZ), .BAUD(BAUD)) u_uart_rx (
      .clk_i,
      .rst_i  (reset),
      .rx_i,
      .valid_o(rx_valid),
      .data_o (rx_data)
  );
  reedbed_uart_tx #(.CLOCK_HZ(CLOCK_HZ), .BAUD(BAUD)) u_uart_tx (
      .clk_i,
      .rst_i  (reset),
      .valid_i(tx_valid),
      .ready_o(tx_ready),
      .data_i (tx_data),
      .tx_o
  );
  reedbed_engine #(.CLOCK_HZ(CLOCK_HZ), `REEDBED_PARAMETERS) u_engine (
      .clk_i,
      .rst_i     (reset),
      .rx_valid_i(rx_valid),
      .rx_data_i (rx_data),
      .tx_valid_o(tx_valid),
      .tx_ready_i(tx_ready),
      .tx_data_o (tx_data),
      .busy_o,
      .leds_o
  );
endmodule

`default_nettype wire
