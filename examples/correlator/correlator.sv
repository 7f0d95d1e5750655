// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// A maximum-likelihood decoder of the BCH (15,5) code, which tries one of the 32 codewords in each
// cycle. A codeword costs the magnitudes of the LLRs that it disagrees with, and the first of the
// cheapest wins.
//
// `llr` must stand still from `start` until `done`, which then stays high until the next `start`.
module correlator (
    input  wire            clk,
    input  wire            reset,
    input  wire            start,
    input  wire [15*4-1:0] llr,     // each a sign and three bits of magnitude; negative for a 1
    output logic           done,
    output logic [4:0]     message
);
  // x^10 + x^8 + x^5 + x^4 + x^2 + x + 1, without its highest term.
  localparam [9:0] GENERATOR = 10'b01_0011_0111;

  function automatic [14:0] encoded(input [4:0] bits);
    logic [9:0] checks;
    checks = '0;
    for (int i = 4; i >= 0; i--)
      checks = {checks[8:0], 1'b0} ^ (checks[9] != bits[i] ? GENERATOR : '0);
    encoded = {bits, checks};
  endfunction

  logic busy_q;
  logic [4:0] candidate_q;
  logic [6:0] cost, least_cost_q;
  wire [14:0] codeword = encoded(candidate_q);

  always_comb begin
    cost = '0;
    for (int z = 0; z < 15; z++) if (llr[4*z+3] != codeword[z]) cost = cost + 7'(llr[4*z+:3]);
  end

  always_ff @(posedge clk) begin
    if (busy_q) begin
      candidate_q <= candidate_q + 1'b1;
      if (cost < least_cost_q) {least_cost_q, message} <= {cost, candidate_q};
      if (candidate_q == '1) {busy_q, done} <= 2'b01;
    end
    if (start) begin
      candidate_q    <= '0;
      least_cost_q   <= '1;
      {busy_q, done} <= 2'b10;
    end
    if (reset) {busy_q, done} <= 2'b00;
  end
endmodule

`default_nettype wire
