// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Corrects one wrong bit in a word from ecc_encoder, and detects two. Each data bit is in three
// checks, and no two are in the same three.
module ecc_decoder (
    input  wire [21:0] stored,
    output reg  [15:0] data,
    output wire        uncorrectable
);
  localparam [95:0] CHECKS = {16'hd4d4, 16'hbaa2, 16'h6969, 16'he718, 16'h1f07, 16'h00ff};
  localparam [5:0] INVERTED = 6'b100100;

  reg [5:0] syndrome, column;
  integer check, position;

  always @* begin
    for (check = 0; check < 6; check = check + 1)
      syndrome[check] = ^(stored[15:0] & CHECKS[16*check+:16]) ^ stored[16+check] ^ INVERTED[check];
    for (position = 0; position < 16; position = position + 1) begin
      for (check = 0; check < 6; check = check + 1) column[check] = CHECKS[16*check+position];
      data[position] = stored[position] ^ (syndrome == column);
    end
  end

  assign uncorrectable = syndrome != 6'd0 && !(^syndrome);
endmodule

`default_nettype wire
