//: code = "hamming:7,4"
//: input = "bits"
//: output = "message"
//: ports = { clk = "clk", rst = "rst", in_start = "go", in_data = "din", out_valid = "done", out_data = "m" }
// Tries each message in turn. So its time varies, and the message does not cancel.
module dut (input clk, rst, go, input [6:0] din, output done, output reg [3:0] m);
  reg busy;
  wire [2:0] checks = {m[1] ^ m[2] ^ m[3], m[0] ^ m[2] ^ m[3], m[0] ^ m[1] ^ m[3]}; //
  wire [6:0] d = {checks, m} ^ {din[6], din[5], din[4], din[3], din[2], din[1], din[0]}; //
  wire [2:0] distance = d[0] + d[1] + d[2] + d[3] + d[4] + d[5] + d[6] + 3'd0; //
  assign done = busy && (distance < 3'd2); //
  always @(posedge clk)
    if (rst) {busy, m} <= 0;
    else if (go) {busy, m} <= {1'b1, 4'd0}; //
    else {busy, m} <= {busy && !done, m + 4'd1}; //
endmodule
