//: code = "hamming:8,4"
//: input = "bits"
//: output = "message"
//: ports = { in_data = "din", out_data = "dout", out_failed = "fail" }
module dut (input [7:0] din, output reg [3:0] dout, output fail);
  wire [2:0] s;
  assign s[0] = din[0] ^ din[1] ^ din[3] ^ din[4]; //
  assign s[1] = din[0] ^ din[2] ^ din[3] ^ din[5]; //
  assign s[2] = din[1] ^ din[2] ^ din[3] ^ din[6]; //
  wire odd = s[0] ^ s[1] ^ s[2] ^ din[0] ^ din[1] ^ din[2] ^ din[7]; //
  assign fail = (s != 3'd0) && (odd == 1'd0); //
  always @* begin
    dout = din[3:0];
    if (odd == 1'd1) //
      if (s == 3'd3) dout = {din[3], din[2], din[1], din[0] ^ 1'd1}; //
      else if (s == 3'd5) dout = {din[3], din[2], din[1] ^ 1'd1, din[0]}; //
      else dout = dout ^ {s == 3'd7, s == 3'd6, 2'd0}; //
  end
endmodule
