// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Tang Nano 20K over its BL616's serial port. The design is in reset until the PLL locks.
module tang_nano_20k_top #(
    parameter integer CLOCK_MHZ = 81  // 27, 54, 81 or 108
) (
    input  wire        clk_27mhz_i,
    input  wire        rx_i,
    output logic       tx_o,
    output logic [5:0] leds_n_o
);
  // The output divider keeps the PLL's oscillator between 500 and 1,250 MHz, as gowin_pll does.
  localparam integer DIVIDER = CLOCK_MHZ > 54 ? 8 : CLOCK_MHZ > 27 ? 16 : 32;

  logic clk, locked;
  rPLL #(
      .FCLKIN("27"), .DEVICE("GW2AR-18C"), .IDIV_SEL(0), .FBDIV_SEL(CLOCK_MHZ / 27 - 1), .ODIV_SEL(DIVIDER)
  ) u_pll (
      .CLKIN  (clk_27mhz_i),
      .CLKOUT (clk),
      .LOCK   (locked),
      .RESET  (1'b0),
      .RESET_P(1'b0),
      .CLKFB  (1'b0),
      .FBDSEL (6'd0),
      .IDSEL  (6'd0),
      .ODSEL  (6'd0),
      .PSDA   (4'd0),
      .DUTYDA (4'd0),
      .FDLY   (4'd0)
  );

  logic unused_busy;
  logic [3:0] leds;
  reedbed_uart_top #(.CLOCK_HZ(CLOCK_MHZ * 1_000_000), .BAUD(3_000_000)) u_top (
      .clk_i (clk),
      .arst_i(!locked),
      .rx_i,
      .tx_o,
      .busy_o(unused_busy),
      .leds_o(leds)
  );

  assign leds_n_o = ~{2'b00, leds};
endmodule

`default_nettype wire
