// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Fills the table of reedbed_channel_sampler, an entry in each cycle, from the thresholds of a RUN
// request. It starts at the end of reset.
module reedbed_channel_table_writer #(
    parameter integer W         = 5,  // bits in a value; 1 for hard bits
    parameter integer REST_BITS = 13
) (
    input  wire                    clk_i,
    input  wire                    rst_i,
    // For each value but the highest, ascending, the last rank that gives it (docs/protocol.md)
    input  wire                    valid_i,
    output logic                   ready_o,
    input  wire  [           22:0] threshold_i,
    // The table
    output logic                   write_o,
    output logic [ 22-REST_BITS:0] address_o,
    output logic [W+REST_BITS-1:0] entry_o,
    output logic                   done_o
);
  localparam integer ADDRESS_BITS = 23 - REST_BITS;
  // A hard bit goes from 1 to 0, and an LLR from -MAX to MAX.
  localparam [W-1:0] HIGHEST = W'((1 << W - 1) - 1), LOWEST = ~HIGHEST | W'(1);

  logic [ADDRESS_BITS-1:0] index_q;
  logic [W-1:0] first_value_q, value_q;  // at the start of the entry, and past the thresholds so far
  logic [REST_BITS-1:0] rest_q;
  logic inside_q, done_q;

  // A threshold waits until the entries before its own are written, and is taken a cycle after that.
  wire is_inside = valid_i && threshold_i[22:REST_BITS] == index_q;
  assign ready_o = inside_q;
  assign write_o = !rst_i && !done_q && !inside_q && (value_q == HIGHEST || valid_i && !is_inside);

  always_ff @(posedge clk_i) begin
    inside_q <= is_inside && !inside_q;
    if (inside_q) begin
      if (value_q == first_value_q) rest_q <= threshold_i[REST_BITS-1:0];
      value_q <= value_q + 1'b1;
    end
    if (write_o) begin
      index_q       <= index_q + 1'b1;
      first_value_q <= value_q;
      rest_q        <= '1;
      done_q        <= &index_q;
    end
    if (rst_i) begin
      index_q       <= '0;
      first_value_q <= LOWEST;
      value_q       <= LOWEST;
      rest_q        <= '1;
      inside_q      <= 1'b0;
      done_q        <= 1'b0;
    end
  end

  // In the lower half, the rank falls as the exponent rises.
  wire [4:0] exponent = index_q[ADDRESS_BITS-2-:5] ^ {5{!index_q[ADDRESS_BITS-1]}};
  assign address_o = {index_q[ADDRESS_BITS-1], exponent, index_q[ADDRESS_BITS-7:0]};
  assign entry_o   = {first_value_q, rest_q};
  assign done_o    = done_q;
endmodule

`default_nettype wire
