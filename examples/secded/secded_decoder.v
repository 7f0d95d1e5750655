// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// The extended Hamming (39,32) code, as a memory's read path has it: no clock and no handshake. It
// corrects one wrong bit and detects two.
module secded_decoder (
    input  wire [31:0] data_i,
    input  wire [ 6:0] check_i,  // six Hamming checks, and then the parity of the whole word
    output wire [31:0] data_o,
    output wire        corrected_o,
    output wire        uncorrectable_o
);
  // The data bits that each Hamming check covers, from check 5 down to check 0.
  localparam [6*32-1:0] COVERS = {
    32'h69a46910, 32'hd5525488, 32'hb2c93244, 32'h8e388e22, 32'h7e0781e1, 32'h01ff801f
  };

  wire [5:0] syndrome;
  wire [31:0] points_at;  // the data bit whose checks are exactly those that failed
  wire odd = ^{data_i, check_i};

  genvar c, b;
  generate
    for (c = 0; c < 6; c = c + 1) begin : g_check
      assign syndrome[c] = ^(data_i & COVERS[32*c+:32]) ^ check_i[c];
    end
    for (b = 0; b < 32; b = b + 1) begin : g_data
      assign points_at[b] = syndrome == {
        COVERS[160+b], COVERS[128+b], COVERS[96+b], COVERS[64+b], COVERS[32+b], COVERS[b]
      };
    end
  endgenerate

  // A wrong check bit fails only its own check, and a wrong parity bit fails none.
  wire spares_data = (syndrome & (syndrome - 6'd1)) == 6'd0;

  assign data_o          = data_i ^ (odd ? points_at : 32'd0);
  assign corrected_o     = odd && (spares_data || points_at != 32'd0);
  assign uncorrectable_o = (odd || syndrome != 6'd0) && !corrected_o;
endmodule

`default_nettype wire
