// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// The sum of the rows that a message selects, a cycle later.
module reedbed_ml_encoder #(
    parameter integer                 COLUMNS = 4,  // bits in a row
    parameter integer                 K       = 1,  // rows
    parameter         [K*COLUMNS-1:0] ROWS    = 0   // row i, column c at bit i*COLUMNS + c
) (
    input  wire                clk_i,
    input  wire  [      K-1:0] message_i,
    output logic [COLUMNS-1:0] word_o
);
  function automatic [COLUMNS-1:0] sum_of_rows(input [K-1:0] message);
    begin
      sum_of_rows = 0;
      for (int row = 0; row < K; row++)
        sum_of_rows = sum_of_rows ^ ROWS[row*COLUMNS+:COLUMNS] & {COLUMNS{message[row]}};
    end
  endfunction

  logic [COLUMNS-1:0] word_q;
  always_ff @(posedge clk_i) word_q <= sum_of_rows(message_i);
  assign word_o = word_q;
endmodule

`default_nettype wire
