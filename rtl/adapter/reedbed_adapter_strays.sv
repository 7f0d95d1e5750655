// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// For simulation only: fails a core that marks a word while it holds no frame. A `done` that stays
// high when idle does that and is sound, so the first word after which the core is left empty shows
// whether its mark is a pulse. A stray word from before that moment is remembered until then.
module reedbed_adapter_strays #(
    parameter [0:0] MAY_TRAIL = 0  // a word may be followed by beats that are not part of it
) (
    input wire clk_i,
    input wire rst_i,
    input wire empty_i,      // every frame that entered has had its word
    input wire completed_i,  // the core is giving the end of a word
    input wire mark_i        // the core says that a word begins
);
`ifndef SYNTHESIS
  // Those that outlast a reset. always_ff would not allow their initial values.
  logic was_reset_q, is_known_q, is_pulse_q, strayed_after_reset_q;
  initial {was_reset_q, is_known_q, is_pulse_q, strayed_after_reset_q} = '0;

  logic is_fresh_q, after_word_q;
  wire watching = was_reset_q && !rst_i && empty_i;

  always @(posedge clk_i) begin
    was_reset_q  <= was_reset_q || rst_i;
    is_fresh_q   <= rst_i || is_fresh_q && empty_i;
    after_word_q <= !rst_i && completed_i;
    if (watching && after_word_q && !is_known_q) {is_known_q, is_pulse_q} <= {1'b1, !mark_i};
    // Once the assertion below has seen it, it is forgotten, so that it is reported only once.
    strayed_after_reset_q <= watching && is_fresh_q && mark_i || strayed_after_reset_q && !is_pulse_q;
  end

  always @(posedge clk_i)
    if (is_pulse_q) begin : reset_leaves_no_word
      assert (!strayed_after_reset_q)
      else $error("after a reset or at power-up, the core gave a word that no frame asked for");
    end

  always @(posedge clk_i)
    if (is_pulse_q && watching && !is_fresh_q && !MAY_TRAIL) begin : each_word_has_a_frame
      assert (!mark_i) else $error("the core gave a word that no frame asked for");
    end
`endif
endmodule

`default_nettype wire
