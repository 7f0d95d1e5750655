// A bit-serial decoder of BCH(127,106), with the ports of examples/bch. It corrects three errors,
// by Peterson's formulas and a Chien search.
module bch_decoder (
    input  wire  clk, rst, start, din,
    output logic err_first, err
);
  function automatic [6:0] product(input [6:0] x, input [6:0] y);
    product = '0;
    for (int i = 6; i >= 0; i--) product = {product[5:0], 1'b0} ^ (product[6] ? 7'h09 : '0) ^ (y[i] ? x : '0);
  endfunction

  logic [6:0] left_q, s1_q, s3_q, s5_q, cubic_q, square_q, linear_q, constant_q;
  logic summed_q, searching_q;

  wire [6:0] s1_squared = product(s1_q, s1_q);
  wire [6:0] a = product(s1_squared, s1_q) ^ s3_q, b = product(s1_squared, s3_q) ^ s5_q;
  wire is_single = a == '0;

  always_ff @(posedge clk) begin
    if (start) left_q <= 7'd126;
    else if (left_q != '0) left_q <= left_q - 1'b1;
    {summed_q, searching_q, err_first} <= {left_q == 7'd1, summed_q, searching_q};
    if (rst) {left_q, summed_q, searching_q, err_first} <= '0;

    s1_q <= (start ? '0 : product(s1_q, 7'h02)) ^ 7'(din);
    s3_q <= (start ? '0 : product(s3_q, 7'h08)) ^ 7'(din);
    s5_q <= (start ? '0 : product(s5_q, 7'h20)) ^ 7'(din);

    // Each step divides x by the primitive element.
    cubic_q  <= product(summed_q ? a : cubic_q, 7'h11);
    square_q <= product(summed_q ? product(s1_q, a) : square_q, 7'h22);
    linear_q <= product(summed_q ? (is_single ? 7'd1 : b) : linear_q, 7'h44);
    if (summed_q) constant_q <= is_single ? s1_q : product(a, a) ^ product(s1_q, b);
    err <= (cubic_q ^ square_q ^ linear_q) == constant_q;
  end
endmodule
