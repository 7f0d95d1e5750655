// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Arty A7-100T over its FT2232H serial port. The 100 MHz oscillator is multiplied to 1,200 MHz
// and divided down, and the design is in reset until the PLL locks.
module arty_a7_top #(
    parameter integer CLOCK_MHZ = 100  // must divide 1,200
) (
    input  wire        clk_100mhz_i,
    input  wire        rx_i,
    output logic       tx_o,
    output logic [3:0] leds_o
);
  logic feedback, unbuffered, clk, locked;
  PLLE2_BASE #(.CLKIN1_PERIOD(10.0), .CLKFBOUT_MULT(12), .CLKOUT0_DIVIDE(1200 / CLOCK_MHZ)) u_pll (
      .CLKIN1  (clk_100mhz_i),
      .CLKFBIN (feedback),
      .CLKFBOUT(feedback),
      .CLKOUT0 (unbuffered),
      .LOCKED  (locked),
      .RST     (1'b0),
      .PWRDWN  (1'b0)
  );
  BUFG u_clock_buffer (
      .I(unbuffered),
      .O(clk)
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
