// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// The L paths of the list decoder, and the crossbars and the sorter that join them.
//
// Place p of the list has a path, a memory of LLRs and a unit for special nodes. Paths move at each
// fork and the other two do not, so a path has pointers to the places that hold its values.
module reedbed_scl_list #(
    parameter integer M          = 3,  // log2 of the code's length
    parameter integer W          = 6,  // bits in an LLR of the frame
    parameter integer L          = 2,  // the list size
    parameter integer NODE_LEVEL = 1   // a special node has up to 2^this inputs
) (
    input  wire               clk_i,
    input  wire               load_i,
    input  wire  [(W<<M)-1:0] frame_i,
    // The step, as reedbed_scl_pkg describes it
    input  wire  [       1:0] operation_i,
    input  wire  [       1:0] kind_i,
    input  wire  [       2:0] level_i,
    input  wire  [     M-1:0] start_i,
    output logic [(L<<M)-1:0] words_o
);
  localparam integer N = 1 << M;
  localparam integer NODE = 1 << NODE_LEVEL;
  localparam integer LLR_BITS = W + 1;
  localparam integer METRIC_BITS = W + 3;
  localparam integer PLACE_BITS = L > 1 ? $clog2(L) : 1;
  localparam integer ROW_BITS = N / 4 * LLR_BITS;
  localparam integer WEAKEST_BITS = NODE_LEVEL + LLR_BITS - 1;
  // What reedbed_scl_path hands to the paths that fork from it
  localparam integer STATE_BITS =
      N + NODE + (M - 1) * PLACE_BITS + 2 * METRIC_BITS + 2 * WEAKEST_BITS + LLR_BITS + 1;

  logic [N/2*LLR_BITS-1:0] left_half, sums, differences;
  reedbed_scl_channel #(.N(N), .W(W)) u_channel (
      .clk_i,
      .load_i,
      .frame_i,
      .left_half_o  (left_half),
      .sums_o       (sums),
      .differences_o(differences)
  );

  logic [L*ROW_BITS-1:0] rows;
  logic [L*WEAKEST_BITS-1:0] weakest_of_places;
  logic [L*STATE_BITS-1:0] states;
  logic [2*L*METRIC_BITS-1:0] candidates;
  logic [L*(PLACE_BITS+1)-1:0] survivors;

  for (genvar p = 0; p < L; p++) begin : g_place
    logic [N-1:0] word;
    logic [PLACE_BITS-1:0] row_place, node_place, parent;
    logic is_flipped;
    assign {parent, is_flipped} = survivors[p*(PLACE_BITS+1)+:PLACE_BITS+1];
    assign words_o[p*N+:N] = word;

    logic [ROW_BITS-1:0] parent_row;
    logic [NODE*LLR_BITS-1:0] node_llrs;
    reedbed_scl_select #(.CHOICES(L), .WIDTH(ROW_BITS)) u_llr_crossbar (
        .choices_i(rows),
        .index_i  (row_place),
        .chosen_o (parent_row)
    );
    reedbed_scl_llrs #(.M(M), .W(LLR_BITS), .NODE(NODE)) u_llrs (
        .clk_i,
        .descend_i    (operation_i == reedbed_scl_pkg::DESCEND),
        .level_i,
        .start_i,
        .word_i       (word),
        .left_half_i  (left_half),
        .sums_i       (sums),
        .differences_i(differences),
        .row_o        (rows[p*ROW_BITS+:ROW_BITS]),
        .row_i        (parent_row),
        .node_o       (node_llrs)
    );

    logic [NODE-1:0] decisions;
    logic [METRIC_BITS-1:0] penalty, repetition_cost;
    logic [WEAKEST_BITS-1:0] weakest;
    reedbed_scl_node #(.LEVEL(NODE_LEVEL), .W(LLR_BITS), .METRIC_BITS(METRIC_BITS)) u_node (
        .clk_i,
        .operation_i,
        .kind_i,
        .level_i,
        .llrs_i           (node_llrs),
        .decisions_o      (decisions),
        .penalty_o        (penalty),
        .repetition_cost_o(repetition_cost),
        .weakest_o        (weakest_of_places[p*WEAKEST_BITS+:WEAKEST_BITS])
    );
    reedbed_scl_select #(.CHOICES(L), .WIDTH(WEAKEST_BITS)) u_node_crossbar (
        .choices_i(weakest_of_places),
        .index_i  (node_place),
        .chosen_o (weakest)
    );

    logic [STATE_BITS-1:0] parent_state;
    reedbed_scl_select #(.CHOICES(L), .WIDTH(STATE_BITS)) u_path_crossbar (
        .choices_i(states),
        .index_i  (parent),
        .chosen_o (parent_state)
    );
    reedbed_scl_path #(
        .M(M), .NODE_LEVEL(NODE_LEVEL), .MAGNITUDE_BITS(LLR_BITS - 1), .METRIC_BITS(METRIC_BITS),
        .PLACE_BITS(PLACE_BITS), .STATE_BITS(STATE_BITS)
    ) u_path (
        .clk_i,
        .load_i,
        .place_i          (PLACE_BITS'(p)),
        .operation_i,
        .kind_i,
        .level_i,
        .start_i,
        .row_place_o      (row_place),
        .node_place_o     (node_place),
        .decisions_i      (decisions),
        .penalty_i        (penalty),
        .repetition_cost_i(repetition_cost),
        .weakest_i        (weakest),
        .candidates_o     (candidates[2*p*METRIC_BITS+:2*METRIC_BITS]),
        .state_o          (states[p*STATE_BITS+:STATE_BITS]),
        .parent_state_i   (parent_state),
        .is_flipped_i     (is_flipped),
        .word_o           (word)
    );
  end

  reedbed_scl_sorter #(.L(L), .METRIC_BITS(METRIC_BITS)) u_sorter (
      .metrics_i  (candidates),
      .survivors_o(survivors)
  );
endmodule

`default_nettype wire
