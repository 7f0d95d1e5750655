// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Turns the wire's bytes into checked packets. It undoes COBS into a buffer, and only when the
// closing zero finds the length and the CRC right does it offer the packet. It then takes no
// more bytes until done_i. Whatever came before, a zero byte starts it afresh.
module reedbed_link_packet_rx #(
    parameter integer BUFFER_LOG2 = 11  // a packet and its CRC must be shorter than 2^this
) (
    input  wire                    clk_i,
    input  wire                    rst_i,
    input  wire                    wire_valid_i,
    output logic                   wire_ready_o,
    input  wire  [            7:0] wire_data_i,
    output logic                   damaged_o,
    output logic                   packet_o,
    output logic [BUFFER_LOG2-1:0] left_o,  // bytes of the packet not yet taken, without the CRC
    output logic                   valid_o,
    input  wire                    ready_i,
    output logic [            7:0] data_o,
    input  wire                    done_i
);
  typedef enum logic [1:0] {FILL, JUDGE, OFFER, CLEAR} state_e;
  localparam [31:0] RESIDUE = 32'hdebb20e3;  // what a right CRC leaves in the register
  localparam [BUFFER_LOG2-1:0] CRC_BYTES = 4, SHORTEST = 9;

  state_e state_q;
  logic [7:0] block_left_q;  // data bytes before the next COBS code
  logic zero_owed_q;  // the block ends in a zero, unless it is the last
  logic started_q, too_long_q, more_q;
  logic byte_valid_q;
  logic [7:0] byte_q;
  logic [31:0] crc_q;
  logic [BUFFER_LOG2-1:0] length_q;

  logic [31:0] crc;
  reedbed_crc32 u_crc (
      .crc_i (crc_q),
      .data_i(byte_q),
      .crc_o (crc)
  );

  logic stored, unused_room;
  reedbed_ram_fifo #(.DEPTH_LOG2(BUFFER_LOG2)) u_buffer (
      .clk_i,
      .rst_i      (state_q == CLEAR),
      .in_valid_i (byte_valid_q),
      .in_ready_o (unused_room),
      .in_data_i  (byte_q),
      .out_valid_o(stored),
      .out_ready_i(more_q && ready_i),
      .out_data_o (data_o)
  );

  wire good = crc_q == RESIDUE && block_left_q == 0 && !too_long_q && length_q >= SHORTEST;

  always_ff @(posedge clk_i) begin
    byte_valid_q <= 1'b0;
    byte_q       <= block_left_q == 0 ? 8'd0 : wire_data_i;
    if (byte_valid_q) begin
      crc_q    <= crc;
      length_q <= length_q + 1'b1;
      if (&length_q) too_long_q <= 1'b1;
    end

    case (state_q)
      FILL:
      if (wire_valid_i) begin
        if (wire_data_i == 0) begin
          if (started_q) state_q <= JUDGE;
        end else if (block_left_q == 0) begin
          started_q    <= 1'b1;
          byte_valid_q <= zero_owed_q;
          zero_owed_q  <= wire_data_i != 8'hff;
          block_left_q <= wire_data_i - 1'b1;
        end else begin
          byte_valid_q <= 1'b1;
          block_left_q <= block_left_q - 1'b1;
        end
      end
      JUDGE: begin
        if (good) state_q <= OFFER;
        else state_q <= CLEAR;
        more_q   <= good;
        length_q <= length_q - CRC_BYTES;
      end
      OFFER: begin
        if (valid_o && ready_i) begin
          length_q <= length_q - 1'b1;
          more_q   <= length_q != 1;
        end
        if (done_i) state_q <= CLEAR;
      end
      CLEAR: begin
        state_q      <= FILL;
        crc_q        <= 32'hffffffff;
        block_left_q <= 0;
        zero_owed_q  <= 0;
        started_q    <= 0;
        too_long_q   <= 0;
        more_q       <= 0;
        length_q     <= 0;
      end
    endcase

    if (rst_i) begin
      state_q      <= CLEAR;
      byte_valid_q <= 1'b0;
      more_q       <= 1'b0;
    end
  end

  assign wire_ready_o = state_q == FILL;
  assign damaged_o    = state_q == JUDGE && !good;
  assign packet_o     = state_q == OFFER;
  assign left_o       = length_q;
  assign valid_o      = more_q && stored;
endmodule

`default_nettype wire
