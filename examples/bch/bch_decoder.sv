// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// A bit-serial decoder of the BCH (31,21) code, which corrects two errors. Bits enter highest power
// first, in 31 cycles without a gap, and `start` marks the first. Then `err` says of each, in the
// same order, whether it was wrong. The next word may enter while that goes on.
//
// With the syndromes S1 = r(a) and S3 = r(a^3), the position x is wrong if S1 is not zero and
// S1 x^2 + S1^2 x + (S1^3 + S3) = 0. A Chien search tries x = a^30, a^29 and so on down to 1.
module bch_decoder (
    input  wire  clk,
    input  wire  rst_n,
    input  wire  start,
    input  wire  din,
    output logic err_first,  // marks the first of the 31 cycles of `err`
    output logic err
);
  // Elements of GF(32), where a^5 = a^2 + 1.
  localparam [4:0] ALPHA = 5'b00010, ALPHA_3 = 5'b01000, ALPHA_29 = 5'b01001, ALPHA_30 = 5'b10010;

  function automatic [4:0] product(input [4:0] x, input [4:0] y);
    product = '0;
    for (int i = 4; i >= 0; i--)
      product = {product[3:0], 1'b0} ^ (product[4] ? 5'b00101 : '0) ^ (y[i] ? x : '0);
  endfunction

  logic [4:0] left_q;  // bits of this word that have yet to enter
  logic summed_q, searching_q;

  always_ff @(posedge clk or negedge rst_n)
    if (!rst_n) begin
      left_q <= '0;
      {summed_q, searching_q, err_first} <= '0;
    end else begin
      if (start) left_q <= 5'd30;
      else if (left_q != '0) left_q <= left_q - 1'b1;
      {summed_q, searching_q, err_first} <= {left_q == 5'd1, summed_q, searching_q};
    end

  logic [4:0] s1_q, s3_q;
  logic [4:0] square_term_q, linear_term_q, constant_term_q;
  wire [4:0] s1_squared = product(s1_q, s1_q);

  always_ff @(posedge clk) begin
    // Horner's rule
    s1_q <= (start ? '0 : product(s1_q, ALPHA)) ^ 5'(din);
    s3_q <= (start ? '0 : product(s3_q, ALPHA_3)) ^ 5'(din);

    // Each step divides x by a.
    square_term_q <= product(summed_q ? s1_q : square_term_q, ALPHA_29);
    linear_term_q <= product(summed_q ? s1_squared : linear_term_q, ALPHA_30);
    if (summed_q) constant_term_q <= product(s1_squared, s1_q) ^ s3_q;
    err <= square_term_q != '0 && (square_term_q ^ linear_term_q) == constant_term_q;
  end
endmodule

`default_nettype wire
