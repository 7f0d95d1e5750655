// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Encodes a first-order Reed-Muller word: bit j is the parity of index_i & j, complemented when
// negative_i.
module reedbed_reencoder #(
    parameter integer L      = 3,  // log2 of the length
    parameter integer CYCLES = 1   // the latency
) (
    input  wire               clk_i,
    input  wire  [     L-1:0] index_i,
    input  wire               negative_i,
    output logic [(1<<L)-1:0] word_o
);
  for (genvar b = 0; b <= L; b++) begin : g_prefix
    logic [(1<<b)-1:0] word;
    if (b == 0) begin : g_first
      assign word = negative_i;
    end else begin : g_double
      assign word = {g_prefix[b-1].word ^ {(1 << (b - 1)) {index_i[b-1]}}, g_prefix[b-1].word};
    end
  end

  reedbed_delay #(.WIDTH(1 << L), .CYCLES(CYCLES)) u_word (
      .clk_i,
      .data_i(g_prefix[L].word),
      .data_o(word_o)
  );
endmodule

`default_nettype wire
