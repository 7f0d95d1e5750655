// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Reed's majority logic, which finds the rows of RM(M,R) that a word is the sum of. It mends fewer
// than half the minimum distance of wrong bits, and a tied vote gives 0.
//
// Each degree, from R down, takes a cycle to vote on its rows and one to subtract them from the
// word. The latency is 2R + 1, and the whole pipeline waits while its output does.
module reedbed_majority_logic #(
    parameter integer M = 3,
    parameter integer R = 1
) (
    input  wire               clk_i,
    input  wire               rst_i,
    input  wire               in_valid_i,
    output logic              in_ready_o,
    input  wire  [(1<<M)-1:0] in_word_i,
    output logic              out_valid_o,
    input  wire               out_ready_i,
    output logic [(1<<M)-1:0] out_rows_o    // bit z selects row z; 0 where z has over R bits set
);
  localparam integer N = 1 << M;
  localparam integer LATENCY = 2 * R + 1;

  // verilator coverage_off
  function automatic integer degree_of(input integer row);
    degree_of = 0;
    for (int b = 0; b < M; b++) degree_of = degree_of + (row >> b & 1);
  endfunction
  // verilator coverage_on

  // Each vote is the XOR of the positions that differ only in the bits of `row`.
  function automatic majority(input [N-1:0] word, input integer row, input integer degree);
    logic [N-1:0] votes;
    logic [M:0] ones;
    votes = word;
    for (int b = 0; b < M; b++) if (row[b]) votes = votes ^ votes >> (1 << b);
    ones = 0;
    for (int z = 0; z < N; z++) if ((z & row) == 0) ones = ones + (M + 1)'(votes[z]);
    majority = ones > (M + 1)'(N >> (degree + 1));
  endfunction

  logic [LATENCY-1:0] valid_q;
  assign out_valid_o = valid_q[LATENCY-1];
  assign in_ready_o  = !out_valid_o || out_ready_i;
  always_ff @(posedge clk_i) begin
    if (in_ready_o) valid_q <= LATENCY'({valid_q, in_valid_i});
    if (rst_i) valid_q <= '0;
  end

  for (genvar step = 0; step <= R; step++) begin : g_step
    // What is left of the word, and the rows of higher degrees that have been subtracted from it
    logic [N-1:0] rest, higher;
    if (step == 0) begin : g_first
      assign rest   = in_word_i;
      assign higher = '0;
    end else begin : g_subtract
      logic [N-1:0] codeword, voted_on_q, rest_q, higher_q;
      reedbed_moebius #(.M(M)) u_encode (
          .bits_i(g_step[step-1].found_q),
          .bits_o(codeword)
      );
      always_ff @(posedge clk_i)
        if (in_ready_o) begin
          voted_on_q <= g_step[step-1].rest;
          rest_q     <= voted_on_q ^ codeword;
          higher_q   <= g_step[step-1].rows;
        end
      assign rest   = rest_q;
      assign higher = higher_q;
    end

    logic [N-1:0] found, found_q, earlier_q, rows;
    for (genvar row = 0; row < N; row++) begin : g_row
      if (degree_of(row) == R - step) begin : g_vote
        assign found[row] = majority(rest, row, R - step);
      end else begin : g_other_degree
        assign found[row] = 1'b0;
      end
    end
    always_ff @(posedge clk_i)
      if (in_ready_o) begin
        found_q   <= found;
        earlier_q <= higher;
      end
    assign rows = earlier_q | found_q;
  end

  assign out_rows_o = g_step[R].rows;
endmodule

`default_nettype wire
