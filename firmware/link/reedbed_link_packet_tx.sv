// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Puts packets on the wire: a zero, then the bytes and their CRC in COBS, then a zero. The
// opening zero keeps damage to one packet's end from costing the next one too. A transfer with
// end_i set carries no byte and closes the packet.
module reedbed_link_packet_tx (
    input  wire        clk_i,
    input  wire        rst_i,
    input  wire        valid_i,
    output logic       ready_o,
    input  wire        end_i,
    input  wire  [7:0] data_i,
    output logic       wire_valid_o,
    input  wire        wire_ready_i,
    output logic [7:0] wire_data_o
);
  typedef enum logic [2:0] {IDLE, OPEN, GATHER, CODE, BLOCK, CLOSE} state_e;
  localparam [7:0] LONGEST_BLOCK = 254;

  state_e state_q;
  logic [7:0] count_q;  // bytes waiting for their COBS code
  logic [31:0] crc_q;
  logic [2:0] crc_left_q;
  logic ending_q;  // the bytes now come from crc_q
  logic last_block_q;

  logic [31:0] crc;
  reedbed_crc32 u_crc (
      .crc_i(crc_q),
      .data_i,
      .crc_o(crc)
  );

  wire gathering = state_q == GATHER;
  wire [7:0] next_byte = ending_q ? ~crc_q[7:0] : data_i;
  wire have_byte = gathering && (ending_q ? crc_left_q != 0 : valid_i && !end_i);

  logic block_valid, unused_room;
  logic [7:0] block_data;
  reedbed_ram_fifo #(.DEPTH_LOG2(8)) u_block (
      .clk_i,
      .rst_i,
      .in_valid_i (have_byte && next_byte != 0),
      .in_ready_o (unused_room),
      .in_data_i  (next_byte),
      .out_valid_o(block_valid),
      .out_ready_i(state_q == BLOCK && wire_ready_i),
      .out_data_o (block_data)
  );

  assign ready_o = gathering && !ending_q;
  assign wire_valid_o = state_q == BLOCK ? block_valid : state_q != IDLE && !gathering;
  assign wire_data_o = state_q == BLOCK ? block_data : state_q == CODE ? count_q + 1'b1 : 8'd0;

  state_e after_block;
  always @*
    if (last_block_q) after_block = CLOSE;
    else after_block = GATHER;

  always_ff @(posedge clk_i) begin
    case (state_q)
      IDLE: begin
        if (valid_i) state_q <= OPEN;
        count_q      <= 0;
        ending_q     <= 0;
        last_block_q <= 0;
        crc_q        <= 32'hffffffff;
        crc_left_q   <= 3'd4;
      end
      OPEN: if (wire_ready_i) state_q <= GATHER;
      GATHER:
      if (have_byte) begin
        crc_q <= ending_q ? crc_q >> 8 : crc;
        if (ending_q) crc_left_q <= crc_left_q - 1'b1;
        if (next_byte != 0) count_q <= count_q + 1'b1;
        if (next_byte == 0 || count_q == LONGEST_BLOCK - 1'b1) state_q <= CODE;
      end else if (ending_q) begin
        state_q      <= CODE;
        last_block_q <= 1'b1;
      end else if (valid_i) begin
        ending_q <= 1'b1;
      end
      CODE:
      if (wire_ready_i) begin
        if (count_q == 0) state_q <= after_block;
        else state_q <= BLOCK;
      end
      BLOCK:
      if (block_valid && wire_ready_i) begin
        count_q <= count_q - 1'b1;
        if (count_q == 1) state_q <= after_block;
      end
      CLOSE: if (wire_ready_i) state_q <= IDLE;
      default: state_q <= IDLE;
    endcase
    if (rst_i) state_q <= IDLE;
  end
endmodule

`default_nettype wire
