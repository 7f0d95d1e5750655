// An encoder of BCH(15,11), which passes each bit of the message on at once, and then adds the checks.
module serial_encoder (
    input  wire  clk, rst, in_valid, din,
    output logic out_valid, dout
);
  logic [3:0] count_q, checks_q;
  wire is_checking = count_q >= 4'd11;
  assign out_valid = in_valid || is_checking;
  assign dout      = is_checking ? checks_q[3] : din;

  always_ff @(posedge clk)
    if (rst) {count_q, checks_q} <= '0;
    else if (out_valid) begin
      count_q  <= count_q == 4'd14 ? '0 : count_q + 4'd1;
      checks_q <= checks_q << 1 ^ (dout != checks_q[3] ? 4'b0011 : 4'b0000);
    end
endmodule
