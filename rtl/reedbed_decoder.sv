`default_nettype none

// Soft-decision iterative projection-aggregation decoder for the Reed-Muller code RM(M,R).
//
// A frame enters when in_valid_i and in_ready_o are both high, and its word leaves, in order,
// when out_valid_o and out_ready_i are. The pipeline itself never stalls: a frame is let in only
// when the output queue has a place for its word. Reset is synchronous; one cycle of it discards
// every frame. docs/core.md has the timing.
module reedbed_decoder #(
    parameter integer M = 7,  // the code has n = 2^M bits; 3 to 8
    parameter integer R = 2,  // its order; 2 to M-1
    parameter integer P = 1,  // processing units in the first iteration; a power of two
    parameter integer ITERATIONS = 2,  // 1 to 8
    parameter integer W = 5,  // bits in an LLR, sign included; 3 to 8
    // Registers in a first-order decoder, 1 to 2(M-R)+3, and in a crossbar, 0 to 4.
    // They change the latency and the clock rate, and nothing else.
    parameter integer FOD_DEPTH = M - R >= 5 ? 4 : 3,
    parameter integer CROSSBAR_DEPTH = 0,
    parameter integer LEAN = 0,  // 1: the lean decoder of docs/lean.md, which has no crossbars
    // LEAN only: log2 of each number of directions, as hex digits in reading order, R-1 digits
    // an iteration. 'h644 is 64,16,16 and 'h5433 is 32x16,8x8.
    parameter [191:0] SCHEDULE = 0
) (
    input  wire                         clk_i,
    input  wire                         rst_i,
    input  wire                         in_valid_i,
    output wire                         in_ready_o,
    input  wire [           (W<<M)-1:0] in_llr_i,      // two's complement; position z at bit z*W
    output wire                         out_valid_o,
    input  wire                         out_ready_i,
    output wire [           (1<<M)-1:0] out_word_o,    // position z at bit z
    // Each iteration's LLRs, shown for one cycle without back-pressure. May be left open.
    output wire [       ITERATIONS-1:0] soft_valid_o,
    output wire [ITERATIONS*(W<<M)-1:0] soft_llr_o
);
  localparam integer N = 1 << M;
  localparam integer BITS = N * W;

  // Hex digit d is log2 of the number of directions at order d+2.
  function [23:0] directions(input integer iteration);
    integer d;
    begin
      directions = 0;
      for (d = 0; d < R - 1 && d < 6; d = d + 1)
        directions[4*d+:4] =
            LEAN == 0 ? 4'(M - R + 2 + d) : SCHEDULE[4*((ITERATIONS-1-iteration)*(R-1)+d)+:4];
    end
  endfunction

  // First-order decodes in one iteration on one frame; 0 if its schedule is impossible.
  function integer work(input integer iteration);
    reg [23:0] digits;
    integer d, digit;
    begin
      digits = directions(iteration);
      work = 1;
      for (d = 0; d < R - 1 && d < 6; d = d + 1) begin
        digit = {28'd0, digits[4*d+:4]};
        work  = digit < 2 || digit > M - R + 2 + d ? 0 : work << digit;
      end
    end
  endfunction

  localparam integer PERIOD = P > 0 && work(0) >= P ? work(0) / P : 1;
  localparam integer CROSSBARS = LEAN != 0 ? 0 : CROSSBAR_DEPTH;

  // An iteration takes at most a period and FILL cycles, so this queue never throttles the input.
  localparam integer FILL = FOD_DEPTH + 4 + (R - 1) * (M + 3 + 2 * CROSSBARS);
  localparam integer QUEUE_LOG2 = $clog2(ITERATIONS + (ITERATIONS * FILL + 3) / PERIOD + 2);

  wire entered;
  reedbed_admission #(.PERIOD(PERIOD), .QUEUE_LOG2(QUEUE_LOG2)) u_admission (
      .clk_i, .rst_i, .valid_i(in_valid_i), .ready_o(in_ready_o), .entered_o(entered),
      .left_i(out_valid_o && out_ready_i)
  );

  wire [BITS-1:0] converted, received;
  reedbed_sign_convert #(.LANES(N), .WIDTH(W), .TO_MAGNITUDE(1), .SATURATE(1)) u_entry (
      .values_i(in_llr_i), .values_o(converted)
  );
  reedbed_delay #(.WIDTH(BITS)) u_input (.clk_i, .data_i(converted), .data_o(received));

  wire [N-1:0] word;

  // A module that does not exist is the one way to stop elaboration that every tool accepts.
  genvar i;
  generate
    if (M < 3 || M > 8) begin : g_bad_m
      reedbed_error_M_must_be_3_to_8 u_error ();
    end else if (R < 2 || R >= M) begin : g_bad_r
      reedbed_error_R_must_be_at_least_2_and_below_M u_error ();
    end else if (R == 7 && LEAN == 0) begin : g_too_long
      reedbed_error_a_frame_of_order_7_takes_too_many_cycles_without_LEAN u_error ();
    end else if (W < 3 || W > 8) begin : g_bad_w
      reedbed_error_W_must_be_3_to_8 u_error ();
    end else if (ITERATIONS < 1 || ITERATIONS > 8) begin : g_bad_iterations
      reedbed_error_ITERATIONS_must_be_1_to_8 u_error ();
    end else if (FOD_DEPTH < 1 || FOD_DEPTH > 2 * (M - R) + 3) begin : g_bad_fod_depth
      reedbed_error_FOD_DEPTH_must_be_1_to_twice_M_minus_R_plus_3 u_error ();
    end else if (CROSSBAR_DEPTH < 0 || CROSSBAR_DEPTH > 4) begin : g_bad_crossbar_depth
      reedbed_error_CROSSBAR_DEPTH_must_be_0_to_4 u_error ();
    end else if (LEAN != 0 && LEAN != 1) begin : g_bad_lean
      reedbed_error_LEAN_must_be_0_or_1 u_error ();
    end else begin : g_cascade
      for (i = 0; i < ITERATIONS; i = i + 1) begin : g_iteration
        wire valid, held;
        wire [BITS-1:0] frame, result;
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
          reedbed_iteration #(
              .M(M), .R(R), .W(W), .P(work(i) > PERIOD ? work(i) / PERIOD : 1),
              .FOD_DEPTH(FOD_DEPTH), .CROSSBAR_DEPTH(CROSSBARS), .LEAN(LEAN),
              .HOLD(i > 0 ? LEAN : 0), .DIRECTIONS(directions(i))
          ) u_iteration (
              .clk_i, .rst_i, .valid_i(valid), .frame_i(frame),
              .valid_o(soft_valid_o[i]), .held_o(held), .frame_o(result)
          );
        end

        // A held frame shows as full confidence in its codeword.
        reedbed_sign_convert #(.LANES(N), .WIDTH(W)) u_soft (
            .values_i(result | {N{1'b0, {(W - 1) {held}}}}), .values_o(soft_llr_o[i*BITS+:BITS])
        );
      end

      reedbed_signs #(.N(N), .W(W)) u_decide (
          .values_i(g_iteration[ITERATIONS-1].result), .signs_o(word)
      );
    end
  endgenerate

  wire unused_queue_ready;
  reedbed_fifo #(.WIDTH(N), .DEPTH_LOG2(QUEUE_LOG2)) u_output_queue (
      .clk_i, .rst_i, .in_valid_i(soft_valid_o[ITERATIONS-1]), .in_ready_o(unused_queue_ready),
      .in_data_i(word), .out_valid_o, .out_ready_i, .out_data_o(out_word_o)
  );
endmodule

`default_nettype wire
