// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Whether the inputs that a polar codeword encodes have the right CRC. Combinational: the transform
// and the CRC are both linear, so each bit of the remainder is the parity of fixed positions.
module reedbed_scl_crc #(
    parameter integer N          = 8,
    parameter [N-1:0] UNFROZEN   = 8'he8,
    parameter [ 24:0] POLYNOMIAL = 1  // with its leading term
) (
    input  wire  [N-1:0] word_i,
    output logic         passes_o
);
  localparam integer CRC_BITS = $clog2(POLYNOMIAL + 1) - 1;

  // verilator coverage_off
  function automatic [N-1:0] positions(input integer remainder_bit);
    logic [25:0] power;
    integer i, span;
    begin
      // The last input is the term of degree 0.
      power = 1;
      for (i = N - 1; i >= 0; i--) begin
        positions[i] = UNFROZEN[i] && (power >> remainder_bit & 1) == 1;
        if (UNFROZEN[i]) power = power << 1;
        if (power >> CRC_BITS != 0) power = power ^ {1'b0, POLYNOMIAL};
      end
      // Input i is the parity of the positions that have all the bits of i.
      for (span = 1; span < N; span = span * 2)
        for (i = 0; i < N; i++)
          if ((i & span) != 0) positions[i] = positions[i] ^ positions[i&~span];
    end
  endfunction
  // verilator coverage_on

  wire [N-1:0] unused_without_crc = word_i;
  logic [CRC_BITS:0] remainder;
  assign remainder[CRC_BITS] = 1'b0;
  for (genvar b = 0; b < CRC_BITS; b++) begin : g_bit
    localparam [N-1:0] POSITIONS = positions(b);
    assign remainder[b] = ^(word_i & POSITIONS);
  end

  assign passes_o = remainder == 0;
endmodule

`default_nettype wire
