// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// A small first-in first-out queue with ready/valid on both sides. A word can leave in the cycle
// after it entered. Neither ready nor valid depends on the other side within a cycle.
module reedbed_fifo #(
    parameter integer WIDTH      = 8,  // bits in a word
    parameter integer DEPTH_LOG2 = 2   // it holds 2^DEPTH_LOG2 words; at least 1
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
  localparam [DEPTH_LOG2:0] LAP = 1 << DEPTH_LOG2;

  logic [WIDTH-1:0] words_q[0:(1<<DEPTH_LOG2)-1];
  logic [DEPTH_LOG2:0] write_q, read_q;  // one bit more than an address tells full from empty

  assign in_ready_o  = (write_q ^ read_q) != LAP;
  assign out_valid_o = write_q != read_q;
  assign out_data_o  = words_q[read_q[DEPTH_LOG2-1:0]];

  always_ff @(posedge clk_i) begin
    if (in_valid_i && in_ready_o) begin
      words_q[write_q[DEPTH_LOG2-1:0]] <= in_data_i;
      write_q <= write_q + 1'b1;
    end
    if (out_valid_o && out_ready_i) read_q <= read_q + 1'b1;
    if (rst_i) begin
      write_q <= 0;
      read_q  <= 0;
    end
  end
endmodule

`default_nettype wire
