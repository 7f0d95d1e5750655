// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// One place's memory of LLRs, and the processing elements that fill it. It has a row for each level
// of the tree from 1 to M-2, and computes a whole node in a cycle.
//
// Partial sums need no memory of their own. word_i is the encoding of all inputs so far, with the
// later ones 0, and there a finished left child has its partial sums at its own positions.
module reedbed_scl_llrs #(
    parameter integer M    = 3,  // log2 of the code's length
    parameter integer W    = 7,  // bits in a value, in sign-magnitude
    parameter integer NODE = 2   // the most inputs of a special node
) (
    input  wire                   clk_i,
    // The node to compute, and the path that it is for
    input  wire                   descend_i,
    input  wire  [           2:0] level_i,
    input  wire  [         M-1:0] start_i,
    input  wire  [    (1<<M)-1:0] word_i,
    // From reedbed_scl_channel
    input  wire  [(W<<(M-1))-1:0] left_half_i,
    input  wire  [(W<<(M-1))-1:0] sums_i,
    input  wire  [(W<<(M-1))-1:0] differences_i,
    // The parent's level as it is here, and as it is in the place that the path points to. Each half
    // of the parent starts a half of the row.
    output logic [(W<<(M-2))-1:0] row_o,
    input  wire  [(W<<(M-2))-1:0] row_i,
    output logic [    NODE*W-1:0] node_o
);
  localparam integer N = 1 << M;
  localparam integer LANES = N / 4;
  localparam integer HALF_ROW = LANES / 2 * W;

  // The right half's bits have been added into the left half's, so adding them again takes them out.
  wire [N/2-1:0] left_half_bits = word_i[0+:N/2] ^ word_i[N/2+:N/2];
  logic [N/2*W-1:0] half;
  always @*
    for (int k = 0; k < N / 2; k++)
      half[k*W+:W] = !start_i[M-1] ? left_half_i[k*W+:W]
          : left_half_bits[k] ? differences_i[k*W+:W] : sums_i[k*W+:W];

  logic [LANES*W-1:0] low, high, values;
  always @* begin
    {high, low} = half;
    if (level_i != 3'(M - 2)) {high[0+:HALF_ROW], low[0+:HALF_ROW]} = row_i;
  end

  // Brings the parent's positions, and so its left child's, down to bit 0.
  for (genvar b = M; b >= 1; b--) begin : g_window
    logic [N-1:0] bits;
    if (b == M) begin : g_whole
      assign bits = word_i;
    end else begin : g_half
      localparam [N-1:0] LOWER = {N{1'b1}} >> (N - (1 << b));
      wire [N-1:0] above = g_window[b+1].bits;
      assign bits = 3'(b) > level_i && start_i[b] ? above & ~LOWER | above >> (1 << b) & LOWER : above;
    end
  end

  for (genvar level = M - 2; level >= 1; level--) begin : g_level
    localparam integer HALF = W << (level - 1);

    logic [2*HALF-1:0] values_q;
    always_ff @(posedge clk_i) if (descend_i && level_i == 3'(level)) values_q <= values[0+:2*HALF];

    // Lanes beyond a short row are never used, and keep a longer row's values.
    logic [2*HALF_ROW-1:0] row;
    if (level == M - 2) begin : g_longest
      assign row = values_q;
    end else begin : g_shorter
      always @* begin
        row = g_level[level+1].row;
        if (level_i < 3'(level)) {row[HALF_ROW+:HALF], row[0+:HALF]} = values_q;
      end
    end
  end

  wire [N-LANES-1:0] unused_bits = g_window[1].bits[N-1:LANES];
  reedbed_scl_elements #(.LANES(LANES), .W(W)) u_elements (
      .is_right_i (|(start_i & M'(1) << level_i)),
      .left_bits_i(g_window[1].bits[0+:LANES]),
      .low_i      (low),
      .high_i     (high),
      .values_o   (values)
  );

  assign row_o  = g_level[1].row;
  assign node_o = values[0+:NODE*W];
endmodule

`default_nettype wire
