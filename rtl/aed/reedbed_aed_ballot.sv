// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Keeps a frame's best word so far, and counts the candidates that gave it. A later candidate takes
// over only with a higher score. Three cycles after a round's last candidate it gives the verdict.
//
// The score, the word and the votes are each a stage, a cycle apart. An unfinished frame's three
// wait in a queue, and take their stages' place when its next round opens.
module reedbed_aed_ballot #(
    parameter integer N          = 8,   // bits in a word
    parameter integer LIST       = 32,  // as in reedbed_aed
    parameter integer VOTES      = 4,
    parameter integer ROUND      = 4,   // candidates in a round
    parameter integer SLOTS      = 8,   // rounds in the pipeline at once; 0 if no frame ever returns
    parameter integer INDEX_BITS = 5,
    parameter integer SCORE_BITS = 7
) (
    input  wire                   clk_i,
    input  wire                   rst_i,
    // Candidates
    input  wire                   valid_i,
    input  wire                   opens_i,     // the first of its round
    input  wire                   closes_i,    // the last of its round
    input  wire  [INDEX_BITS-1:0] index_i,
    input  wire  [         N-1:0] word_i,
    input  wire  [SCORE_BITS-1:0] score_i,
    // Verdicts
    output logic                  verdict_o,
    output logic                  first_o,     // on the frame's first round
    output logic                  finished_o,
    output logic [         N-1:0] word_o
);
  localparam integer VOTE_BITS = $clog2(VOTES + 2);
  localparam [INDEX_BITS:0] LAST = (INDEX_BITS + 1)'(LIST - 1);

  logic [SCORE_BITS-1:0] saved_score;
  logic [N-1:0] saved_word;
  logic [VOTE_BITS-1:0] saved_votes;

  // The last round is padded to full length with candidates that may not become the best. They may
  // still vote, which changes nothing: the last round finishes a frame whatever its votes are.
  wire counts = {1'b0, index_i} < LAST + 1'b1;
  wire resumes = SLOTS != 0 && valid_i && opens_i && index_i != 0;

  logic [SCORE_BITS-1:0] best_score_q;
  logic [N-1:0] word_q;
  logic better_q, resume_word_q;

  wire [SCORE_BITS-1:0] score_so_far = resumes ? saved_score : best_score_q;
  wire better = counts && (index_i == 0 || score_i > score_so_far);

  always_ff @(posedge clk_i) begin
    best_score_q  <= better ? score_i : score_so_far;
    word_q        <= word_i;
    better_q      <= better;
    resume_word_q <= resumes && !rst_i;
  end

  logic [N-1:0] best_word_q;
  logic replaced_q, agrees_q, resume_votes_q;

  wire [N-1:0] word_so_far = resume_word_q ? saved_word : best_word_q;

  always_ff @(posedge clk_i) begin
    best_word_q    <= better_q ? word_q : word_so_far;
    agrees_q       <= word_q == word_so_far;
    replaced_q     <= better_q;
    resume_votes_q <= resume_word_q && !rst_i;
  end

  logic [VOTE_BITS-1:0] votes_q;  // stops counting at VOTES

  wire [VOTE_BITS-1:0] votes_so_far = resume_votes_q ? saved_votes : votes_q;

  always_ff @(posedge clk_i)
    if (replaced_q) votes_q <= 1;
    else if (agrees_q && votes_so_far != VOTES[VOTE_BITS-1:0]) votes_q <= votes_so_far + 1'b1;
    else votes_q <= votes_so_far;

  logic exhausted;
  reedbed_valid_delay #(.CYCLES(3)) u_verdict (
      .clk_i,
      .rst_i,
      .valid_i(valid_i && closes_i),
      .valid_o(verdict_o)
  );
  reedbed_delay #(.WIDTH(2), .CYCLES(3)) u_round (
      .clk_i,
      .data_i({{1'b0, index_i} < ROUND[INDEX_BITS:0], {1'b0, index_i} + 1'b1 > LAST}),
      .data_o({first_o, exhausted})
  );
  reedbed_delay #(.WIDTH(N)) u_word (
      .clk_i,
      .data_i(best_word_q),
      .data_o(word_o)
  );

  assign finished_o = SLOTS == 0 || exhausted || votes_q == VOTES[VOTE_BITS-1:0];

  if (SLOTS == 0) begin : g_one_round
    assign saved_score = 0;
    assign saved_word  = 0;
    assign saved_votes = 0;
  end else begin : g_rounds
    logic [SCORE_BITS-1:0] score;
    reedbed_delay #(.WIDTH(SCORE_BITS), .CYCLES(2)) u_score (
        .clk_i,
        .data_i(best_score_q),
        .data_o(score)
    );

    wire saving = verdict_o && !finished_o;
    logic room, saved;
    reedbed_ram_fifo #(
        .WIDTH(SCORE_BITS + N + VOTE_BITS), .DEPTH_LOG2($clog2(SLOTS)), .RAM_STYLE("block")
    ) u_unfinished (
        .clk_i,
        .rst_i,
        .in_valid_i (saving),
        .in_ready_o (room),
        .in_data_i  ({score, word_o, votes_q}),
        .out_valid_o(saved),
        .out_ready_i(resume_votes_q),
        .out_data_o ({saved_score, saved_word, saved_votes})
    );

`ifndef SYNTHESIS
    always @(posedge clk_i)
      if (!rst_i && ((saving && !room) || (resumes && !saved))) $error("a frame's votes were lost");
`endif
  end
endmodule

`default_nettype wire
