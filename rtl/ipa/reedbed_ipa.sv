// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// The paper's decoder: a cascade of iterations, each with P processing units. reedbed_decoder
// explains the parameters and the ports, and checks the ranges that are not checked here.
module reedbed_ipa #(
    parameter integer M              = 3,
    parameter integer R              = 2,
    parameter integer P              = 1,
    parameter integer ITERATIONS     = 2,
    parameter integer W              = 5,
    parameter integer FOD_DEPTH      = 3,
    parameter integer CROSSBAR_DEPTH = 0
) (
    input  wire                          clk_i,
    input  wire                          rst_i,
    // Frames
    input  wire                          in_valid_i,
    output logic                         in_ready_o,
    input  wire  [           (W<<M)-1:0] in_llr_i,
    // Words
    output logic                         out_valid_o,
    input  wire                          out_ready_i,
    output logic [           (1<<M)-1:0] out_word_o,
    // Each iteration's LLRs
    output logic [       ITERATIONS-1:0] soft_valid_o,
    output logic [ITERATIONS*(W<<M)-1:0] soft_llr_o
);
  localparam integer N = 1 << M;
  localparam integer BITS = N * W;
  // First-order decodes in one iteration on one frame: n * n/2 * ..., with R-1 factors.
  localparam integer WORK = 1 << ((R - 1) * (2 * M - R + 2) / 2);
  localparam integer PERIOD = P > 0 && WORK >= P ? WORK / P : 1;

  // An iteration takes at most a period and FILL cycles, so this queue never throttles the input.
  localparam integer FILL = FOD_DEPTH + 4 + (R - 1) * (M + 3 + 2 * CROSSBAR_DEPTH);
  localparam integer QUEUE_LOG2 = $clog2(ITERATIONS + (ITERATIONS * FILL + 3) / PERIOD + 2);

  logic entered;
  logic [BITS-1:0] received, decoded;
  reedbed_stream_ports #(.M(M), .W(W), .PERIOD(PERIOD), .QUEUE_LOG2(QUEUE_LOG2)) u_ports (
      .clk_i,
      .rst_i,
      .in_valid_i,
      .in_ready_o,
      .in_llr_i,
      .out_valid_o,
      .out_ready_i,
      .out_word_o,
      .entered_o(entered),
      .frame_o  (received),
      .decoded_i(soft_valid_o[ITERATIONS-1]),
      .frame_i  (decoded)
  );

  if (P < 1 || P > WORK || (P & (P - 1)) != 0) begin : g_bad_p
    reedbed_error_P_must_be_a_power_of_two_up_to_fully_parallel u_error ();
  end else begin : g_cascade
    for (genvar i = 0; i < ITERATIONS; i++) begin : g_iteration
      logic valid;
      logic [BITS-1:0] frame, result;
      if (i == 0) begin : g_first
        assign valid = entered;
        assign frame = received;
      end else begin : g_later
        assign valid = soft_valid_o[i-1];
        assign frame = g_iteration[i-1].result;
      end

      reedbed_ipa_iteration #(
          .M(M), .R(R), .W(W), .P(P), .FOD_DEPTH(FOD_DEPTH), .CROSSBAR_DEPTH(CROSSBAR_DEPTH)
      ) u_iteration (
          .clk_i,
          .rst_i,
          .valid_i(valid),
          .frame_i(frame),
          .valid_o(soft_valid_o[i]),
          .frame_o(result)
      );
      reedbed_sign_convert #(.LANES(N), .WIDTH(W)) u_soft (
          .values_i(result),
          .values_o(soft_llr_o[i*BITS+:BITS])
      );
    end
    assign decoded = g_iteration[ITERATIONS-1].result;
  end
endmodule

`default_nettype wire
