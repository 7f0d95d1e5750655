// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// ULX3S over its FT231X serial port. The design is in reset until the PLL locks.
module ulx3s_top #(
    parameter integer CLOCK_MHZ = 75
) (
    input  wire        clk_25mhz_i,
    input  wire        rx_i,
    output logic       tx_o,
    // Pulled up, and not read. Left low for 2 s, it has some boards' ESP32 load its own image.
    input  wire  [1:0] esp32_gpio0_i,
    output logic [3:0] leds_o
);
  wire [1:0] unused_gpio0 = esp32_gpio0_i;

  logic clk, locked;
  ulx3s_pll #(.CLOCK_MHZ(CLOCK_MHZ)) u_pll (
      .clk_i   (clk_25mhz_i),
      .clk_o   (clk),
      .locked_o(locked)
  );

  logic unused_busy;
  reedbed_uart_top #(.CLOCK_HZ(CLOCK_MHZ * 1_000_000), .BAUD(3_000_000)) u_top (
      .clk_i (clk),
      .arst_i(!locked),
      .rx_i,
      .tx_o,
      .busy_o(unused_busy),
      .leds_o
  );
endmodule

`default_nettype wire
