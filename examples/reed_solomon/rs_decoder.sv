// SPDX-License-Identifier: MIT OR Apache-2.0

// A Reed-Solomon decoder over GF(256), which takes and gives a symbol in each cycle, from the highest
// power. It works on one frame at a time. One that it cannot correct comes out as it went in, flagged.
module rs_decoder #(
    parameter int N          = 204,
    parameter int T          = 8,  // it corrects this many symbols
    parameter int FIRST_ROOT = 0
) (
    input  wire        clk,
    input  wire        rst,
    input  wire        in_valid,
    output logic       in_ready,
    input  wire  [7:0] in_symbol,
    output logic       out_valid,
    output logic [7:0] out_symbol,
    output logic       out_failed
);
  function automatic [7:0] times_alpha(input [7:0] a);
    times_alpha = {a[6:0], 1'b0} ^ (8'h1d & {8{a[7]}});
  endfunction

  function automatic [7:0] times(input [7:0] a, input [7:0] b);
    times = 0;
    for (int place = 7; place >= 0; place--) times = times_alpha(times) ^ (a & {8{b[place]}});
  endfunction

  // Byte i is alpha to the power i.
  function automatic [255*8-1:0] powers_from(input [7:0] one);
    powers_from[7:0] = one;
    for (int i = 1; i < 255; i++) powers_from[8*i+:8] = times_alpha(powers_from[8*(i-1)+:8]);
  endfunction
  localparam [255*8-1:0] POWERS = powers_from(8'd1);

  // COUNT and GIVE each search all positions: first to see whether the frame can be corrected.
  typedef enum logic [2:0] {TAKE, SOLVE, PREPARE_COUNT, COUNT, PREPARE_GIVE, GIVE} state_e;
  state_e state_q;
  logic [7:0] step_q, roots_q, gamma_q;
  logic signed [7:0] balance_q;  // the steps taken, less twice the locator's degree

  // The reformulated Berlekamp-Massey algorithm of Sarwate and Shanbhag (2001). Its cells start with
  // the syndromes, and end with the evaluator in the first T and the locator in the next T + 1.
  wire [7:0] delta[0:3*T+1];
  wire is_growing = delta[0] != 0 && balance_q >= 0;
  assign delta[3*T+1] = 0;

  for (genvar i = 0; i <= 3 * T; i++) begin : g_cell
    localparam [7:0] ROOT = POWERS[8*((FIRST_ROOT+i)%255)+:8];
    logic [7:0] delta_q, theta_q;
    assign delta[i] = delta_q;
    always_ff @(posedge clk)
      if (state_q == TAKE && in_valid) begin
        if (i >= 2 * T) delta_q <= 8'(i == 3 * T);
        else delta_q <= step_q == 0 ? in_symbol : times(delta_q, ROOT) ^ in_symbol;
      end else if (state_q == SOLVE) begin
        delta_q <= times(gamma_q, delta[i+1]) ^ times(delta[0], step_q == 0 ? delta_q : theta_q);
        if (is_growing) theta_q <= delta[i+1];
        else if (step_q == 0) theta_q <= delta_q;
      end
  end

  // Chien's search: each term of both polynomials, at the position in hand.
  wire [7:0] term[0:2*T];
  for (genvar i = 0; i <= 2 * T; i++) begin : g_term
    localparam int DEGREE = i < T ? FIRST_ROOT + 2 * T + i : i - T;
    localparam [7:0] AT_FIRST = POWERS[8*(DEGREE*(256-N)%255)+:8], STEP = POWERS[8*(DEGREE%255)+:8];
    logic [7:0] term_q;
    assign term[i] = term_q;
    always_ff @(posedge clk)
      if (state_q == COUNT || state_q == GIVE) term_q <= times(term_q, STEP);
      else if (state_q == PREPARE_COUNT || state_q == PREPARE_GIVE) term_q <= times(delta[i], AT_FIRST);
  end

  logic [7:0] evaluator, even_terms, odd_terms;
  always_comb begin
    {evaluator, even_terms, odd_terms} = 0;
    for (int i = 0; i < T; i++) evaluator ^= term[i];
    for (int i = 0; i <= T; i += 2) even_terms ^= term[T+i];
    for (int i = 1; i <= T; i += 2) odd_terms ^= term[T+i];
  end
  wire is_root = even_terms == odd_terms;
  wire has_failed = balance_q < 0 || roots_q != 8'(T) - 8'(balance_q >>> 1);

  logic [7:0] symbols[0:255], inverses[0:255];
  initial begin
    inverses[0] = 0;
    for (int i = 0; i < 255; i++) inverses[POWERS[8*i+:8]] = POWERS[8*((255-i)%255)+:8];
  end

  logic [7:0] received_q, evaluator_q, inverse_q;
  logic giving_q, failed_q;
  wire is_last = step_q == 8'(state_q == SOLVE ? 2 * T - 1 : N - 1);
  wire is_stepping = state_q == TAKE ? in_valid : state_q != PREPARE_COUNT && state_q != PREPARE_GIVE;

  always_ff @(posedge clk) begin
    if (is_stepping) step_q <= is_last ? '0 : step_q + 1'b1;
    case (state_q)
      TAKE: begin
        if (in_valid) symbols[step_q] <= in_symbol;
        if (in_valid && is_last) state_q <= SOLVE;
        {gamma_q, balance_q, roots_q} <= {8'd1, 8'd0, 8'd0};
      end
      SOLVE: begin
        balance_q <= is_growing ? -balance_q - 8'sd1 : balance_q + 8'sd1;
        if (is_growing) gamma_q <= delta[0];
        if (is_last) state_q <= PREPARE_COUNT;
      end
      PREPARE_COUNT: state_q <= COUNT;
      COUNT: begin
        roots_q <= roots_q + 8'(is_root);
        if (is_last) state_q <= PREPARE_GIVE;
      end
      PREPARE_GIVE: state_q <= GIVE;
      default: if (is_last) state_q <= TAKE;
    endcase

    // Forney's formula, in two stages.
    received_q  <= symbols[step_q];
    evaluator_q <= is_root && !has_failed ? evaluator : '0;
    inverse_q   <= inverses[odd_terms];
    {giving_q, failed_q} <= {state_q == GIVE, has_failed};
    out_symbol <= received_q ^ times(evaluator_q, inverse_q);
    {out_valid, out_failed} <= {giving_q, giving_q && failed_q};

    if (rst) begin
      state_q <= TAKE;
      {step_q, giving_q, out_valid} <= '0;
    end
  end

  assign in_ready = state_q == TAKE;
endmodule
