// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Checks the decoder and the encoder against the vectors beside this file. It ends by printing PASS,
// or stops with an error at the first difference.
module @NAME@_bench;
  // A second reset comes while frames are under way, and the vectors then start again.
  localparam integer SECOND_RESET = @SECOND_RESET@;

  logic clk_q, rst_q;
  integer cycle_q;
  wire decoder_done, encoder_done;

  initial begin
    {clk_q, rst_q, cycle_q} = {1'b0, 1'b1, 32'd0};
    forever #5 clk_q = !clk_q;
  end

  always @(posedge clk_q) begin
    cycle_q <= cycle_q + 1;
    rst_q   <= cycle_q == SECOND_RESET;
    if (cycle_q > SECOND_RESET + 1 && decoder_done && encoder_done) begin
      $display("PASS: @FRAMES@ frames through the decoder, and as many through the encoder");
      $finish;
    end
  end

@TRIALS@endmodule

`default_nettype wire
