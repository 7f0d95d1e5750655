// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Small designs that stand in for the firmware under a board's own top, PLL and constraints. Each has
// one path of a chosen length. tests/cli/timing.rs defines the macros that give the lengths.

// Synthesis may not merge these, so each becomes a LUT with two inputs.
(* keep_hierarchy *)
module probe_gate (
    input  wire  a_i,
    input  wire  b_i,
    output logic y_o
);
  assign y_o = a_i ^ b_i;
endmodule

module probe_chain #(
    parameter integer GATES = 1
) (
    input  wire  [1:0] bits_i,
    output logic       bit_o
);
  wire [GATES:0] stages;
  assign stages[0] = bits_i[0];
  for (genvar gate = 0; gate < GATES; gate++) begin : g_gate
    probe_gate u_gate (.a_i(stages[gate]), .b_i(bits_i[1]), .y_o(stages[gate+1]));
  end
  assign bit_o = stages[GATES];
endmodule

// Chains between registers, into the data of a RAM in LUTs, and into the read address of that RAM.
// There are also a block RAM, a multiplier, and an adder whose first carry comes from logic.
module probe #(
    parameter integer TO_REGISTER    = 1,
    parameter integer TO_RAM_DATA    = 1,
    parameter integer AROUND_RAM_BIT = 1
) (
    input  wire  clk_i,
    input  wire  bit_i,
    output logic bit_o
);
  logic [15:0] shift_q;
  logic [7:0] sum_q, fetched_q, product_q;
  logic [3:0] small_ram[16];
  logic [7:0] block_ram[2048];
  logic [3:0] read_q;
  logic chained_q;

  wire to_register, to_data, to_address, from_ram;
  wire [3:0] read = small_ram[{shift_q[7:5], to_address}];
  probe_chain #(TO_REGISTER) u_register (.bits_i(shift_q[1:0]), .bit_o(to_register));
  probe_chain #(TO_RAM_DATA) u_data (.bits_i(shift_q[3:2]), .bit_o(to_data));
  probe_chain #(AROUND_RAM_BIT) u_address (.bits_i(shift_q[5:4]), .bit_o(to_address));
  probe_chain #(AROUND_RAM_BIT) u_read (.bits_i({shift_q[6], read[2]}), .bit_o(from_ram));

  always_ff @(posedge clk_i) begin
    shift_q   <= {shift_q[14:0], bit_i};
    chained_q <= to_register;
    if (shift_q[15]) small_ram[shift_q[11:8]] <= {shift_q[14:12], to_data};
    read_q <= {read[3], from_ram, read[1:0]};
    if (shift_q[14]) block_ram[shift_q[10:0]] <= sum_q;
    else fetched_q <= block_ram[shift_q[15:5]];
    sum_q     <= shift_q[7:0] + shift_q[15:8] + 8'(chained_q);
    product_q <= 8'(16'(shift_q[7:0]) * 16'(sum_q[3:0]) >> 4);
    bit_o     <= ^{read_q, fetched_q, product_q};
  end
endmodule

module probe_uart_top #(
    parameter integer CLOCK_HZ = 1,
    parameter integer BAUD     = 1
) (
    input  wire        clk_i,
    input  wire        arst_i,
    input  wire        rx_i,
    output logic       tx_o,
    output logic       busy_o,
    output logic [3:0] leds_o
);
  logic received_q;
  always_ff @(posedge clk_i or posedge arst_i)
    if (arst_i) received_q <= 1'b1;
    else received_q <= rx_i;
  probe #(`PROBE_CHAINS) u_probe (.clk_i, .bit_i(received_q), .bit_o(tx_o));
  assign {busy_o, leds_o} = {5{arst_i}};
endmodule

// Here the chains are on the FT232H's clock.
module probe_usb_top #(
    parameter integer CLOCK_HZ = 1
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
    output logic       busy_o,
    output logic [3:0] leds_o
);
  probe #(`PROBE_CHAINS) u_link (.clk_i(ft_clk_i), .bit_i(ft_rxf_n_i), .bit_o(ft_rd_n_o));
  probe u_decoder (.clk_i, .bit_i(ft_txe_n_i ^ ^ft_data_i), .bit_o(ft_wr_n_o));
  assign {ft_oe_n_o, ft_data_o, ft_drive_o, busy_o, leds_o} = {15{arst_i}};
endmodule

`default_nettype wire
