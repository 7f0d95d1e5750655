// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// A fractional divider: tick_o is high for BAUD of every CLOCK_HZ cycles, each within a cycle
// of its ideal time. While hold_i is high the phase waits, a whole or a half bit before a tick.
module reedbed_uart_baud #(
    parameter integer CLOCK_HZ = 75_000_000,
    parameter integer BAUD     = 3_000_000,   // at most CLOCK_HZ / 8
    parameter integer HALF     = 0            // 1: the first tick comes after half a bit
) (
    input  wire  clk_i,
    input  wire  hold_i,
    output logic tick_o
);
  localparam integer BITS = 22;
  localparam [BITS:0] STEP = (BITS + 1)'(((64'(BAUD) << BITS) + 64'(CLOCK_HZ) / 2) / 64'(CLOCK_HZ));
  // A receiver learns of the start bit late, and its tick is registered: start that far ahead.
  localparam [BITS:0] START = HALF != 0 ? (1 << (BITS - 1)) + 2 * STEP : STEP;

  logic [BITS:0] phase_q;
  always_ff @(posedge clk_i) phase_q <= hold_i ? START : {1'b0, phase_q[BITS-1:0]} + STEP;
  assign tick_o = phase_q[BITS];

  if (BAUD < 1 || BAUD > CLOCK_HZ / 8) begin : g_bad_baud
    reedbed_error_BAUD_must_be_at_most_an_eighth_of_CLOCK_HZ u_error ();
  end
endmodule

`default_nettype wire
