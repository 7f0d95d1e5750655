// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Counts the votes for each of n = 2^M positions, from n - 1 directions that come UNITS at a time,
// and says where they are in the majority. That is the count's top bit.
//
// Counts are bit-sliced: plane b holds bit b of every position's count. A register follows every
// fourth level of the adder tree, and also the last level if the counts must then be accumulated.
module reedbed_hd_majority #(
    parameter integer M     = 3,
    parameter integer UNITS = 2   // a power of two, up to n
) (
    input  wire                   clk_i,
    input  wire                   rst_i,
    input  wire                   valid_i,
    input  wire                   first_i,  // these are a frame's first votes
    input  wire                   last_i,   // these are its last
    input  wire  [(UNITS<<M)-1:0] votes_i,  // unit u's vote for position z at bit u*n + z
    output logic                  valid_o,
    output logic [    (1<<M)-1:0] majority_o
);
  localparam integer N = 1 << M;
  localparam integer LEVELS = $clog2(UNITS);
  localparam integer TREE_CYCLES = (LEVELS + (UNITS < N ? 3 : 0)) / 4;

  for (genvar s = 0; s <= LEVELS; s++) begin : g_level
    localparam integer COUNTS = UNITS >> s;

    logic [COUNTS*(s+1)*N-1:0] counts;  // each of s + 1 planes
    if (s == 0) begin : g_votes
      assign counts = votes_i;
    end else begin : g_add
      logic [COUNTS*s*N-1:0] low, high;
      logic [COUNTS*(s+1)*N-1:0] sums;
      logic [N-1:0] a, b, carry;
      assign {high, low} = g_level[s-1].counts;
      always @*
        for (int j = 0; j < COUNTS; j++) begin
          carry = 0;
          for (int plane = 0; plane < s; plane++) begin
            a = low[(j*s+plane)*N+:N];
            b = high[(j*s+plane)*N+:N];
            sums[(j*(s+1)+plane)*N+:N] = a ^ b ^ carry;
            carry = a & b | (a ^ b) & carry;
          end
          sums[(j*(s+1)+s)*N+:N] = carry;
        end
      reedbed_delay #(
          .WIDTH(COUNTS * (s + 1) * N), .CYCLES(s % 4 == 0 || s == LEVELS && UNITS < N ? 1 : 0)
      ) u_counts (
          .clk_i,
          .data_i(sums),
          .data_o(counts)
      );
    end
  end

  logic counted, first, last;
  reedbed_valid_delay #(.CYCLES(TREE_CYCLES)) u_counted (
      .clk_i,
      .rst_i,
      .valid_i,
      .valid_o(counted)
  );
  reedbed_delay #(.WIDTH(2), .CYCLES(TREE_CYCLES)) u_step (
      .clk_i,
      .data_i({first_i, last_i}),
      .data_o({first, last})
  );

  // One direction of the n never votes, so a total needs only M planes.
  logic [M*N-1:0] count, total, total_q;
  logic [N-1:0] unused_plane, so_far, carry;
  assign {unused_plane, count} = ((M + 1) * N)'(g_level[LEVELS].counts);

  always @* begin
    carry = 0;
    for (int plane = 0; plane < M; plane++) begin
      so_far = first || UNITS == N ? 0 : total_q[plane*N+:N];
      total[plane*N+:N] = so_far ^ count[plane*N+:N] ^ carry;
      carry = so_far & count[plane*N+:N] | (so_far ^ count[plane*N+:N]) & carry;
    end
  end

  logic valid_q;
  always_ff @(posedge clk_i) begin
    if (counted) total_q <= total;
    valid_q <= !rst_i && counted && last;
  end

  assign valid_o    = valid_q;
  assign majority_o = total_q[(M-1)*N+:N];
endmodule

`default_nettype wire
