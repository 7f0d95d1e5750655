// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// The binary Moebius transform: output bit j is the XOR of the input bits z with j & z == z.
// It turns a Reed-Muller message into its codeword, and back. Combinational.
module reedbed_moebius #(
    parameter integer M = 3  // log2 of the length
) (
    input  wire  [(1<<M)-1:0] bits_i,
    output logic [(1<<M)-1:0] bits_o
);
  localparam integer N = 1 << M;

  for (genvar s = 0; s <= M; s++) begin : g_stage
    logic [N-1:0] bits;
    if (s == 0) begin : g_first
      assign bits = bits_i;
    end else begin : g_next
      localparam integer RUN = 1 << (s - 1);
      localparam [N-1:0] BIT_CLEAR = {(N / RUN / 2) {{RUN{1'b0}}, {RUN{1'b1}}}};
      assign bits = g_stage[s-1].bits ^ (g_stage[s-1].bits & BIT_CLEAR) << RUN;
    end
  end

  assign bits_o = g_stage[M].bits;
endmodule

`default_nettype wire
