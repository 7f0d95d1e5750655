// The decoder of examples/secded, with many unknown values that never reach a word or the flag.
`define ZERO 1'b0

module tri_state (input enable, input [31:0] d, output [31:0] q);
  assign q = enable ? d : 'z;
endmodule

module gate (input enable, input spare, input d, output q);
  // A bus of one bit, on a port.
  assign q = enable && d ? 1'b1 : 1'bz;
  assign q = enable && d ? 1'bz : 1'b0;
endmodule

module secded_decoder (
    input  [31:0] data_i,
    input  [ 6:0] check_i,
    output [31:0] data_o,
    output        corrected_o,
    output        uncorrectable_o
);
  localparam [6*32-1:0] COVERS = {
    32'h69a46910, 32'hd5525488, 32'hb2c93244, 32'h8e388e22, 32'h7e0781e1, 32'h01ff801f
  };
  localparam [31:0] DONT_CARE = 'x;

  // Two blocks share their counters.
  integer c, b;
  reg [5:0] syndrome;
  reg [31:0] points_at;
  always @* for (c = 0; c < 6; c = c + 1) syndrome[c] = ^(data_i & COVERS[32*c+:32]) ^ check_i[c];
  always @* begin
    points_at = '1;
    for (b = 0; b < 32; b = b + 1)
      for (c = 0; c < 6; c = c + 1) if (syndrome[c] != COVERS[32*c+b]) points_at[b] = 1'b0;
  end
  wire odd = ^{data_i, check_i};
  wire spares_data = (syndrome & (syndrome - 6'd1)) == 6'd0;

  // A bus that always has one driver, and a value that is X while its driver is off.
  wire [31:0] pointer = odd ? points_at : DONT_CARE;
  wire [31:0] mask;
  tri_state u_pointer (odd, pointer, mask);
  tri_state u_zero (!odd, 32'd0, mask);
  assign data_o = data_i ^ mask;

  // Wildcards, and a default that cannot be reached.
  reg even, failed;
  always @* begin
    even = 1'b1;
    if (odd) even = 1'b0;
  end
  always @*
    casez ({!even, syndrome != 6'd0})
      2'b00: failed = 1'b0;
      2'b01: failed = 1'b1;
      2'b1?: failed = !spares_data && points_at == 32'd0;
      default: failed = 1'bx;
    endcase

  // An index that stays in range, an input that is left open, and a net with no driver.
  wire [4:0] nothing = {1'bz, 3'd0, `ZERO};
  wire undriven;
  wire raised = failed || nothing[{1'b0, check_i[1:0]}] || !odd && undriven && !even;
  gate u_flag (.enable(1'b1), .d(raised), .q(uncorrectable_o));

  // The manifest does not read this output.
  assign corrected_o = odd;
  assign corrected_o = 1'bx;
endmodule
