// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Advances the CRC-32 of Ethernet and zlib over BITS bits, lowest first. Combinational. Start
// from all ones and invert the end result.
module reedbed_crc32 #(
    parameter integer BITS = 8
) (
    input  wire  [    31:0] crc_i,
    input  wire  [BITS-1:0] data_i,
    output logic [    31:0] crc_o
);
  localparam [31:0] POLYNOMIAL = 32'hedb88320;

  // The inputs whose XOR is output bit k, found by tracing that bit back through the shifts.
  function automatic [BITS+31:0] taps(input integer k);
    integer b;
    begin
      taps = 1 << k;
      for (b = BITS - 1; b >= 0; b--) begin
        taps[32+b] = ^(taps[31:0] & POLYNOMIAL);
        taps[31:0] = {taps[30:0], taps[32+b]};
      end
    end
  endfunction

  for (genvar k = 0; k < 32; k++) begin : g_bit
    localparam [BITS+31:0] TAPS = taps(k);
    assign crc_o[k] = ^({data_i, crc_i} & TAPS);
  end
endmodule

`default_nettype wire
