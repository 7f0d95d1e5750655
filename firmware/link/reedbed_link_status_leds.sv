// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// LED 0 blinks once a second or so. LED 1 shows a good packet, LED 2 the decoder at work and
// LED 3 a damaged or lost byte; each stays lit long enough to be seen.
module reedbed_link_status_leds #(
    parameter integer CLOCK_HZ = 75_000_000
) (
    input  wire        clk_i,
    input  wire        rst_i,
    input  wire  [2:0] events_i,  // {damage, decoding, packet}
    output logic [3:0] leds_o
);
  localparam integer BITS = $clog2(CLOCK_HZ);

  logic [BITS-1:0] time_q;
  logic [2:0] events_q, recent_q, lit_q;

  always_ff @(posedge clk_i) begin
    time_q   <= time_q + 1'b1;
    events_q <= events_i;
    recent_q <= recent_q | events_q;
    if (time_q[BITS-4:0] == 0) begin
      lit_q    <= recent_q;
      recent_q <= events_q;
    end
    if (rst_i) begin
      time_q   <= 0;
      events_q <= 0;
      recent_q <= 0;
      lit_q    <= 0;
    end
  end

  assign leds_o = {lit_q, time_q[BITS-1]};
endmodule

`default_nettype wire
