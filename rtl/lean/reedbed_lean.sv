// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// The lean decoder of docs/lean.md: a cascade of iterations, each with its own number of
// directions. reedbed_decoder explains the parameters and the ports, and checks the ranges that
// are not checked here.
module reedbed_lean #(
    parameter integer M          = 3,
    parameter integer R          = 2,
    parameter integer P          = 1,
    parameter integer ITERATIONS = 2,
    parameter integer W          = 5,
    parameter integer FOD_DEPTH  = 3,
    parameter [191:0] SCHEDULE   = 'h32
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

  // verilator coverage_off
  // Hex digit d is log2 of the number of directions at order d+2.
  function automatic [23:0] directions(input integer iteration);
    integer d;
    begin
      directions = 0;
      for (d = 0; d < R - 1 && d < 6; d++)
        directions[4*d+:4] = SCHEDULE[4*((ITERATIONS-1-iteration)*(R-1)+d)+:4];
    end
  endfunction

  // First-order decodes in one iteration on one frame; 0 if its schedule is impossible.
  function automatic integer work(input integer iteration);
    logic [23:0] digits;
    integer d, digit;
    begin
      digits = directions(iteration);
      work = 1;
      for (d = 0; d < R - 1 && d < 6; d++) begin
        digit = {28'd0, digits[4*d+:4]};
        work  = digit < 2 || digit > M - R + 2 + d ? 0 : work << digit;
      end
    end
  endfunction
  // verilator coverage_on

  localparam integer PERIOD = P > 0 && work(0) >= P ? work(0) / P : 1;

  // An iteration takes at most a period and FILL cycles, so this queue never throttles the input.
  localparam integer FILL = FOD_DEPTH + 4 + (R - 1) * (M + 3);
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

  for (genvar i = 0; i < ITERATIONS; i++) begin : g_iteration
    logic valid, held;
    logic [BITS-1:0] frame, result;
    if (i == 0) begin : g_first
      assign valid = entered;
      assign frame = received;
    end else begin : g_later
      assign valid = soft_valid_o[i-1];
      assign frame = g_iteration[i-1].result;
    end

    if (work(i) == 0) begin : g_bad_schedule
      reedbed_error_SCHEDULE_needs_4_to_length_directions_at_each_level u_error ();
    end else if (P < 1 || P > work(0) || (P & (P - 1)) != 0) begin : g_bad_p
      reedbed_error_P_must_be_a_power_of_two_up_to_fully_parallel u_error ();
    end else begin : g_valid
      // Each iteration has just the units that it needs to keep pace with the first.
      reedbed_lean_iteration #(
          .M(M), .R(R), .W(W), .P(work(i) > PERIOD ? work(i) / PERIOD : 1),
          .FOD_DEPTH(FOD_DEPTH), .HOLD(i > 0 ? 1 : 0), .DIRECTIONS(directions(i))
      ) u_iteration (
          .clk_i,
          .rst_i,
          .valid_i(valid),
          .frame_i(frame),
          .valid_o(soft_valid_o[i]),
          .held_o (held),
          .frame_o(result)
      );
    end

    // A held frame shows as full confidence in its codeword.
    reedbed_sign_convert #(.LANES(N), .WIDTH(W)) u_soft (
        .values_i(result | {N{1'b0, {(W - 1) {held}}}}),
        .values_o(soft_llr_o[i*BITS+:BITS])
    );
  end

  assign decoded = g_iteration[ITERATIONS-1].result;
endmodule

`default_nettype wire
