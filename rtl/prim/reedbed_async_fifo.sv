// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// A queue between two unrelated clocks. Each side sees the other's pointer in Gray code through
// two registers, so it can only underestimate what it may do.
//
// Reset: both resets must rise together, and each must fall in step with its own clock, as
// reedbed_reset_sync arranges. They may fall in either order. Resetting one side alone would move
// a pointer by more than a step, and words would be lost or repeated.
//
// Timing: keep each path from write_gray_q and read_gray_q to the other side's first register,
// and from words_q to out_data_o's reader, shorter than a period of the faster clock. Do not mark
// them as false paths: a Gray code is safe only if its bits arrive less than a cycle apart.
module reedbed_async_fifo #(
    parameter integer WIDTH      = 8,  // bits in a word
    parameter integer DEPTH_LOG2 = 4   // it holds 2^DEPTH_LOG2 words; at least 1
) (
    // The writer's side
    input  wire              in_clk_i,
    input  wire              in_arst_i,
    input  wire              in_valid_i,
    output logic             in_ready_o,
    output logic             in_roomy_o,  // over half empty, for a writer that is slow to stop
    input  wire  [WIDTH-1:0] in_data_i,
    // The reader's side
    input  wire              out_clk_i,
    input  wire              out_arst_i,
    output logic             out_valid_o,
    input  wire              out_ready_i,
    output logic [WIDTH-1:0] out_data_o
);
  function automatic [DEPTH_LOG2:0] gray(input [DEPTH_LOG2:0] count);
    gray = count ^ count >> 1;
  endfunction

  function automatic [DEPTH_LOG2:0] binary(input [DEPTH_LOG2:0] code);
    integer b;
    for (b = 0; b <= DEPTH_LOG2; b++) binary[b] = ^(code >> b);
  endfunction

  logic [WIDTH-1:0] words_q[0:(1<<DEPTH_LOG2)-1];
  logic [DEPTH_LOG2:0] write_q, write_gray_q, read_q, read_gray_q;

  logic [DEPTH_LOG2:0] read_seen, write_seen;
  reedbed_synchroniser #(.WIDTH(DEPTH_LOG2 + 1), .ASYNCHRONOUS_RESET(1)) u_read_seen (
      .clk_i (in_clk_i),
      .rst_i (in_arst_i),
      .data_i(read_gray_q),
      .data_o(read_seen)
  );
  reedbed_synchroniser #(.WIDTH(DEPTH_LOG2 + 1), .ASYNCHRONOUS_RESET(1)) u_write_seen (
      .clk_i (out_clk_i),
      .rst_i (out_arst_i),
      .data_i(write_gray_q),
      .data_o(write_seen)
  );

  wire [DEPTH_LOG2:0] used = write_q - binary(read_seen);
  assign in_ready_o  = !used[DEPTH_LOG2];
  assign in_roomy_o  = used[DEPTH_LOG2-:2] == 0;
  assign out_valid_o = write_seen != read_gray_q;
  assign out_data_o  = words_q[read_q[DEPTH_LOG2-1:0]];

  wire writing = in_valid_i && in_ready_o;
  always_ff @(posedge in_clk_i) if (writing) words_q[write_q[DEPTH_LOG2-1:0]] <= in_data_i;

  always_ff @(posedge in_clk_i or posedge in_arst_i)
    if (in_arst_i) begin
      write_q      <= 0;
      write_gray_q <= 0;
    end else if (writing) begin
      write_q      <= write_q + 1'b1;
      write_gray_q <= gray(write_q + 1'b1);
    end

  always_ff @(posedge out_clk_i or posedge out_arst_i)
    if (out_arst_i) begin
      read_q      <= 0;
      read_gray_q <= 0;
    end else if (out_valid_o && out_ready_i) begin
      read_q      <= read_q + 1'b1;
      read_gray_q <= gray(read_q + 1'b1);
    end
endmodule

`default_nettype wire
