// SPDX-License-Identifier: MIT OR Apache-2.0

// A small soft-decision decoder for RM(4,2), which flips at most two of the hard decisions.
//
// A word is in the code when it has an even number of ones, and their positions XOR to zero.
// If the number is odd, that XOR names one position to flip. If it is even and the XOR s is not
// zero, any pair of positions (z, z ^ s) would do, so the core searches for the pair that is least
// sure. That takes N more cycles: its timing varies with the frame.
module flip_decoder #(
    parameter integer W = 5  // bits in an LLR
) (
    input  wire                             clk_i,
    input  wire                             rst_i,
    // Frames
    input  wire                             in_valid_i,
    output wire                             in_ready_o,
    input  wire [flip_decoder_pkg::N*W-1:0] in_llr_i,
    // Words
    output wire                             out_valid_o,
    input  wire                             out_ready_i,
    output wire [  flip_decoder_pkg::N-1:0] out_word_o
);
  localparam integer M = flip_decoder_pkg::M;
  localparam integer N = flip_decoder_pkg::N;
  localparam [2:0] IDLE = 0, CHECK = 1, SEARCH = 2, WEIGH = 3, FLIP = 4, DONE = 5;

  reg [2:0] state_q;
  reg [N*W-1:0] magnitudes_q;
  reg [N-1:0] word_q;
  reg [M-1:0] syndrome_q, position_q, weighed_q, weakest_q;
  reg [W:0] cost_q, least_cost_q;

  reg [M-1:0] syndrome;
  integer z;
  always @* begin
    syndrome = 0;
    for (z = 0; z < N; z = z + 1) if (word_q[z]) syndrome = syndrome ^ z[M-1:0];
  end

  wire [M-1:0] partner = position_q ^ syndrome_q;

  integer y;
  always @(posedge clk_i) begin
    // A pair's cost is worked out in one cycle and compared in the next. The first of equals wins.
    cost_q    <= state_q == SEARCH ? magnitudes_q[position_q*W+:W] + magnitudes_q[partner*W+:W] : '1;
    weighed_q <= position_q;
    if (cost_q < least_cost_q) begin
      least_cost_q <= cost_q;
      weakest_q    <= weighed_q;
    end

    case (state_q)
      IDLE: begin
        for (y = 0; y < N; y = y + 1) begin
          word_q[y]            <= in_llr_i[y*W+W-1];
          magnitudes_q[y*W+:W] <= in_llr_i[y*W+W-1] ? -in_llr_i[y*W+:W] : in_llr_i[y*W+:W];
        end
        if (in_valid_i) state_q <= CHECK;
      end
      CHECK: begin
        syndrome_q   <= syndrome;
        position_q   <= 0;
        least_cost_q <= '1;
        if (^word_q) word_q <= word_q ^ N'(1) << syndrome;
        state_q <= ^word_q || syndrome == 0 ? DONE : SEARCH;
      end
      SEARCH: begin
        position_q <= position_q + 1'b1;
        if (&position_q) state_q <= WEIGH;
      end
      WEIGH: state_q <= FLIP;
      FLIP: begin
        word_q  <= word_q ^ N'(1) << weakest_q ^ N'(1) << (weakest_q ^ syndrome_q);
        state_q <= DONE;
      end
      default: if (out_ready_i) state_q <= IDLE;
    endcase

    if (rst_i) state_q <= IDLE;
  end

  assign in_ready_o  = state_q == IDLE && !rst_i;
  assign out_valid_o = state_q == DONE;
  assign out_word_o  = word_q;
endmodule
