// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// A deep first-in first-out queue for block RAM, with ready/valid on both sides. Block RAM is
// slow to answer, so its output has a register of its own: a word takes three cycles to cross.
module reedbed_ram_fifo #(
    parameter integer WIDTH      = 8,  // bits in a word
    parameter integer DEPTH_LOG2 = 2,  // the RAM holds 2^DEPTH_LOG2 words; at least 1
    // 1: words that entered with gaps still leave without any, for a little more logic
    parameter [0:0]   GAPLESS    = 0,
    // "block" asks for block RAM even for a shallow queue. Only synthesis reads it.
    // verilator lint_off UNUSEDPARAM
    parameter RAM_STYLE = "auto"
    // verilator lint_on UNUSEDPARAM
) (
    input  wire              clk_i,
    input  wire              rst_i,
    input  wire              in_valid_i,
    output logic             in_ready_o,
    input  wire  [WIDTH-1:0] in_data_i,
    output logic             out_valid_o,
    input  wire              out_ready_i,
    output logic [WIDTH-1:0] out_data_o
);
  // A word is never read in the cycle that writes it, so no bypass logic is needed.
  (* no_rw_check, ram_style = RAM_STYLE *) logic [WIDTH-1:0] words_q[0:(1<<DEPTH_LOG2)-1];
  logic [DEPTH_LOG2-1:0] write_q, read_q;
  logic [DEPTH_LOG2:0] stored;
  logic [WIDTH-1:0] fetched_q, out_data_q;
  logic fetched_valid_q, out_valid_q;

  wire writing = in_valid_i && in_ready_o;
  wire moving = !out_valid_q || out_ready_i;
  wire fetching = moving || GAPLESS && !fetched_valid_q;
  wire reading = fetching && stored != 0;

  reedbed_up_down_counter #(.BITS(DEPTH_LOG2 + 1)) u_stored (
      .clk_i,
      .rst_i,
      .up_i   (writing),
      .down_i (reading),
      .count_o(stored)
  );

  always_ff @(posedge clk_i) begin
    if (writing) words_q[write_q] <= in_data_i;
    if (reading) fetched_q <= words_q[read_q];
  end

  always_ff @(posedge clk_i) begin
    if (writing) write_q <= write_q + 1'b1;
    if (reading) read_q <= read_q + 1'b1;
    if (fetching) fetched_valid_q <= reading;
    if (moving) begin
      out_valid_q <= fetched_valid_q;
      out_data_q  <= fetched_q;
    end
    if (rst_i) begin
      write_q         <= 0;
      read_q          <= 0;
      fetched_valid_q <= 1'b0;
      out_valid_q     <= 1'b0;
    end
  end

  assign in_ready_o  = !stored[DEPTH_LOG2];
  assign out_valid_o = out_valid_q;
  assign out_data_o  = out_data_q;
endmodule

`default_nettype wire
