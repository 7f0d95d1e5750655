// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Turns a frame into the values that a core takes: with its signs, in its order of positions and its
// number format, and padded with zeros to whole beats. Combinational.
module reedbed_adapter_format #(
    parameter integer N              = 7,  // positions in a frame
    parameter integer W              = 5,  // bits in a value; 1 is a hard bit
    parameter integer PADDED         = 8,  // positions with the padding
    parameter [0:0]   SIGN_MAGNITUDE = 0,
    parameter [0:0]   OFFSET_BINARY  = 0,
    parameter [N-1:0] INVERT         = 0,  // the positions that enter with the opposite sign
    parameter [0:0]   REVERSE        = 0   // the core's first position is our last
) (
    input  wire  [N*W-1:0]      frame_i,  // two's complement, positive for a 0
    output logic [PADDED*W-1:0] values_o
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

  logic [N*W-1:0] converted;

  if (SIGN_MAGNITUDE || OFFSET_BINARY || INVERT != '0) begin : g_converted
    always @*
      for (int z = 0; z < N; z++)
        converted[z*W+:W] = formatted(INVERT[z] ? opposite(frame_i[z*W+:W]) : frame_i[z*W+:W]);
  end else begin : g_unchanged
    assign converted = frame_i;
  end

  reedbed_adapter_order #(.LANES(N), .W(W), .REVERSE(REVERSE)) u_order (
      .values_i(converted),
      .values_o(values_o[N*W-1:0])
  );

  if (PADDED > N) begin : g_padding
    assign values_o[PADDED*W-1:N*W] = {(PADDED - N) {formatted({W{1'b0}})}};
  end
endmodule

`default_nettype wire
