// Decodes nothing: it takes a frame of 2,304 LLRs, three at a time, and then gives their signs.
module serial_signs (
    input  wire         clk,
    input  wire         rst,
    input  wire         in_valid,
    input  wire  [14:0] llrs,
    output logic        out_valid,
    output logic [ 2:0] bits
);
  logic [2:0] signs[0:767];
  logic [9:0] beat;
  logic giving;

  always_ff @(posedge clk) begin
    if (in_valid) signs[beat] <= {llrs[14], llrs[9], llrs[4]};
    if (in_valid || giving) beat <= beat == 767 ? '0 : beat + 1'b1;
    if ((in_valid || giving) && beat == 767) giving <= !giving;
    {out_valid, bits} <= {giving, signs[beat]};
    if (rst) {beat, giving, out_valid} <= '0;
  end
endmodule
