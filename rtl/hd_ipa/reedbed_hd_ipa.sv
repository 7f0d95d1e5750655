// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Hard-decision iterative projection-aggregation (HD-IPA) for RM(M,R): XOR projections and majority
// votes. docs/baselines.md has the arithmetic and the timing, and docs/core.md the ports.
//
//   in_llr_i -> word -> iteration -> positions to flip -> output queue
//                ^------------------------+
//
// As in the paper's baseline, there is hardware for one iteration, and it holds one frame at a time.
module reedbed_hd_ipa #(
    parameter integer M              = 7,  // the code has 2^M positions; 3 to 8
    parameter integer R              = 2,  // its order; 2 to M-1
    parameter integer P              = 8,  // first-order decoders; a power of two
    parameter integer ITERATIONS     = (M + 1) / 2,  // 1 to 8
    parameter integer FOD_DEPTH      = M - R >= 5 ? 4 : 3,  // registers in a first-order decoder
    parameter integer CROSSBAR_DEPTH = 0   // registers in a crossbar; 0 to 4
) (
    input  wire               clk_i,
    input  wire               rst_i,
    // Frames
    input  wire               in_valid_i,
    output logic              in_ready_o,
    input  wire  [(1<<M)-1:0] in_llr_i,    // hard decisions; position z at bit z
    // Words
    output logic              out_valid_o,
    input  wire               out_ready_i,
    output logic [(1<<M)-1:0] out_word_o   // position z at bit z
);
  localparam integer N = 1 << M;
  // Of the first-order decodes in an iteration: n * n/2 * ..., with R-1 factors.
  localparam integer WORK_LOG2 = (R - 1) * (2 * M - R + 2) / 2;

  // verilator coverage_off
  // The latency of reedbed_hd_iteration, added up from its innermost level outwards.
  function automatic integer iteration_latency(input integer decoders_log2);
    integer m, left_log2, units_log2, period;
    begin
      iteration_latency = FOD_DEPTH;
      left_log2 = decoders_log2;
      period = 1;
      for (m = M - R + 2; m <= M; m++) begin
        units_log2 = left_log2 < m ? left_log2 : m;
        left_log2 = left_log2 - units_log2;
        iteration_latency = iteration_latency + 2 + 2 * CROSSBAR_DEPTH
            + ((1 << (m - units_log2)) - 1) * period + (units_log2 + (units_log2 < m ? 3 : 0)) / 4;
        period = period << (m - units_log2);
      end
    end
  endfunction
  // verilator coverage_on

  // A module that does not exist is the one way to stop elaboration that every tool accepts.
  if (M < 3 || M > 8) begin : g_bad_m
    reedbed_error_M_must_be_3_to_8 u_error ();
  end else if (R < 2 || R >= M) begin : g_bad_r
    reedbed_error_R_must_be_2_to_M_minus_1 u_error ();
  end else if (WORK_LOG2 > 22) begin : g_too_much_work
    reedbed_error_R_must_be_at_most_5_for_M_7_and_4_for_M_8 u_error ();
  end else if (P != 1 << $clog2(P) || $clog2(P) > WORK_LOG2) begin : g_bad_p
    reedbed_error_P_must_be_a_power_of_two_up_to_fully_parallel u_error ();
  end else if (ITERATIONS < 1 || ITERATIONS > 8) begin : g_bad_iterations
    reedbed_error_ITERATIONS_must_be_1_to_8 u_error ();
  end else if (FOD_DEPTH < 1 || FOD_DEPTH > 2 * (M - R) + 3) begin : g_bad_fod_depth
    reedbed_error_FOD_DEPTH_must_be_1_to_its_number_of_steps u_error ();
  end else if (CROSSBAR_DEPTH < 0 || CROSSBAR_DEPTH > 4) begin : g_bad_crossbar_depth
    reedbed_error_CROSSBAR_DEPTH_must_be_0_to_4 u_error ();
  end else begin : g_core
    localparam integer PERIOD = ITERATIONS * iteration_latency($clog2(P));

    logic [N-1:0] word_q, flips;
    logic [2:0] iterations_left_q;  // after the one that is under way
    logic iterated;
    wire entering = in_valid_i && in_ready_o;
    wire repeating = iterated && iterations_left_q != 0;
    wire finished = iterated && iterations_left_q == 0;

    always_ff @(posedge clk_i)
      if (entering) begin
        word_q            <= in_llr_i;
        iterations_left_q <= 3'(ITERATIONS - 1);
      end else if (repeating) begin
        word_q            <= word_q ^ flips;
        iterations_left_q <= iterations_left_q - 1'b1;
      end

    reedbed_hd_iteration #(
        .M(M), .R(R), .P(P), .FOD_DEPTH(FOD_DEPTH), .CROSSBAR_DEPTH(CROSSBAR_DEPTH)
    ) u_iteration (
        .clk_i,
        .rst_i,
        .start_i(entering || repeating),
        .word_i (word_q),
        .valid_o(iterated),
        .flips_o(flips)
    );

    logic unused_entered;
    reedbed_credit_queue #(.WIDTH(N), .PERIOD(PERIOD), .QUEUE_LOG2(2)) u_queue (
        .clk_i,
        .rst_i,
        .in_valid_i,
        .in_ready_o,
        .out_valid_o,
        .out_ready_i,
        .out_word_o,
        .entered_o (unused_entered),
        .decoded_i (finished),
        .word_i    (word_q ^ flips)
    );
  end
endmodule

`default_nettype wire
