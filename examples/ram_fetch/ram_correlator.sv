// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// A maximum-likelihood decoder of RM(3,1) that keeps no frame of its own. After `start` it reads the
// eight LLRs from a block RAM once for each of the eight linear functions, and keeps the function, or
// its complement, that correlates best.
module ram_correlator (
    input  wire               clk,
    input  wire               rst,
    input  wire               start,
    output logic              ram_read,
    output logic        [2:0] ram_address,
    input  wire  signed [4:0] ram_llr,  // a cycle after its address
    output logic              done,
    output logic        [7:0] codeword
);
  logic [2:0] mask_q;  // the function whose LLRs are being asked for

  always_ff @(posedge clk) begin
    if (ram_read) {ram_read, mask_q, ram_address} <= {ram_read, mask_q, ram_address} + 7'd1;
    if (start) {ram_read, mask_q, ram_address} <= 7'b1_000_000;
    if (rst) ram_read <= 1'b0;
  end

  // These go with the LLR that the RAM is giving.
  logic arriving_q;
  logic [2:0] function_q, position_q;
  logic signed [8:0] sum_q, best_q;

  wire signed [8:0] term = ^(function_q & position_q) ? -9'(ram_llr) : 9'(ram_llr);
  wire signed [8:0] sum = (position_q == 3'd0 ? 9'sd0 : sum_q) + term;
  wire signed [8:0] size = sum < 0 ? -sum : sum;

  always_ff @(posedge clk) begin
    {arriving_q, function_q, position_q} <= {ram_read && !rst, mask_q, ram_address};
    sum_q <= sum;
    if (arriving_q && position_q == 3'd7 && (function_q == 3'd0 || size > best_q)) begin
      best_q <= size;
      for (int z = 0; z < 8; z++) codeword[z] <= ^(function_q & 3'(z)) ^ (sum < 0);
    end
    done <= !rst && arriving_q && {function_q, position_q} == '1;
  end
endmodule

`default_nettype wire
