// The Verilog twin of examples/vhdl.
module twin (
    input  wire         clk, rst, in_valid,
    input  wire  [14:0] received,
    output logic        out_valid,
    output logic [14:0] corrected
);
  function automatic [3:0] remainder(input [14:0] word);
    remainder = '0;
    for (int power = 14; power >= 0; power--)
      remainder = {remainder[2:0], word[power]} ^ (remainder[3] ? 4'b0011 : 4'b0000);
  endfunction

  logic valid_q;
  logic [14:0] word_q;
  always_ff @(posedge clk) begin
    word_q <= received;
    for (int z = 0; z < 15; z++) corrected[z] <= word_q[z] ^ (remainder(word_q) == remainder(15'd1 << z));
    {out_valid, valid_q} <= rst ? '0 : {valid_q, in_valid};
  end
endmodule
