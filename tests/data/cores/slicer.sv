// A core for testing the firmware, which decodes nothing. Each bit of its word is the XOR of the
// bits of one value, so every bit of a frame shows in the words, and hard bits pass unchanged.
// Positions past the word's end are dropped, and a word longer than the frame starts over.
module slicer #(
    parameter integer N       = 7,
    parameter integer W       = 1,
    parameter integer BITS    = N,
    parameter integer LATENCY = 1   // 0 or 1
) (
    input  wire            clk_i,
    input  wire            rst_i,
    input  wire            in_valid_i,
    output wire            in_ready_o,
    input  wire [ N*W-1:0] in_llr_i,
    output wire            out_valid_o,
    input  wire            out_ready_i,
    output wire [BITS-1:0] out_word_o
);
  logic [BITS-1:0] word, word_q;
  logic valid_q;

  always_comb for (integer z = 0; z < BITS; z = z + 1) word[z] = ^in_llr_i[z%N*W+:W];

  always_ff @(posedge clk_i) begin
    if (in_ready_o) begin
      valid_q <= in_valid_i;
      word_q  <= word;
    end
    if (rst_i) valid_q <= 1'b0;
  end

  assign in_ready_o  = out_ready_i || (LATENCY == 1 && !valid_q);
  assign out_valid_o = LATENCY == 1 ? valid_q : in_valid_i;
  assign out_word_o  = LATENCY == 1 ? word_q : word;
endmodule
