// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Turns two random words into the quantised values for a sent 0, in five cycles. They share a table,
// since a block of RAM has two ports.
//
// A word is read as a float, which needs no shifter: its top bit chooses a half of the distribution,
// its trailing zeros are the exponent, and the 17 bits below the top one are the fraction. All but
// the last REST_BITS of that choose an entry, which has a value and one threshold for those last bits.
module reedbed_channel_sampler #(
    parameter integer W         = 5,  // bits in a value
    parameter integer REST_BITS = 13
) (
    input  wire                    clk_i,
    // From reedbed_channel_table_writer
    input  wire                    write_i,
    input  wire  [ 22-REST_BITS:0] address_i,
    input  wire  [W+REST_BITS-1:0] entry_i,
    input  wire  [          W-1:0] step_i,  // what a word above its entry's threshold adds to the value
    input  wire  [           63:0] random_i,
    output logic [        2*W-1:0] values_o
);
  // Halving the word makes a shallower tree than trying each bit in turn.
  function automatic [4:0] trailing_zeros(input [31:0] word);
    logic [31:0] any;
    logic [32*5-1:0] zeros;
    integer level, at;
    begin
      any   = word;
      zeros = 0;
      for (level = 0; level < 5; level++)
        for (at = 0; at < 16 >> level; at++) begin
          zeros[5*at+:5] = any[2*at] ? zeros[10*at+:5] : zeros[10*at+5+:5] | 5'(1 << level);
          any[at]        = any[2*at] || any[2*at+1];
        end
      trailing_zeros = zeros[4:0];
    end
  endfunction

  for (genvar g = 0; g < 2; g++) begin : g_word
    wire [31:0] word = random_i[32*g+:32];
    wire [22:0] float = {word[31], trailing_zeros({2'b01, word[29:0]}), word[30:14]};

    logic [22-REST_BITS:0] address_q;
    logic [W+REST_BITS-1:0] fetched_q, entry_q;
    logic [REST_BITS-1:0] rest;
    logic [W-1:0] below_q, value_q;
    logic above_q;

    reedbed_delay #(.WIDTH(REST_BITS), .CYCLES(3)) u_rest (
        .clk_i,
        .data_i(float[REST_BITS-1:0]),
        .data_o(rest)
    );

    always_ff @(posedge clk_i) begin
      address_q <= g == 0 && write_i ? address_i : float[22:REST_BITS];
      entry_q   <= fetched_q;
      below_q   <= entry_q[REST_BITS+:W];
      above_q   <= rest > entry_q[REST_BITS-1:0];
      value_q   <= below_q + (above_q ? step_i : '0);
    end

    assign values_o[g*W+:W] = value_q;
  end

  // What is read while the table is being written is never used.
  (* no_rw_check *) logic [W+REST_BITS-1:0] entries_q[0:(1<<23-REST_BITS)-1];
  logic [W+REST_BITS-1:0] written_q;
  logic write_q;

  always_ff @(posedge clk_i) begin
    write_q   <= write_i;
    written_q <= entry_i;
    if (write_q) entries_q[g_word[0].address_q] <= written_q;
    else g_word[0].fetched_q <= entries_q[g_word[0].address_q];
    g_word[1].fetched_q <= entries_q[g_word[1].address_q];
  end
endmodule

`default_nettype wire
