// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Automorphism ensemble decoder for the Reed-Muller code RM(M,R) (Geiselhart et al., arXiv
// 2012.07635). docs/aed.md has the arithmetic and the timing, and docs/core.md the ports.
//
//   in_llr_i -> permuter -> Plotkin decoder -> unpermute -> ballot -> reorder buffer -> out_word_o
//                  ^                                          |
//                  +------------- scheduler <-----------------+  another round
//
// The pipeline tries one candidate in every cycle and never stalls. A frame has a round of
// candidates at a time, and comes round again until enough of them agree on the best word.
module reedbed_aed #(
    parameter integer M     = 7,   // the code has n = 2^M bits; 3 to 8
    parameter integer R     = 2,   // its order; 1 to M-1
    parameter integer W     = 5,   // bits in an LLR, sign included; 3 to 8
    parameter integer LIST  = 32,  // the most candidates for a frame; 1 to 256
    parameter integer VOTES = 4    // candidates that must agree, up to LIST; 0 always tries them all
) (
    input  wire               clk_i,
    input  wire               rst_i,
    // Frames
    input  wire               in_valid_i,
    output logic              in_ready_o,
    input  wire  [(W<<M)-1:0] in_llr_i,    // two's complement; position z at bit z*W
    // Words
    output logic              out_valid_o,
    input  wire               out_ready_i,
    output logic [(1<<M)-1:0] out_word_o   // position z at bit z
);
  localparam integer N = 1 << M;
  localparam integer ROUND = VOTES == 0 || LIST < 4 ? LIST : 4;  // candidates in a round
  localparam integer ROUNDS = (LIST + ROUND - 1) / ROUND;
  localparam integer INDEX_BITS = LIST > 1 ? $clog2(LIST) : 1;
  localparam integer SCORE_BITS = W - 1 + M;

  localparam integer PLOTKIN_LATENCY = reedbed_aed_pkg::plotkin_latency(M, R);
  // From a round's slot to its verdict: two cycles to enter, and three to count the votes.
  localparam integer VERDICT_LATENCY = 2 + PLOTKIN_LATENCY + INDEX_BITS + ROUND - 1 + 3;
  // Rounds in the pipeline at once. The scheduler takes two cycles to send one round again.
  localparam integer SLOTS = (VERDICT_LATENCY + 2 + ROUND - 1) / ROUND;
  // Later frames overtake a slow one. There is room for all that could, or else for about 256.
  localparam integer OVERTAKING = SLOTS * ROUNDS < 248 ? SLOTS * ROUNDS : 248;
  localparam integer TICKET_BITS = $clog2(OVERTAKING + 5);

  // A module that does not exist is the one way to stop elaboration that every tool accepts.
  if (M < 3 || M > 8) begin : g_bad_m
    reedbed_error_M_must_be_3_to_8 u_error ();
  end else if (R < 1 || R >= M) begin : g_bad_r
    reedbed_error_R_must_be_at_least_1_and_below_M u_error ();
  end else if (W < 3 || W > 8) begin : g_bad_w
    reedbed_error_W_must_be_3_to_8 u_error ();
  end else if (LIST < 1 || LIST > 256) begin : g_bad_list
    reedbed_error_LIST_must_be_1_to_256 u_error ();
  end else if (VOTES < 0 || VOTES > LIST) begin : g_bad_votes
    reedbed_error_VOTES_must_be_0_to_LIST u_error ();
  end else begin : g_core
    logic room, entering, returning, load, retire;
    logic issued, issued_opens, issued_closes;
    logic verdict, first_verdict, finished;
    logic [TICKET_BITS-1:0] fresh_ticket, issued_ticket, verdict_ticket;
    logic [INDEX_BITS-1:0] issued_index, verdict_index;

    reedbed_aed_scheduler #(
        .ROUND(ROUND), .INDEX_BITS(INDEX_BITS), .TICKET_BITS(TICKET_BITS)
    ) u_scheduler (
        .clk_i,
        .rst_i,
        .in_valid_i,
        .in_ready_o,
        .room_i          (room),
        .fresh_ticket_i  (fresh_ticket),
        .entering_o      (entering),
        .verdict_i       (verdict),
        .finished_i      (finished),
        .verdict_ticket_i(verdict_ticket),
        .verdict_index_i (verdict_index),
        .returning_o     (returning),
        .retire_o        (retire),
        .load_o          (load),
        .valid_o         (issued),
        .opens_o         (issued_opens),
        .closes_o        (issued_closes),
        .ticket_o        (issued_ticket),
        .index_o         (issued_index)
    );

    logic [N*W-1:0] permuted;
    reedbed_aed_permuter #(.M(M), .W(W), .SLOTS(ROUNDS > 1 ? SLOTS : 0)) u_permuter (
        .clk_i,
        .rst_i,
        .frame_i    (in_llr_i),
        .returning_i(returning),
        .retire_i   (retire),
        .load_i     (load),
        .keep_i     (issued && issued_closes),
        .frame_o    (permuted)
    );

    logic [N-1:0] permuted_word;
    logic [SCORE_BITS-1:0] permuted_score;
    reedbed_aed_plotkin #(.M(M), .R(R), .W(W), .IN(W)) u_plotkin (
        .clk_i,
        .rst_i,
        .values_i(permuted),
        .word_o  (permuted_word),
        .score_o (permuted_score)
    );

    // What is known of a candidate keeps pace with it.
    logic valid, opens, closes;
    logic [TICKET_BITS-1:0] ticket;
    logic [INDEX_BITS-1:0] decoded_index, index;
    logic [SCORE_BITS-1:0] score;
    logic [N-1:0] word;
    reedbed_valid_delay #(.CYCLES(PLOTKIN_LATENCY + INDEX_BITS)) u_valid (
        .clk_i,
        .rst_i,
        .valid_i(issued),
        .valid_o(valid)
    );
    reedbed_ram_delay #(.WIDTH(TICKET_BITS + 2), .CYCLES(PLOTKIN_LATENCY + INDEX_BITS)) u_tag (
        .clk_i,
        .rst_i,
        .data_i({issued_opens, issued_closes, issued_ticket}),
        .data_o({opens, closes, ticket})
    );
    reedbed_ram_delay #(.WIDTH(INDEX_BITS), .CYCLES(PLOTKIN_LATENCY)) u_decoded_index (
        .clk_i,
        .rst_i,
        .data_i(issued_index),
        .data_o(decoded_index)
    );
    reedbed_delay #(.WIDTH(SCORE_BITS + INDEX_BITS), .CYCLES(INDEX_BITS)) u_score (
        .clk_i,
        .data_i({permuted_score, decoded_index}),
        .data_o({score, index})
    );
    reedbed_aed_unpermute #(.M(M), .INDEX_BITS(INDEX_BITS)) u_unpermute (
        .clk_i,
        .index_i(decoded_index),
        .word_i (permuted_word),
        .word_o (word)
    );

    logic [N-1:0] best_word;
    reedbed_aed_ballot #(
        .N(N), .LIST(LIST), .VOTES(VOTES), .ROUND(ROUND), .SLOTS(ROUNDS > 1 ? SLOTS : 0),
        .INDEX_BITS(INDEX_BITS), .SCORE_BITS(SCORE_BITS)
    ) u_ballot (
        .clk_i,
        .rst_i,
        .valid_i   (valid),
        .opens_i   (opens),
        .closes_i  (closes),
        .index_i   (index),
        .word_i    (word),
        .score_i   (score),
        .verdict_o (verdict),
        .first_o   (first_verdict),
        .finished_o(finished),
        .word_o    (best_word)
    );
    reedbed_delay #(.WIDTH(TICKET_BITS + INDEX_BITS), .CYCLES(3)) u_verdict_tag (
        .clk_i,
        .data_i({ticket, index}),
        .data_o({verdict_ticket, verdict_index})
    );

    reedbed_reorder_buffer #(.WIDTH(N), .TICKET_BITS(TICKET_BITS)) u_reorder_buffer (
        .clk_i,
        .rst_i,
        .room_o    (room),
        .ticket_o  (fresh_ticket),
        .take_i    (entering),
        .report_i  (verdict),
        .first_i   (first_verdict),
        .finished_i(finished),
        .ticket_i  (verdict_ticket),
        .word_i    (best_word),
        .out_valid_o,
        .out_ready_i,
        .out_word_o
    );
  end
endmodule

`default_nettype wire
