// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Wires only. With lane numbers read as elements of GF(2^M), lane x of the output is lane
// (alpha^STEPS * x) ^ FLIP of the input. Lane 0 aside, multiplying by alpha rotates the lanes.
module reedbed_rotation #(
    parameter integer M     = 3,  // 3 to 8
    parameter integer WIDTH = 5,  // bits in a lane
    parameter integer STEPS = 1,  // may be negative
    parameter integer FLIP  = 0
) (
    input  wire  [(WIDTH<<M)-1:0] lanes_i,
    output logic [(WIDTH<<M)-1:0] lanes_o
);
  localparam integer N = 1 << M;
  // alpha is a root of x^M + x + 1, or of x^5 + x^2 + 1, or of x^8 + x^4 + x^3 + x^2 + 1.
  localparam integer POLYNOMIAL = N | (M == 5 ? 'h05 : M == 8 ? 'h1d : 'h03);

  // verilator coverage_off
  // Field M*x holds the source of lane x. The two walks round the field keep STEPS apart.
  function automatic [N*M-1:0] sources(input integer steps);
    integer turn, lane, source;
    begin
      sources = 0;
      lane = 1;
      source = 1;
      for (turn = -steps; turn < N - 1; turn++) begin
        if (turn >= 0) begin
          sources[lane*M+:M] = source[M-1:0];
          lane = 2 * lane ^ (2 * lane >= N ? POLYNOMIAL : 0);
        end
        source = 2 * source ^ (2 * source >= N ? POLYNOMIAL : 0);
      end
    end
  endfunction
  // verilator coverage_on

  localparam [N*M-1:0] SOURCES = sources((STEPS % (N - 1) + N - 1) % (N - 1)) ^ {N{FLIP[M-1:0]}};

  always @*
    for (int x = 0; x < N; x++) lanes_o[x*WIDTH+:WIDTH] = lanes_i[SOURCES[x*M+:M]*WIDTH+:WIDTH];
endmodule

`default_nettype wire
