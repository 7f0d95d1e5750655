// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Collects a core's output beats into words. It listens only while a word is due, so core_valid_i
// may be a pulse or a level. completed_o is high in the cycle of a word's last beat, or, if the core
// might have given more beats, in the cycle in which core_valid_i falls.
module reedbed_adapter_receiver #(
    parameter integer BITS          = 7,  // in a word
    parameter integer LANES         = 1,  // bits in a beat
    parameter integer MOST_BEATS    = 7,  // that the core may give for a word; the surplus is dropped
    parameter [0:0]   HAS_VALID     = 1,
    parameter [0:0]   HAS_READY     = 0,
    parameter [0:0]   HAS_LAST      = 0,  // core_last_i ends a word, however many beats it has
    parameter [0:0]   FAILED_FIRST  = 0,  // core_failed_i counts only with a word's first beat,
    parameter [0:0]   FAILED_LAST   = 0,  // or only with its last, or else throughout
    parameter [0:0]   BACK_TO_BACK  = 0,
    parameter integer CAPACITY_LOG2 = 1   // at most 2^this words are due at once
) (
    input  wire              clk_i,
    input  wire              rst_i,
    input  wire              due_i,             // one more word may come, from this cycle on
    input  wire              room_i,            // a word can be stored
    input  wire              consumer_ready_i,
    // The core
    input  wire              core_valid_i,
    output logic             core_ready_o,
    input  wire              core_first_i,
    input  wire              core_last_i,
    input  wire              core_failed_i,
    input  wire  [LANES-1:0] core_data_i,
    input  wire              failed_unknown_i,  // as in reedbed_adapter
    input  wire  [LANES-1:0] data_unknown_i,
    // Words
    output logic             collected_o,       // this beat is part of one
    output logic             completed_o,
    output logic             failed_o,
    output logic [BITS-1:0]  data_o
);
  localparam integer BEATS = (BITS + LANES - 1) / LANES;
  localparam integer COUNT_BITS = $clog2(MOST_BEATS + 1);
  localparam [0:0] IS_SERIAL = MOST_BEATS > 1 || HAS_LAST;

  logic [CAPACITY_LOG2:0] unbegun;    // words that are due and have not begun
  logic [COUNT_BITS-1:0] count_q;     // beats of this word so far
  logic [BEATS*LANES-1:0] beats_q;
  logic failed_q, kept_waiting_q;

  wire awaited = due_i || unbegun != '0;
  wire in_word = IS_SERIAL && count_q != '0;
  wire collecting = !IS_SERIAL || count_q < COUNT_BITS'(BEATS);
  wire offered = core_valid_i && (in_word || awaited && core_first_i);
  wire beat = offered && (core_ready_o || !HAS_READY);
  wire beginning = beat && !in_word;
  wire [BEATS*LANES-1:0] shifted = (BEATS * LANES)'({core_data_i, beats_q} >> LANES);
  wire [BEATS*LANES-1:0] beats = collecting ? shifted : beats_q;

  // While the consumer is not ready, the core must offer a beat before it is asked for one. That
  // lets a regression try the core's own handshake, and not only the adapter's queue.
  assign core_ready_o = room_i && (consumer_ready_i || kept_waiting_q);

  wire at_most_beats = !IS_SERIAL || count_q == COUNT_BITS'(MOST_BEATS - 1);
  assign completed_o = HAS_LAST ? beat && core_last_i
                                : beat && at_most_beats || !collecting && !core_valid_i;
  // Past the word's length, only core_valid_i can say that the core is still giving beats.
  wire coming_out = collecting ? offered || in_word : HAS_VALID && core_valid_i;
  wire reads_failed = FAILED_FIRST ? beginning : FAILED_LAST ? beat : coming_out;
  assign failed_o = reads_failed && core_failed_i || failed_q && !(FAILED_LAST && beat);
  assign data_o   = beats[BITS-1:0];
  assign collected_o = beat && collecting;

  reedbed_up_down_counter #(.BITS(CAPACITY_LOG2 + 1)) u_unbegun (
      .clk_i,
      .rst_i,
      .up_i   (due_i),
      .down_i (beginning),
      .count_o(unbegun)
  );

  always_ff @(posedge clk_i) begin
    if (beat) beats_q <= beats;
    if (beat && (collecting || !HAS_LAST)) count_q <= count_q + 1'b1;
    failed_q       <= failed_o;
    kept_waiting_q <= core_valid_i && !core_ready_o;
    if (rst_i || completed_o) begin
      count_q  <= '0;
      failed_q <= 1'b0;
    end
    if (rst_i) kept_waiting_q <= 1'b0;
  end

`ifndef SYNTHESIS
  // The rules of docs/core.md that the stream ports would otherwise hide.
  logic was_stalled;
  logic [LANES-1:0] data_before;

  always_ff @(posedge clk_i) begin
    was_stalled <= !rst_i && offered && !beat;
    data_before <= core_data_i;
  end

  // The names are on the blocks, since Icarus Verilog takes no label on an assertion.
  always @(posedge clk_i)
    if (!rst_i && was_stalled) begin : output_stands_still
      assert (core_valid_i && core_data_i === data_before)
      else $error("the core changed or withdrew its output while out_ready was low");
    end

  always @(posedge clk_i)
    if (!rst_i && HAS_READY && BACK_TO_BACK && !IS_SERIAL && core_valid_i) begin : word_is_due
      assert (awaited) else $error("the core gave a word when none was due");
    end

  always @(posedge clk_i)
    if (!rst_i && HAS_LAST && completed_o) begin : word_is_whole
      assert (32'(count_q) + 1 >= BEATS)
      else $error("the core raised out_last before it had given a whole word");
    end

  // The lanes of a word's last beat that lie past its end are not read.
  localparam [LANES-1:0] LAST_LANES = {LANES{1'b1}} >> (BEATS * LANES - BITS);
  wire is_last_collected = !IS_SERIAL || count_q == COUNT_BITS'(BEATS - 1);
  wire [LANES-1:0] unknown_bits = is_last_collected ? data_unknown_i & LAST_LANES : data_unknown_i;
  logic was_failed_unknown;
  wire is_failed_unknown = reads_failed && failed_unknown_i || was_failed_unknown && !(FAILED_LAST && beat);

  always_ff @(posedge clk_i) was_failed_unknown <= is_failed_unknown && !rst_i && !completed_o;

  always @(posedge clk_i)
    if (!rst_i && collected_o) begin : word_is_known
      assert (unknown_bits == '0)
      else $error("out_data is U, X or Z in beat %0d, in the lanes 'h%h", count_q, unknown_bits);
    end

  always @(posedge clk_i)
    if (!rst_i && completed_o) begin : flag_is_known
      assert (!is_failed_unknown) else $error("out_failed is U, X or Z with a word");
    end
`endif
endmodule

`default_nettype wire
