// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// The path in one place of the list: its word so far, its metric, its pointers, and the flip that it
// would make at the next fork. A lower metric is better, and metrics saturate.
//
// In a single-parity-check node, the least reliable position keeps the parity even, so it is flipped
// along with any other. That costs its magnitude, or gives it back if it was flipped already.
module reedbed_scl_path #(
    parameter integer M              = 3,  // log2 of the code's length
    parameter integer NODE_LEVEL     = 1,  // a special node has up to 2^this inputs
    parameter integer MAGNITUDE_BITS = 6,
    parameter integer METRIC_BITS    = 9,
    parameter integer PLACE_BITS     = 1,
    parameter integer STATE_BITS     = 52  // the width of state_o, which follows from the others
) (
    input  wire                                  clk_i,
    input  wire                                  load_i,
    input  wire  [               PLACE_BITS-1:0] place_i,  // a port, so that all paths are one module
    // The step, as reedbed_scl_pkg describes it
    input  wire  [                          1:0] operation_i,
    input  wire  [                          1:0] kind_i,
    input  wire  [                          2:0] level_i,
    input  wire  [                        M-1:0] start_i,
    // The places that hold the LLRs of this step's parent node, and of the special node
    output logic [               PLACE_BITS-1:0] row_place_o,
    output logic [               PLACE_BITS-1:0] node_place_o,
    // From reedbed_scl_node: three from this place, and the last from node_place_o
    input  wire  [          (1<<NODE_LEVEL)-1:0] decisions_i,
    input  wire  [              METRIC_BITS-1:0] penalty_i,
    input  wire  [              METRIC_BITS-1:0] repetition_cost_i,
    input  wire  [NODE_LEVEL+MAGNITUDE_BITS-1:0] weakest_i,
    // A fork: the metrics {with the flip, without}, and the candidate that comes to this place
    output logic [            2*METRIC_BITS-1:0] candidates_o,
    output logic [               STATE_BITS-1:0] state_o,
    input  wire  [               STATE_BITS-1:0] parent_state_i,
    input  wire                                  is_flipped_i,
    output logic [                   (1<<M)-1:0] word_o
);
  localparam integer N = 1 << M;
  localparam integer NODE = 1 << NODE_LEVEL;
  localparam integer COST_BITS = MAGNITUDE_BITS + 1;
  localparam integer POINTER_BITS = (M - 2) * PLACE_BITS;

  logic [METRIC_BITS-1:0] metric_q, cost_q;
  logic [POINTER_BITS-1:0] pointers_q;  // for the levels from 1 up
  logic [NODE_LEVEL-1:0] position_q, parity_position_q;
  logic [MAGNITUDE_BITS-1:0] parity_magnitude_q;  // 0 in the other kinds of node
  logic parity_flipped_q;
  logic [N-1:0] word_q;
  logic [PLACE_BITS-1:0] node_place_q;
  assign {word_o, node_place_o} = {word_q, node_place_q};

  wire is_repetition = kind_i == reedbed_scl_pkg::REPETITION;
  wire is_fork = operation_i == reedbed_scl_pkg::FORK;

  function automatic [METRIC_BITS-1:0] add(input [METRIC_BITS-1:0] a, input [METRIC_BITS-1:0] b);
    logic carry;
    logic [METRIC_BITS-1:0] sum;
    begin
      {carry, sum} = {1'b0, a} + {1'b0, b};
      add = sum | {METRIC_BITS{carry}};
    end
  endfunction

  // Repeats a node's bits over NODE positions, as the transform does.
  function automatic [NODE-1:0] repeated(input [NODE-1:0] bits, input [2:0] level);
    begin
      repeated = bits;
      for (int b = 0; b < NODE_LEVEL; b++)
        if (3'(b) >= level) repeated = repeated | repeated << (1 << b);
    end
  endfunction

  wire flips_parity = is_fork && kind_i == reedbed_scl_pkg::SINGLE_PARITY_CHECK;
  // parity_position_q is unknown until the first such node, and even 0 shifted by that would be unknown.
  wire [NODE-1:0] parity_bit = flips_parity ? NODE'(1) << parity_position_q : '0;
  wire [NODE-1:0] node_bits =
      operation_i == reedbed_scl_pkg::DECIDE ? decisions_i : NODE'(1) << position_q | parity_bit;
  wire [NODE-1:0] change = repeated(node_bits, is_repetition ? 3'd0 : level_i);
  wire [METRIC_BITS-1:0] flipped_metric = add(metric_q, cost_q);

  // The flip after this step's. The sorter takes most of a cycle, so its cost is worked out meanwhile,
  // for either state of the parity position.
  logic [NODE_LEVEL-1:0] next_position;
  logic [MAGNITUDE_BITS-1:0] next_magnitude;
  assign {next_position, next_magnitude} = weakest_i;
  wire [MAGNITUDE_BITS-1:0] parity_magnitude =
      operation_i == reedbed_scl_pkg::PARITY ? cost_q[MAGNITUDE_BITS-1:0] : parity_magnitude_q;
  wire [COST_BITS-1:0] cost_of_two = COST_BITS'(next_magnitude) + COST_BITS'(parity_magnitude);
  wire [MAGNITUDE_BITS-1:0] cost_of_exchange = next_magnitude - parity_magnitude;

  assign candidates_o = {flipped_metric, metric_q};
  assign state_o = {
    word_q, change, pointers_q, node_place_q, candidates_o, next_position, cost_of_two,
    cost_of_exchange, parity_position_q, parity_magnitude_q, parity_flipped_q
  };

  logic [N-1:0] parent_word;
  logic [NODE-1:0] parent_change;
  logic [POINTER_BITS-1:0] parent_pointers;
  logic [PLACE_BITS-1:0] parent_node_place;
  logic [METRIC_BITS-1:0] parent_flipped_metric, parent_metric;
  logic [NODE_LEVEL-1:0] parent_next_position, parent_parity_position;
  logic [COST_BITS-1:0] parent_cost_of_two;
  logic [MAGNITUDE_BITS-1:0] parent_cost_of_exchange, parent_parity_magnitude;
  logic parent_parity_flipped;
  assign {
    parent_word, parent_change, parent_pointers, parent_node_place, parent_flipped_metric,
    parent_metric, parent_next_position, parent_cost_of_two, parent_cost_of_exchange,
    parent_parity_position, parent_parity_magnitude, parent_parity_flipped
  } = parent_state_i;

  // The positions of the word that this node's inputs reach
  logic [N-1:0] reached;
  always @* for (int z = 0; z < N; z++) reached[z] = (M'(z) & ~start_i) >> level_i == 0;

  wire changes_own = operation_i == reedbed_scl_pkg::DECIDE
      || operation_i == reedbed_scl_pkg::PARITY && parity_flipped_q;
  wire [NODE-1:0] applied =
      is_fork ? parent_change & {NODE{is_flipped_i}} : change & {NODE{changes_own}};

  always_ff @(posedge clk_i) begin
    word_q <= (is_fork ? parent_word : word_q) ^ {(N / NODE) {applied}} & reached;
    case (operation_i)
      reedbed_scl_pkg::DESCEND: begin
        if (kind_i == reedbed_scl_pkg::RATE_0) metric_q <= add(metric_q, penalty_i);
        for (int level = 1; level <= M - 2; level++)
          if (level_i == 3'(level)) pointers_q[(level-1)*PLACE_BITS+:PLACE_BITS] <= place_i;
        node_place_q <= place_i;
      end
      reedbed_scl_pkg::DECIDE: begin
        if (is_repetition) metric_q <= add(metric_q, penalty_i);
        cost_q             <= is_repetition ? repetition_cost_i : METRIC_BITS'(next_magnitude);
        position_q         <= is_repetition ? 0 : next_position;
        parity_magnitude_q <= 0;
        parity_flipped_q   <= ^decisions_i;
      end
      reedbed_scl_pkg::PARITY: begin
        if (parity_flipped_q) metric_q <= flipped_metric;
        cost_q <= parity_flipped_q ? METRIC_BITS'(cost_of_exchange) : METRIC_BITS'(cost_of_two);
        position_q         <= next_position;
        parity_position_q  <= position_q;
        parity_magnitude_q <= parity_magnitude;
      end
      default: begin
        metric_q <= is_flipped_i ? parent_flipped_metric : parent_metric;
        cost_q <= parent_parity_flipped ^ is_flipped_i
            ? METRIC_BITS'(parent_cost_of_exchange) : METRIC_BITS'(parent_cost_of_two);
        pointers_q         <= parent_pointers;
        node_place_q       <= parent_node_place;
        position_q         <= parent_next_position;
        parity_position_q  <= parent_parity_position;
        parity_magnitude_q <= parent_parity_magnitude;
        parity_flipped_q   <= parent_parity_flipped ^ is_flipped_i;
      end
    endcase
    // The list is always full. The copies of the first path have the worst metric, and soon drop out.
    if (load_i) begin
      word_q   <= 0;
      metric_q <= {METRIC_BITS{place_i != 0}};
    end
  end

  always @* begin
    row_place_o = pointers_q[0+:PLACE_BITS];
    for (int level = 1; level < M - 2; level++)
      if (level_i == 3'(level)) row_place_o = pointers_q[level*PLACE_BITS+:PLACE_BITS];
  end
endmodule

`default_nettype wire
