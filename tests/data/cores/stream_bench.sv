// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Checks the module `TOP, which has the eight stream ports, against frames.hex and words.hex: with
// frames back to back, then through resets at random times, and then with gaps and stalls. The input
// is X whenever no frame is offered. It prints the timing of the first pass, and then PASS.
module stream_bench;
  localparam integer PATIENCE = 20000;

  logic clk_i = 1'b0, rst_i = 1'b1, in_valid_i = 1'b0, out_ready_i = 1'b0;
  logic [`FRAME_BITS-1:0] in_llr_i, frames[0:`FRAMES-1];
  logic [`WORD_BITS-1:0] words[0:`FRAMES-1];
  wire [`WORD_BITS-1:0] out_word_o;
  wire in_ready_o, out_valid_o;
  integer entered[0:`FRAMES-1], latency, period, seed = 1;

  `TOP u_top (.*);

  always #5 clk_i = !clk_i;

  // Resets for one cycle, and runs until every word is out or `cycles` have passed.
  task automatic play(input integer cycles, input logic is_steady);
    integer sent, received;
    sent     = 0;
    received = 0;
    rst_i <= 1'b1;
    @(posedge clk_i) {rst_i, in_valid_i} <= 2'b00;
    for (integer cycle = 0; cycle < cycles && received < `FRAMES; cycle++) begin
      @(posedge clk_i);
      if (^{in_ready_o, out_valid_o} === 1'bx) $fatal(1, "a handshake is unknown");
      if (out_valid_o && received == sent) $fatal(1, "a word came when none was due");
      if (out_valid_o && out_word_o !== words[received])
        $fatal(1, "frame %0d gave the wrong word: %b for %b", received, out_word_o, words[received]);
      if (out_valid_o && out_ready_i) begin
        latency = cycle - entered[received];
        received++;
      end
      if (in_valid_i && in_ready_o) begin
        entered[sent] = cycle;
        sent++;
      end
      if (!in_valid_i || in_ready_o) begin
        {in_valid_i, in_llr_i} <= {1'b0, {`FRAME_BITS{1'bx}}};
        if (sent < `FRAMES && (is_steady || $random(seed) % 3 == 0))
          {in_valid_i, in_llr_i} <= {1'b1, frames[sent]};
      end
      // Long stalls fill the queue, and short ones try the handshake.
      out_ready_i <= is_steady || cycle % 256 < 128 && $random(seed) % 2 == 0;
    end
    if (cycles == PATIENCE && received < `FRAMES) $fatal(1, "stuck at frame %0d", received);
  endtask

  initial begin
    $readmemh("frames.hex", frames);
    $readmemh("words.hex", words);
    play(PATIENCE, 1'b1);
    period = (entered[`FRAMES-1] - entered[0] + `FRAMES - 2) / (`FRAMES - 1);
    $display("%0d %0d", period, latency);
    for (integer cycles = 1; cycles < 24; cycles++) play(cycles, cycles % 3 != 0);
    play(PATIENCE, 1'b0);
    $display("PASS");
    $finish;
  end
endmodule

`default_nettype wire
