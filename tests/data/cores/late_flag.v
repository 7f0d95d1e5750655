// A sound decoder of the (4,1) repetition code, which streams out four beats. Its flag is made for
// the last beat, and then stays until the next word's last beat, as that of a Chien search does.
module late_flag (
    input  wire       clk, rst, in_valid,
    input  wire [3:0] din,
    output wire       out_valid, out_last,
    output reg        dout, fail
);
  reg [2:0] left;
  reg is_tie;
  assign out_valid = left != 0, out_last = left == 1;

  always @(posedge clk) begin
    if (left != 0) left <= left - 3'd1;
    if (left == 2) fail <= is_tie;
    if (in_valid) {left, dout, is_tie} <= {3'd4, $countones(din) > 2, $countones(din) == 2};
    if (rst) {left, fail} <= 0;
  end
endmodule
