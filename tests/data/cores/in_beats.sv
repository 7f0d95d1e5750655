// The eight stream ports around an adapted core, which is given its frames in beats as on a board.
module in_beats (
    input  wire                   clk_i,
    input  wire                   rst_i,
    input  wire                   in_valid_i,
    output wire                   in_ready_o,
    input  wire [`FRAME_BITS-1:0] in_llr_i,
    output wire                   out_valid_o,
    input  wire                   out_ready_i,
    output wire [ `WORD_BITS-1:0] out_word_o
);
  localparam integer LANES = 4, BEAT_BITS = LANES * `W;
  localparam integer BEATS = (`FRAME_BITS + BEAT_BITS - 1) / BEAT_BITS, WORD_BEATS = BEATS + 1;

  wire is_free, beat_valid, beat_ready, bits_valid, bits_ready;
  wire [BEAT_BITS-1:0] beat;
  wire [LANES-1:0] bits;
  wire [WORD_BEATS*LANES-1:0] word;

  // The channel pads a frame with noise, which the core must not see.
  reedbed_scatter #(.WIDTH(BEAT_BITS), .BEATS(BEATS)) u_frames (
      .clk_i, .rst_i, .in_valid_i, .in_ready_o(is_free), .in_data_i((BEATS * BEAT_BITS)'({{BEAT_BITS{1'b1}}, in_llr_i})),
      .out_valid_o(beat_valid), .out_ready_i(beat_ready), .out_data_o(beat)
  );
  `ADAPTED #(.LINK_LANES(LANES), .WORD_BEATS(WORD_BEATS)) u_core (
      .clk_i, .rst_i, .in_valid_i(beat_valid), .in_ready_o(beat_ready), .in_llr_i(beat),
      .out_valid_o(bits_valid), .out_ready_i(bits_ready), .out_word_o(bits)
  );
  reedbed_gather #(.WIDTH(LANES), .BEATS(WORD_BEATS)) u_words (
      .clk_i, .rst_i, .in_valid_i(bits_valid), .in_ready_o(bits_ready), .in_data_i(bits),
      .out_valid_o, .out_ready_i, .out_data_o(word)
  );

  assign in_ready_o = is_free && !rst_i;
  // A one in the padding would spoil a board's counts, so here it spoils the word.
  assign out_word_o = word[`WORD_BITS-1:0] ^ `WORD_BITS'(word >> `WORD_BITS != 0);
endmodule
