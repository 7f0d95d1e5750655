// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Copies of a core, which take frames in turn, behind ports that carry beats. The macro REEDBED_CORE
// gives the core's module and its parameters, as in `my_core #(.DEPTH(2))`.
module reedbed_link_cores #(
    // As in reedbed_engine
    parameter integer N          = 128,
    parameter integer W          = 5,
    parameter integer WORD_BITS  = 128,
    parameter integer TAKES_BEATS = 0,
    parameter integer CORES      = 1,
    parameter integer LANES      = 8,
    parameter integer WORD_BEATS = 16
) (
    input  wire                clk_i,
    input  wire                rst_i,
    input  wire                frame_valid_i,
    output logic               frame_ready_o,
    input  wire  [LANES*W-1:0] frame_i,
    output logic               word_valid_o,
    input  wire                word_ready_i,
    output logic [  LANES-1:0] word_o
);
  localparam integer FRAME_BEATS = (N + LANES - 1) / LANES;
  // The widths of a core's data ports.
  localparam integer IN_BITS = (TAKES_BEATS != 0 ? LANES : N) * W, OUT_BITS = TAKES_BEATS != 0 ? LANES : WORD_BITS;

  // A short queue keeps a core's ready from having to reach the channel within a cycle.
  logic queued, gather_ready;
  logic [LANES*W-1:0] beat;
  reedbed_fifo #(.WIDTH(LANES * W), .DEPTH_LOG2(1)) u_beats (
      .clk_i,
      .rst_i,
      .in_valid_i (frame_valid_i),
      .in_ready_o (frame_ready_o),
      .in_data_i  (frame_i),
      .out_valid_o(queued),
      .out_ready_i(gather_ready),
      .out_data_o (beat)
  );

  // Each has one bit set, for the core whose turn it is to take a frame, and to give a word.
  logic [CORES-1:0] taker_q, giver_q;
  logic [CORES-1:0] frame_ready, word_valid;
  logic gathered, word_room, frame_ends, word_ends;
  wire takes = (frame_ready & taker_q) != 0, gives = (word_valid & giver_q) != 0;

  always_ff @(posedge clk_i) begin
    if (gathered && takes && frame_ends) taker_q <= taker_q << 1 | taker_q >> CORES - 1;
    if (gives && word_room && word_ends) giver_q <= giver_q << 1 | giver_q >> CORES - 1;
    if (rst_i || CORES == 1) {taker_q, giver_q} <= {2{CORES'(1)}};
  end

  logic [IN_BITS-1:0] frame;
  logic [CORES*OUT_BITS-1:0] words;
  for (genvar c = 0; c < CORES; c++) begin : g_core
    // A core may have more outputs than these, such as its LLRs.
    // verilator lint_off PINMISSING
`ifdef REEDBED_CORE
    `REEDBED_CORE u_decoder (
`else
    reedbed_decoder #(.M($clog2(N)), .W(W)) u_decoder (
`endif
        .clk_i,
        .rst_i,
        .in_valid_i (gathered && taker_q[c]),
        .in_ready_o (frame_ready[c]),
        .in_llr_i   (frame),
        .out_valid_o(word_valid[c]),
        .out_ready_i(word_room && giver_q[c]),
        .out_word_o (words[c*OUT_BITS+:OUT_BITS])
    );
    // verilator lint_on PINMISSING
  end

  logic [OUT_BITS-1:0] word;
  always @* begin
    word = words[OUT_BITS-1:0];
    for (int c = 1; c < CORES; c++) if (giver_q[c]) word = words[c*OUT_BITS+:OUT_BITS];
  end

  if (TAKES_BEATS != 0) begin : g_beats
    logic [15:0] unused_frame_beat, unused_word_beat;
    assign {gathered, gather_ready, frame} = {queued, takes, beat};
    reedbed_wrapping_counter #(.COUNT(FRAME_BEATS)) u_frame_beat (
        .clk_i,
        .rst_i,
        .step_i (gathered && takes),
        .count_o(unused_frame_beat),
        .last_o (frame_ends)
    );
    reedbed_wrapping_counter #(.COUNT(WORD_BEATS)) u_word_beat (
        .clk_i,
        .rst_i,
        .step_i (gives && word_room),
        .count_o(unused_word_beat),
        .last_o (word_ends)
    );
    reedbed_fifo #(.WIDTH(LANES), .DEPTH_LOG2(1)) u_word (
        .clk_i,
        .rst_i,
        .in_valid_i (gives),
        .in_ready_o (word_room),
        .in_data_i  (word),
        .out_valid_o(word_valid_o),
        .out_ready_i(word_ready_i),
        .out_data_o (word_o)
    );
  end else begin : g_whole
    assign {frame_ends, word_ends} = 2'b11;
    logic [FRAME_BEATS*LANES*W-1:0] padded;
    wire [FRAME_BEATS*LANES*W-1:0] unused_padding = padded >> N * W;
    assign frame = padded[N*W-1:0];
    reedbed_gather #(.WIDTH(LANES * W), .BEATS(FRAME_BEATS), .BACK_TO_BACK(1)) u_gather (
        .clk_i,
        .rst_i,
        .in_valid_i (queued),
        .in_ready_o (gather_ready),
        .in_data_i  (beat),
        .out_valid_o(gathered),
        .out_ready_i(takes),
        .out_data_o (padded)
    );

    // This register keeps the link's ready from having to reach into a core within a cycle. It takes a
    // word in every other cycle, which is too slow only for words of one beat.
    logic held, scatter_ready;
    logic [WORD_BITS-1:0] held_word;
    reedbed_gather #(.WIDTH(WORD_BITS), .BEATS(1), .BACK_TO_BACK(WORD_BEATS == 1)) u_word (
        .clk_i,
        .rst_i,
        .in_valid_i (gives),
        .in_ready_o (word_room),
        .in_data_i  (word),
        .out_valid_o(held),
        .out_ready_i(scatter_ready),
        .out_data_o (held_word)
    );
    reedbed_scatter #(.WIDTH(LANES), .BEATS(WORD_BEATS), .BACK_TO_BACK(1)) u_scatter (
        .clk_i,
        .rst_i,
        .in_valid_i (held),
        .in_ready_o (scatter_ready),
        .in_data_i  ((WORD_BEATS * LANES)'(held_word)),
        .out_valid_o(word_valid_o),
        .out_ready_i(word_ready_i),
        .out_data_o (word_o)
    );
  end
endmodule

`default_nettype wire
