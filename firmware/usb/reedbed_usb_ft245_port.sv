// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// The synchronous FIFO bus of an FT232H or FT2232H, in the chip's own 60 MHz clock.
//
// Every pin is registered, so whether a byte moved is known one cycle late. Reads come in bursts
// and are sorted out afterwards. Writes go one byte every other cycle: were two in flight, TXE#
// could refuse the first and take the second.
//
// The chip wants its inputs 7.5 ns before the edge, which leaves 9.17 ns of a cycle. So the strobes
// and the data leave from registers in the pads, and the data pins are driven a cycle before WR#
// falls. The inputs stay in the fabric: a pad's input register would make their hold time worse.
//
//   state    IDLE  DRIVE  WRITE  CHECK  WRITE  CHECK  TURN
//   drive_o  _____/‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾\_____
//   wr_n_o   ‾‾‾‾‾‾‾‾‾‾‾‾\______/‾‾‾‾‾‾\______/‾‾‾‾‾‾‾‾‾‾‾‾
module reedbed_usb_ft245_port (
    input  wire        clk_i,
    input  wire        arst_i,
    input  wire        rxf_n_i,
    input  wire        txe_n_i,
    input  wire  [7:0] data_i,
    output logic       rd_n_o,
    output logic       wr_n_o,
    output logic       oe_n_o,
    output logic [7:0] data_o,
    output logic       drive_o,    // the FPGA drives the data pins
    output logic       rx_valid_o, // cannot be refused; at most four follow the fall of rx_room_i
    input  wire        rx_room_i,
    output logic [7:0] rx_data_o,
    input  wire        tx_valid_i,
    output logic       tx_ready_o,
    input  wire  [7:0] tx_data_i
);
  typedef enum logic [2:0] {IDLE, OPEN, READ, TURN, WRITE, CHECK, DRIVE} state_e;

  // The first two attributes are for Lattice's parts, and the third for AMD's.
  (* syn_useioff = 1, ioff_dir = "output", IOB = "TRUE" *) logic rd_n_q, wr_n_q, oe_n_q;
  (* syn_useioff = 1, ioff_dir = "output", IOB = "TRUE" *) logic [7:0] data_out_q;

  logic rxf_n_q, txe_n_q, drive_q;
  logic [7:0] data_in_q;
  state_e state_q;
  logic [5:0] burst_q;  // bounds a turn, so that neither direction starves the other
  logic was_reading_q, pending_q, write_first_q;

  wire can_read = !rxf_n_q && rx_room_i;
  wire can_write = !txe_n_q && pending_q;
  wire written = state_q == CHECK && !txe_n_q;

  assign tx_ready_o = !pending_q || written;
  assign rx_valid_o = was_reading_q && !rxf_n_q;
  assign rx_data_o  = data_in_q;

  wire may_read_on = can_read && !(&burst_q);
  wire may_write_on = written && tx_valid_i && !(&burst_q[5:1]);

  state_e state;
  always @* begin
    state = IDLE;
    case (state_q)
      IDLE:
      if (can_write && (write_first_q || !can_read)) state = DRIVE;
      else if (can_read) state = OPEN;
      OPEN: state = READ;
      READ:
      if (may_read_on) state = READ;
      else state = TURN;
      DRIVE: state = WRITE;
      WRITE: state = CHECK;
      CHECK:
      if (may_write_on) state = WRITE;
      else state = TURN;
      TURN: state = IDLE;
      default: ;
    endcase
  end

  always_ff @(posedge clk_i) begin
    rxf_n_q   <= rxf_n_i;
    txe_n_q   <= txe_n_i;
    data_in_q <= data_i;
    if (tx_ready_o) data_out_q <= tx_data_i;
  end

  always_ff @(posedge clk_i or posedge arst_i)
    if (arst_i) begin
      rd_n_q <= 1'b1;
      wr_n_q <= 1'b1;
      oe_n_q <= 1'b1;
      state_q       <= IDLE;
      burst_q       <= 0;
      drive_q       <= 0;
      was_reading_q <= 0;
      pending_q     <= 0;
      write_first_q <= 0;
    end else begin
      state_q       <= state;
      burst_q       <= state_q == IDLE ? 6'd0 : burst_q + 1'b1;
      oe_n_q        <= !(state == OPEN || state == READ);
      rd_n_q        <= state != READ;
      wr_n_q        <= state != WRITE;
      drive_q       <= state == DRIVE || state == WRITE || state == CHECK;
      was_reading_q <= state_q == READ;
      if (tx_ready_o) pending_q <= tx_valid_i;
      if (state_q == OPEN || state_q == WRITE) write_first_q <= state_q == OPEN;
    end

  assign rd_n_o  = rd_n_q;
  assign wr_n_o  = wr_n_q;
  assign oe_n_o  = oe_n_q;
  assign drive_o = drive_q;
  assign data_o  = data_out_q;
endmodule

`default_nettype wire
