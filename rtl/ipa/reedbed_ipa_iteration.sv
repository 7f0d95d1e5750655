// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// One iteration on RM(M,R), as the paper draws it:
//
//   frame_i -> register array -> processing units -> tree divider -> frame_o
//                                       ^ control
//
// At order 2 a unit holds a first-order decoder. Above that, it wraps this same module for
// RM(M-1,R-1) in a projection and a pre-aggregation.
//
// It never stalls. valid_i may be raised at most once in (first-order decodes in a frame) / P
// cycles, and valid_o follows after a fixed latency. Frames are in sign-magnitude on both sides.
module reedbed_ipa_iteration #(
    parameter integer M              = 3,
    parameter integer R              = 2,
    parameter integer W              = 5,  // bits in a value
    parameter integer P              = 1,  // first-order decoders in all
    parameter integer FOD_DEPTH      = 3,  // registers in each of them
    parameter integer CROSSBAR_DEPTH = 0   // registers in each crossbar
) (
    input  wire               clk_i,
    input  wire               rst_i,
    input  wire               valid_i,
    input  wire  [(W<<M)-1:0] frame_i,
    output logic              valid_o,
    output logic [(W<<M)-1:0] frame_o
);
  localparam integer N = 1 << M;
  localparam integer BITS = N * W;

  // First-order decodes in one projection: n/2 * n/4 * ..., with R-2 factors.
  localparam integer INNER_WORK = 1 << ((R - 2) * (2 * M - R + 1) / 2);
  // Inner levels are made parallel first; what is left of P replicates them.
  localparam integer INNER_P = P < INNER_WORK ? P : INNER_WORK;
  localparam integer UNITS = P / INNER_P;
  localparam integer STEPS = N / UNITS;
  localparam integer STEP_CYCLES = INNER_WORK / INNER_P;

  // From a projection to its decoded word. Each inner level adds two registers, two crossbars,
  // and a tree divider with a level for each bit of its length.
  localparam integer INNER_LATENCY = FOD_DEPTH + STEP_CYCLES
      + (R - 2) * (2 + 2 * CROSSBAR_DEPTH) + $clog2(INNER_WORK);

  logic issue, projected_valid, decoded, voting;
  logic [M-1:0] issue_direction, decoded_direction;
  reedbed_control #(.M(M), .UNITS(UNITS), .STEPS(STEPS), .STEP_CYCLES(STEP_CYCLES)) u_control (
      .clk_i,
      .rst_i,
      .start_i            (valid_i),
      .issue_o            (issue),
      .issue_direction_o  (issue_direction),
      .decoded_i          (decoded),
      .decoded_direction_o(decoded_direction)
  );
  reedbed_valid_delay #(.CYCLES(CROSSBAR_DEPTH)) u_projected (
      .clk_i,
      .rst_i,
      .valid_i(issue),
      .valid_o(projected_valid)
  );
  reedbed_valid_delay #(.CYCLES(CROSSBAR_DEPTH + 1)) u_voting (
      .clk_i,
      .rst_i,
      .valid_i(decoded),
      .valid_o(voting)
  );

  logic [BITS-1:0] issue_frame, vote_frame;
  logic unused_arrived;
  reedbed_register_array #(
      .WIDTH(BITS), .PERIOD(STEPS * STEP_CYCLES), .DELAY(INNER_LATENCY + 2 * CROSSBAR_DEPTH)
  ) u_register_array (
      .clk_i,
      .rst_i,
      .write_i  (valid_i),
      .frame_i,
      .newest_o (issue_frame),
      .delayed_o(vote_frame),
      .arrived_o(unused_arrived)
  );

  // The units' directions differ only in their low bits, which a crossbar reads last. So the
  // stages before those are built once, for all.
  localparam integer SORTED = UNITS < N ? M - 1 - $clog2(UNITS) : 0;
  logic [BITS-1:0] sorted_frame;
  reedbed_crossbar #(
      .M(M), .WIDTH(W), .DEPTH(CROSSBAR_DEPTH), .VARIABLE(N - UNITS), .END(SORTED)
  ) u_shared_crossbar (
      .clk_i,
      .direction_i(issue_direction),
      .lanes_i    (issue_frame),
      .lanes_o    (sorted_frame)
  );

  logic [UNITS*BITS-1:0] votes;

  // Unit u takes the directions i with i mod UNITS = u.
  for (genvar u = 0; u < UNITS; u++) begin : g_unit
    if (R == 2) begin : g_first_order
      reedbed_ipa_processing_unit #(
          .M(M), .W(W), .FOD_DEPTH(FOD_DEPTH), .CROSSBAR_DEPTH(CROSSBAR_DEPTH),
          .VARIABLE(N - UNITS), .FIXED(u), .SORTED(SORTED)
      ) u_processing_unit (
          .clk_i,
          .issue_direction_i  (issue_direction),
          .issue_frame_i      (sorted_frame),
          .decoded_direction_i(decoded_direction),
          .vote_frame_i       (vote_frame),
          .vote_o             (votes[u*BITS+:BITS])
      );
      if (u == 0) begin : g_timing
        reedbed_valid_delay #(.CYCLES(INNER_LATENCY)) u_decoded (
            .clk_i,
            .rst_i,
            .valid_i(projected_valid),
            .valid_o(decoded)
        );
      end
    end else begin : g_recursive
      logic [BITS/2-1:0] projected, inner_frame;
      logic [N/2-1:0] word;
      logic inner_valid;
      reedbed_ipa_projection #(
          .M(M), .W(W), .FIRST_ORDER(0), .CROSSBAR_DEPTH(CROSSBAR_DEPTH),
          .VARIABLE(N - UNITS), .FIXED(u), .SORTED(SORTED)
      ) u_projection (
          .clk_i,
          .direction_i(issue_direction),
          .frame_i    (sorted_frame),
          .projected_o(projected)
      );
      reedbed_ipa_iteration #(
          .M(M - 1), .R(R - 1), .W(W), .P(INNER_P), .FOD_DEPTH(FOD_DEPTH),
          .CROSSBAR_DEPTH(CROSSBAR_DEPTH)
      ) u_inner (
          .clk_i  (clk_i),
          .rst_i  (rst_i),
          .valid_i(projected_valid),
          .frame_i(projected),
          .valid_o(inner_valid),
          .frame_o(inner_frame)
      );
      reedbed_signs #(.N(N / 2), .W(W)) u_word (
          .values_i(inner_frame),
          .signs_o (word)
      );
      reedbed_ipa_preaggregation #(
          .M(M), .W(W), .CROSSBAR_DEPTH(CROSSBAR_DEPTH), .VARIABLE(N - UNITS), .FIXED(u)
      ) u_preaggregation (
          .clk_i,
          .direction_i(decoded_direction),
          .word_i     (word),
          .frame_i    (vote_frame),
          .vote_o     (votes[u*BITS+:BITS])
      );
      if (u == 0) begin : g_timing
        assign decoded = inner_valid;
      end else begin : g_in_step
        wire unused_valid = inner_valid;
      end
    end
  end

  reedbed_ipa_tree_divider #(.M(M), .W(W), .UNITS(UNITS), .STEP_CYCLES(STEP_CYCLES)) u_tree_divider (
      .clk_i,
      .rst_i,
      .valid_i(voting),
      .votes_i(votes),
      .valid_o,
      .frame_o
  );
endmodule

`default_nettype wire
