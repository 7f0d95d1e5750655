// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// ULX3S with an FT232H breakout on header J1; docs/boards.md has the wiring. The design is in
// reset until the PLL locks.
module ulx3s_ft232h_top #(
    parameter integer CLOCK_MHZ = 75
) (
    input  wire        clk_25mhz_i,
    input  wire        ft_clk_i,
    input  wire        ft_rxf_n_i,
    input  wire        ft_txe_n_i,
    output logic       ft_rd_n_o,
    output logic       ft_wr_n_o,
    output logic       ft_oe_n_o,
    output logic       ft_siwu_n_o,
    inout  wire  [7:0] ft_data_io,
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

  logic drive;
  logic [7:0] data;
  assign ft_data_io  = drive ? data : 8'bz;
  assign ft_siwu_n_o = 1'b1;  // the chip's latency timer flushes short replies

  logic unused_busy;
  reedbed_usb_top #(.CLOCK_HZ(CLOCK_MHZ * 1_000_000)) u_top (
      .clk_i     (clk),
      .arst_i    (!locked),
      .ft_clk_i,
      .ft_rxf_n_i,
      .ft_txe_n_i,
      .ft_data_i (ft_data_io),
      .ft_rd_n_o,
      .ft_wr_n_o,
      .ft_oe_n_o,
      .ft_data_o (data),
      .ft_drive_o(drive),
      .busy_o    (unused_busy),
      .leds_o
  );
endmodule

`default_nettype wire
