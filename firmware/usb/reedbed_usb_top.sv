// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// The engine's parameters, as the host writes them. A macro saves every board from passing them on.
`ifndef REEDBED_PARAMETERS
`define REEDBED_PARAMETERS .N(128)
`endif

// The whole design behind an FTDI synchronous FIFO. The chip's clock runs only while a host has
// it in that mode, and is unrelated to clk_i. Hold arst_i until clk_i is steady.
module reedbed_usb_top #(
    parameter integer CLOCK_HZ = 75_000_000
) (
    input  wire        clk_i,
    input  wire        arst_i,
    input  wire        ft_clk_i,
    input  wire        ft_rxf_n_i,
    input  wire        ft_txe_n_i,
    input  wire  [7:0] ft_data_i,
    output logic       ft_rd_n_o,
    output logic       ft_wr_n_o,
    output logic       ft_oe_n_o,
    output logic [7:0] ft_data_o,
    output logic       ft_drive_o,
    output logic       busy_o,  // a request is being served
    output logic [3:0] leds_o
);
  logic held, reset, queue_reset, ft_reset;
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
  reedbed_reset_sync u_queue_reset (
      .clk_i,
      .arst_i,
      .rst_o(queue_reset)
  );
  reedbed_reset_sync u_ft_reset (
      .clk_i(ft_clk_i),
      .arst_i,
      .rst_o(ft_reset)
  );

  logic ft_rx_valid, ft_rx_room, ft_tx_valid, ft_tx_ready;
  logic [7:0] ft_rx_data, ft_tx_data;
  reedbed_usb_ft245_port u_ft245_port (
      .clk_i     (ft_clk_i),
      .arst_i    (ft_reset),
      .rxf_n_i   (ft_rxf_n_i),
      .txe_n_i   (ft_txe_n_i),
      .data_i    (ft_data_i),
      .rd_n_o    (ft_rd_n_o),
      .wr_n_o    (ft_wr_n_o),
      .oe_n_o    (ft_oe_n_o),
      .data_o    (ft_data_o),
      .drive_o   (ft_drive_o),
      .rx_valid_o(ft_rx_valid),
      .rx_room_i (ft_rx_room),
      .rx_data_o (ft_rx_data),
      .tx_valid_i(ft_tx_valid),
      .tx_ready_o(ft_tx_ready),
      .tx_data_i (ft_tx_data)
  );

  logic rx_valid, tx_valid, tx_ready, unused_ready, unused_roomy;
  logic [7:0] rx_data, tx_data;
  reedbed_async_fifo u_rx_crossing (
      .in_clk_i   (ft_clk_i),
      .in_arst_i  (ft_reset),
      .in_valid_i (ft_rx_valid),
      .in_ready_o (unused_ready),
      .in_roomy_o (ft_rx_room),
      .in_data_i  (ft_rx_data),
      .out_clk_i  (clk_i),
      .out_arst_i (queue_reset),
      .out_valid_o(rx_valid),
      .out_ready_i(1'b1),
      .out_data_o (rx_data)
  );
  reedbed_async_fifo u_tx_crossing (
      .in_clk_i   (clk_i),
      .in_arst_i  (queue_reset),
      .in_valid_i (tx_valid && !reset),
      .in_ready_o (tx_ready),
      .in_roomy_o (unused_roomy),
      .in_data_i  (tx_data),
      .out_clk_i  (ft_clk_i),
      .out_arst_i (ft_reset),
      .out_valid_o(ft_tx_valid),
      .out_ready_i(ft_tx_ready),
      .out_data_o (ft_tx_data)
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
