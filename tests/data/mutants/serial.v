//: code = "bch:7,4"
//: input = "bits"
//: reverse = true
//: ports = { clk = "clk", rst = "rst", in_valid = "go", in_data = "bit_in", out_valid = "valid", out_data = "dout" }
module dut (input clk, rst, go, bit_in, output valid, dout);
  reg [6:0] din;
  reg [2:0] s;
  reg [3:0] count;
  assign valid = count > 4'd6; //
  wire is_wrong = (s == 3'd5) && valid; //
  assign dout = din[6] ^ is_wrong; //
  always @(posedge clk)
    if (rst) {din, s, count} <= 0;
    else if (go || valid) begin
      count <= (count == 4'd13) ? 4'd0 : (count + 4'd1); //
      din <= {din[5], din[4], din[3], din[2], din[1], din[0], bit_in & go}; //
      s <= {s[1], s[0] ^ s[2], s[2] ^ (bit_in & go) ^ is_wrong}; //
    end
endmodule
