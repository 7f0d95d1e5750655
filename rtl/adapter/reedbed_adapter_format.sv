// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Turns a beat into the values that a core takes, with its signs and in its number format. Combinational.
module reedbed_adapter_format #(
    parameter integer LANES          = 7,  // positions in a beat
    parameter integer W              = 5,  // bits in a value; 1 is a hard bit
    parameter [0:0]   SIGN_MAGNITUDE = 0,
    parameter [0:0]   OFFSET_BINARY  = 0,
    parameter [0:0]   INVERTS        = 0   // whether invert_i is ever set
) (
    input  wire  [LANES*W-1:0] values_i,  // two's complement, positive for a 0
    input  wire  [  LANES-1:0] invert_i,  // the positions that enter with the opposite sign
    output logic [LANES*W-1:0] values_o
);
  localparam [W-1:0] SIGN = W'(1 << (W - 1));

  // The most negative value has no opposite, so it saturates. For a hard bit this is a flip.
  function automatic [W-1:0] opposite(input [W-1:0] value);
    opposite = W == 1 || value == SIGN ? ~value : -value;
  endfunction

  function automatic [W-1:0] formatted(input [W-1:0] value);
    if (OFFSET_BINARY) formatted = value ^ SIGN;
    else if (SIGN_MAGNITUDE && value[W-1]) formatted = SIGN | opposite(value);
    else formatted = value;
  endfunction

  if (SIGN_MAGNITUDE || OFFSET_BINARY || INVERTS) begin : g_converted
    always @*
      for (int z = 0; z < LANES; z++)
        values_o[z*W+:W] = formatted(invert_i[z] ? opposite(values_i[z*W+:W]) : values_i[z*W+:W]);
  end else begin : g_unchanged
    wire unused_invert = ^invert_i;
    assign values_o = values_i;
  end
endmodule

`default_nettype wire
