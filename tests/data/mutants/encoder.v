//: kind = "encoder"
//: code = "hamming:12,8"
//: invert = [9]
//: ports = { in_data = "din", out_data = "dout" }
module dut (input [7:0] din, output [11:0] dout);
  assign dout[7:0] = {din[7], din[6], din[5], din[4], din[3], din[2], din[1], din[0]}; //
  assign dout[8] = din[0] ^ din[1] ^ din[2] ^ din[6] ^ din[7]; //
  assign dout[9] = din[0] ^ din[3] ^ din[4] ^ din[6] ^ din[7] ^ 1'd1; //
  assign dout[10] = din[1] ^ din[3] ^ din[5] ^ din[6]; //
  assign dout[11] = din[2] ^ din[4] ^ din[5] ^ din[7]; //
endmodule
