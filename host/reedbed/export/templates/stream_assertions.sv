// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Stops a simulation when @NAME@, or what drives it, breaks a rule of its ports.
// Instantiate it beside the core, or: bind @NAME@ @NAME@_assertions u_assertions (.*);
module @NAME@_assertions (
    input wire clk_i,
    input wire rst_i,
    input wire in_valid_i,
    input wire in_ready_o,
    input wire [@IN_BITS@-1:0] @IN_PORT@,
    input wire out_valid_o,
    input wire out_ready_i,
    input wire [@OUT_BITS@-1:0] out_word_o
);
  logic was_reset_q, word_waited_q;
  logic [@OUT_BITS@-1:0] word_q;
  integer owed_q;  // frames that have entered, and whose words have not left
  initial was_reset_q = 1'b0;

  wire frame_enters = in_valid_i && in_ready_o;
  wire word_leaves = out_valid_o && out_ready_i;

  always @(posedge clk_i) begin
    word_waited_q <= out_valid_o && !out_ready_i && !rst_i;
    word_q        <= out_word_o;
    owed_q        <= rst_i ? 0 : owed_q + 32'(frame_enters) - 32'(word_leaves);
    if (rst_i) begin
      was_reset_q <= 1'b1;
      if (in_ready_o !== 1'b0) $fatal(1, "%m: in_ready_o is not low in a reset");
    end else if (!was_reset_q) begin
      if (in_valid_i) $fatal(1, "%m: a frame is offered before the first reset");
    end else begin
      if (^{rst_i, in_valid_i, in_ready_o, out_valid_o, out_ready_i} === 1'bx)
        $fatal(1, "%m: the reset, a valid or a ready is unknown");
      if (frame_enters && ^@IN_PORT@ === 1'bx) $fatal(1, "%m: @IN_PORT@ has unknown bits");
      if (out_valid_o && ^out_word_o === 1'bx) $fatal(1, "%m: out_word_o has unknown bits");
      if (out_valid_o && owed_q == 0) $fatal(1, "%m: no frame asked for this word");
      if (word_waited_q && !(out_valid_o && out_word_o === word_q))
        $fatal(1, "%m: a word changed or went away before it was taken");
    end
  end
endmodule

`default_nettype wire
