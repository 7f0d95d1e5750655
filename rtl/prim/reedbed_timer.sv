// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Repeats a pulse CYCLES later. Pulses must be at least CYCLES apart, which lets a counter
// stand in for a shift register that could be thousands of bits long.
module reedbed_timer #(
    parameter integer CYCLES = 2  // at least 1
) (
    input  wire  clk_i,
    input  wire  rst_i,
    input  wire  pulse_i,
    output logic pulse_o
);
  localparam integer BITS = $clog2(CYCLES + 1);
  localparam integer WAIT = CYCLES - 1;
  localparam [BITS-1:0] ONE = 1;

  logic [BITS-1:0] left_q;
  logic            pulse_q;

  always_ff @(posedge clk_i) begin
    if (pulse_i) left_q <= WAIT[BITS-1:0];
    else if (left_q != 0) left_q <= left_q - ONE;
    pulse_q <= CYCLES == 1 ? pulse_i : left_q == ONE;
    if (rst_i) begin
      left_q  <= 0;
      pulse_q <= 1'b0;
    end
  end

  assign pulse_o = pulse_q;

`ifndef SYNTHESIS
  always @(posedge clk_i)
    if (!rst_i && pulse_i && left_q != 0) $error("two pulses came less than CYCLES apart");
`endif
endmodule

`default_nettype wire
