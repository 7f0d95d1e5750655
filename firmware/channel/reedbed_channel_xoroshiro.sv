// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// One step of xoroshiro128++ (Blackman and Vigna). The next state follows state_i at once, and the
// 64 random bits two cycles later.
module reedbed_channel_xoroshiro (
    input  wire          clk_i,
    input  wire  [127:0] state_i,
    output logic [127:0] next_o,
    output logic [ 63:0] random_o
);
  wire [63:0] s0 = state_i[63:0], s1 = state_i[127:64], both = s0 ^ s1;
  assign next_o = {both[35:0], both[63:36], {s0[14:0], s0[63:15]} ^ both ^ both << 21};

  logic [63:0] s0_q, sum_q, random_q;
  always_ff @(posedge clk_i) begin
    s0_q     <= s0;
    sum_q    <= s0 + s1;
    random_q <= {sum_q[46:0], sum_q[63:47]} + s0_q;
  end

  assign random_o = random_q;
endmodule

`default_nettype wire
