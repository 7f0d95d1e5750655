// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// One iteration of the lean decoder on RM(M,R):
//
//   frame_i -> codeword hold -> rotating frames -> units -> accumulator -> frame_o
//
// A unit is a projection, a decoder and a pre-aggregation. Its decoder is a first-order one at
// order 2, and above that this same module for RM(M-1,R-1).
//
// It never stalls. valid_i may be raised at most once in (first-order decodes in a frame) / P
// cycles, and valid_o follows after a fixed latency. Frames are in sign-magnitude on both sides.
module reedbed_lean_iteration #(
    parameter integer M          = 3,
    parameter integer R          = 2,
    parameter integer W          = 5,   // bits in a value
    parameter integer P          = 1,   // first-order decoders in all
    parameter integer FOD_DEPTH  = 3,   // registers in each of them
    parameter integer HOLD       = 0,   // 1: a codeword passes by, undecoded
    parameter [23:0]  DIRECTIONS = 'h3  // hex digit d: log2 of the directions at order d+2
) (
    input  wire               clk_i,
    input  wire               rst_i,
    input  wire               valid_i,
    input  wire  [(W<<M)-1:0] frame_i,
    output logic              valid_o,
    output logic              held_o,   // with valid_o: only the signs of frame_o mean anything
    output logic [(W<<M)-1:0] frame_o
);
  localparam integer N = 1 << M;
  localparam integer BITS = N * W;

  // An inner instance's functions are taken to hide those of the instance around it.
  // verilator lint_off VARHIDDEN
  // verilator coverage_off
  function automatic integer directions(input integer order);
    directions = 1 << DIRECTIONS[4*(order-2)+:4];
  endfunction

  // First-order decodes in one frame of the given order.
  function automatic integer work(input integer order);
    integer level;
    begin
      work = 1;
      for (level = 2; level <= order; level++) work = work * directions(level);
    end
  endfunction

  // Inner levels are made parallel first; what is left of P replicates them.
  function automatic integer decoders(input integer order);
    decoders = P < work(order) ? P : work(order);
  endfunction

  function automatic integer period(input integer order);
    period = work(order) / decoders(order);
  endfunction

  // Cycles from valid_i to valid_o at the given order, a hold aside. Each level adds three
  // registers, and an adder for each doubling of its units.
  function automatic integer latency(input integer order);
    latency = FOD_DEPTH + period(order) + 3 * (order - 1) + $clog2(decoders(order));
  endfunction
  // verilator coverage_on
  // verilator lint_on VARHIDDEN

  localparam integer UNITS = P / decoders(R - 1);
  localparam integer PERIOD = period(R);
  localparam integer INNER_LATENCY = latency(R - 1);

  logic start, issue, decoded, result_valid;
  logic [BITS-1:0] frame, result;

  logic [M-1:0] unused_issue_direction, unused_decoded_direction;
  reedbed_control #(
      .M(M), .UNITS(UNITS), .STEPS(directions(R) / UNITS), .STEP_CYCLES(period(R - 1))
  ) u_control (
      .clk_i,
      .rst_i,
      .start_i            (start),
      .issue_o            (issue),
      .issue_direction_o  (unused_issue_direction),
      .decoded_i          (decoded),
      .decoded_direction_o(unused_decoded_direction)
  );

  // A rotating frame is one more register on the way, so the array lets go a cycle earlier.
  logic [BITS-1:0] unused_newest, delayed;
  logic arrived;
  reedbed_register_array #(
      .WIDTH(BITS), .PERIOD(PERIOD), .DELAY(INNER_LATENCY - 1)
  ) u_register_array (
      .clk_i,
      .rst_i,
      .write_i  (start),
      .frame_i  (frame),
      .newest_o (unused_newest),
      .delayed_o(delayed),
      .arrived_o(arrived)
  );

  logic [UNITS*BITS-1:0] issue_views, vote_views, votes;
  reedbed_lean_rotating_frame #(.M(M), .W(W), .UNITS(UNITS)) u_issue_frame (
      .clk_i,
      .load_i   (start),
      .frame_i  (frame),
      .advance_i(issue),
      .views_o  (issue_views)
  );
  reedbed_lean_rotating_frame #(.M(M), .W(W), .UNITS(UNITS)) u_vote_frame (
      .clk_i,
      .load_i   (arrived),
      .frame_i  (delayed),
      .advance_i(decoded),
      .views_o  (vote_views)
  );
  reedbed_lean_accumulator #(.M(M), .W(W), .UNITS(UNITS), .DIRECTIONS(directions(R))) u_accumulator (
      .clk_i,
      .rst_i,
      .valid_i(decoded),
      .votes_i(votes),
      .valid_o(result_valid),
      .frame_o(result)
  );

  for (genvar u = 0; u < UNITS; u++) begin : g_unit
    logic [BITS/2-1:0] projected;
    logic [N/2-1:0] word;
    reedbed_lean_projection #(.M(M), .W(W), .FIRST_ORDER(R == 2 ? 1 : 0)) u_projection (
        .clk_i,
        .frame_i    (issue_views[u*BITS+:BITS]),
        .projected_o(projected)
    );

    if (R == 2) begin : g_first_order
      reedbed_first_order_decoder #(.L(M - 1), .W(W), .DEPTH(FOD_DEPTH)) u_first_order (
          .clk_i,
          .values_i(projected),
          .word_o  (word)
      );
      if (u == 0) begin : g_timing
        reedbed_valid_delay #(.CYCLES(INNER_LATENCY)) u_decoded (
            .clk_i,
            .rst_i,
            .valid_i(issue),
            .valid_o(decoded)
        );
      end
    end else begin : g_recursive
      logic [BITS/2-1:0] inner_frame;
      logic inner_valid, unused_held;
      reedbed_lean_iteration #(
          .M(M - 1), .R(R - 1), .W(W), .P(P / UNITS), .FOD_DEPTH(FOD_DEPTH), .HOLD(0),
          .DIRECTIONS(DIRECTIONS)
      ) u_inner (
          .clk_i  (clk_i),
          .rst_i  (rst_i),
          .valid_i(issue),
          .frame_i(projected),
          .valid_o(inner_valid),
          .held_o (unused_held),
          .frame_o(inner_frame)
      );
      reedbed_signs #(.N(N / 2), .W(W)) u_word (
          .values_i(inner_frame),
          .signs_o (word)
      );
      if (u == 0) begin : g_timing
        assign decoded = inner_valid;
      end else begin : g_in_step
        wire unused_valid = inner_valid;
      end
    end

    reedbed_lean_preaggregation #(.M(M), .W(W)) u_preaggregation (
        .clk_i,
        .word_i (word),
        .frame_i(vote_views[u*BITS+:BITS]),
        .vote_o (votes[u*BITS+:BITS])
    );
  end

  if (HOLD != 0) begin : g_hold
    logic [N-1:0] word;
    reedbed_lean_codeword_hold #(.M(M), .R(R), .W(W), .PERIOD(PERIOD), .LATENCY(latency(R))) u_hold (
        .clk_i,
        .rst_i,
        .valid_i,
        .frame_i,
        .start_o(start),
        .frame_o(frame),
        .held_o,
        .word_o (word)
    );
    logic [BITS-1:0] merged;
    always @* begin
      merged = result;
      if (held_o) for (int z = 0; z < N; z++) merged[z*W+W-1] = word[z];
    end
    assign frame_o = merged;
  end else begin : g_direct
    assign start   = valid_i;
    assign frame   = frame_i;
    assign held_o  = 1'b0;
    assign frame_o = result;
  end

  assign valid_o = result_valid || held_o;
endmodule

`default_nettype wire
