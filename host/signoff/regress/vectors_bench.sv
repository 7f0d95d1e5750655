// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none
`include "vectors.svh"

// Checks a core against the files that `reedbed vectors` writes. It ends by printing
// PASS, or stops with an error at the first difference.
module vectors_bench;
  localparam integer N = `VECTORS_N;
  localparam integer BITS = N * `VECTORS_W;
  localparam integer WORD_BITS = `VECTORS_WORD_BITS;
  localparam integer FRAMES = `VECTORS_FRAMES;

  reg [BITS-1:0] frames[0:FRAMES-1];
  reg [WORD_BITS-1:0] words[0:FRAMES-1];

  reg clk, rst, out_ready;
  integer sent, received, waited;

  initial begin
    clk       = 1'b0;
    rst       = 1'b1;
    out_ready = 1'b0;
    sent      = 0;
    received  = 0;
    waited    = 0;
    $readmemh("llr.hex", frames);
    $readmemh("expected.hex", words);
    forever #5 clk = !clk;
  end

  wire in_ready, out_valid;
  wire [WORD_BITS-1:0] word;

`ifdef VECTORS_SOFT_TAPS
  localparam integer ITERATIONS = `VECTORS_SOFT_TAPS;

  reg [BITS-1:0] soft_outputs[0:FRAMES*ITERATIONS-1];
  initial $readmemh("soft.hex", soft_outputs);

  wire [ITERATIONS-1:0] soft_valid;
  wire [ITERATIONS*BITS-1:0] soft_llr;

  genvar i;
  generate
    for (i = 0; i < ITERATIONS; i = i + 1) begin : g_iteration
      integer seen;
      initial seen = 0;
      always @(posedge clk)
        if (!rst && soft_valid[i]) begin
          if (soft_llr[i*BITS+:BITS] !== soft_outputs[seen*ITERATIONS+i])
            $fatal(1, "FAIL: frame %0d differs after iteration %0d", seen, i + 1);
          seen <= seen + 1;
        end
    end
  endgenerate
`endif

  `VECTORS_CORE u_decoder (
`ifdef VECTORS_SOFT_TAPS
      .soft_valid_o(soft_valid),
      .soft_llr_o  (soft_llr),
`endif
      .clk_i       (clk),
      .rst_i       (rst),
      .in_valid_i  (sent < FRAMES),
      .in_ready_o  (in_ready),
      .in_llr_i    (frames[sent%FRAMES]),
      .out_valid_o (out_valid),
      .out_ready_i (out_ready),
      .out_word_o  (word)
  );

  always @(posedge clk) begin
    rst       <= 1'b0;
    out_ready <= !out_ready;
    waited    <= waited + 1;
    if (!rst && sent < FRAMES && in_ready) sent <= sent + 1;
    if (!rst && out_valid && out_ready) begin
      if (word !== words[received])
        $fatal(1, "FAIL: frame %0d gave %h, expected %h", received, word, words[received]);
      received <= received + 1;
      waited   <= 0;
    end
    if (waited > `VECTORS_PATIENCE) $fatal(1, "FAIL: frame %0d never came out", received);
    if (received == FRAMES) begin
      $display("PASS: %0d frames", FRAMES);
      $finish;
    end
  end
endmodule

`default_nettype wire
