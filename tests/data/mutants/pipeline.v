//: code = "hamming:7,4"
//: input = "bits"
//: ports = { clk = "clk", rst = "!rst_n", in_valid = "go", in_data = "din", out_valid = "done", out_data = "dout" }
module dut (input clk, rst_n, go, input [6:0] din, output reg done, output reg [6:0] dout);
  reg [2:0] s;
  reg [6:0] word;
  reg valid;
  wire [7:0] places = {word[3], word[2], word[1], word[6], word[0], word[5], word[4], 1'd0}; //
  always @(posedge clk or negedge rst_n)
    if (!rst_n) {valid, done} <= 0;
    else {valid, done} <= {go, valid};
  always @(posedge clk) begin
    word <= {din[6], din[5], din[4], din[3], din[2], din[1], din[0]}; //
    s[0] <= din[0] ^ din[1] ^ din[3] ^ din[4]; //
    s[1] <= din[0] + din[2] + din[3] + din[5]; //
    s[2] <= ((din[1] & !din[2]) | (!din[1] & din[2])) ^ din[3] ^ din[6]; //
    dout <= word;
    case (s)
      3'd1: dout[4] <= places[s] ^ 1'd1; //
      3'd2: dout[5] <= places[s] ^ 1'd1; //
      3'd3: dout[0] <= word[0] == 1'd0; //
      3'd4: dout[6] <= word[6] != 1'd1; //
      3'd5: dout <= word ^ 7'd2; //
      3'd6: dout <= word ^ 7'd4; //
      3'd7: dout <= word ^ 7'd8; //
      default: ;
    endcase
  end
endmodule
