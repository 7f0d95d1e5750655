// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// One iteration of HD-IPA on RM(M,R). Each unit, for one direction at a time:
//
//   word_i -> crossbar -> XOR -> decoder of RM(M-1,R-1) -> pairs in error -> inverse crossbar
//
// A pair in error is a vote to flip both of its positions, and the majority decides. The inner
// decoder is a first-order decoder at order 2, and above that it is this same module.
//
// It never stalls. start_i may be raised at most once in (first-order decodes in a frame) / P
// cycles. word_i must stand still for that many, from the cycle after start_i.
module reedbed_hd_iteration #(
    parameter integer M              = 3,
    parameter integer R              = 2,
    parameter integer P              = 1,  // first-order decoders in all
    parameter integer FOD_DEPTH      = 3,  // registers in each of them
    parameter integer CROSSBAR_DEPTH = 0   // registers in each crossbar
) (
    input  wire               clk_i,
    input  wire               rst_i,
    input  wire               start_i,
    input  wire  [(1<<M)-1:0] word_i,
    output logic              valid_o,
    output logic [(1<<M)-1:0] flips_o   // the positions that the iteration changes
);
  localparam integer N = 1 << M;

  // First-order decodes in one projection: n/2 * n/4 * ..., with R-2 factors.
  localparam integer INNER_WORK = 1 << ((R - 2) * (2 * M - R + 1) / 2);
  // Inner levels are made parallel first; what is left of P replicates them.
  localparam integer INNER_P = P < INNER_WORK ? P : INNER_WORK;
  localparam integer UNITS = P / INNER_P;
  localparam integer STEPS = N / UNITS;

  logic issue, projected_valid, decoded, voting, first_votes, last_votes;
  logic [M-1:0] issue_direction, decoded_direction;
  reedbed_control #(
      .M(M), .UNITS(UNITS), .STEPS(STEPS), .STEP_CYCLES(INNER_WORK / INNER_P)
  ) u_control (
      .clk_i,
      .rst_i,
      .start_i,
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
  reedbed_valid_delay #(.CYCLES(CROSSBAR_DEPTH)) u_voting (
      .clk_i,
      .rst_i,
      .valid_i(decoded),
      .valid_o(voting)
  );

  wire first_step = STEPS == 1 || decoded_direction == 0;
  wire last_step = STEPS == 1 || decoded_direction == M'(N - UNITS);
  reedbed_delay #(.WIDTH(2), .CYCLES(CROSSBAR_DEPTH)) u_step (
      .clk_i,
      .data_i({first_step, last_step}),
      .data_o({first_votes, last_votes})
  );

  logic [UNITS*N-1:0] votes;

  // Unit u takes the directions i with i mod UNITS = u. Direction 0 only fills a slot, and never votes.
  for (genvar u = 0; u < UNITS; u++) begin : g_unit
    if (u == 0 && STEPS == 1) begin : g_idle
      assign votes[0+:N] = 0;
    end else begin : g_busy
      logic [N/2-1:0] firsts, seconds, pairs_in_error;
      reedbed_crossbar #(
          .M(M), .WIDTH(1), .DEPTH(CROSSBAR_DEPTH), .VARIABLE(N - UNITS), .FIXED(u)
      ) u_crossbar (
          .clk_i,
          .direction_i(issue_direction),
          .lanes_i    (word_i),
          .lanes_o    ({seconds, firsts})
      );

      logic inner_valid;
      if (R == 2) begin : g_first_order
        reedbed_hd_first_order #(.L(M - 1), .DEPTH(FOD_DEPTH)) u_first_order (
            .clk_i,
            .word_i (firsts ^ seconds),
            .flips_o(pairs_in_error)
        );
        reedbed_valid_delay #(.CYCLES(u == UNITS - 1 ? FOD_DEPTH : 0)) u_decoded (
            .clk_i,
            .rst_i,
            .valid_i(projected_valid),
            .valid_o(inner_valid)
        );
      end else begin : g_recursive
        logic [N/2-1:0] projection_q;
        always_ff @(posedge clk_i) if (projected_valid) projection_q <= firsts ^ seconds;
        reedbed_hd_iteration #(
            .M(M - 1), .R(R - 1), .P(INNER_P), .FOD_DEPTH(FOD_DEPTH),
            .CROSSBAR_DEPTH(CROSSBAR_DEPTH)
        ) u_inner (
            .clk_i  (clk_i),
            .rst_i  (rst_i),
            .start_i(projected_valid),
            .word_i (projection_q),
            .valid_o(inner_valid),
            .flips_o(pairs_in_error)
        );
      end

      // The units work in step, so the last one gives the time for all.
      if (u == UNITS - 1) begin : g_timing
        assign decoded = inner_valid;
      end else begin : g_in_step
        wire unused_valid = inner_valid;
      end

      wire [N/2-1:0] pair_votes = u == 0 && first_step ? 0 : pairs_in_error;
      reedbed_crossbar #(
          .M(M), .WIDTH(1), .INVERSE(1), .DEPTH(CROSSBAR_DEPTH), .VARIABLE(N - UNITS), .FIXED(u)
      ) u_inverse_crossbar (
          .clk_i,
          .direction_i(decoded_direction),
          .lanes_i    ({pair_votes, pair_votes}),
          .lanes_o    (votes[u*N+:N])
      );
    end
  end

  reedbed_hd_majority #(.M(M), .UNITS(UNITS)) u_majority (
      .clk_i,
      .rst_i,
      .valid_i   (voting),
      .first_i   (first_votes),
      .last_i    (last_votes),
      .votes_i   (votes),
      .valid_o,
      .majority_o(flips_o)
  );
endmodule

`default_nettype wire
