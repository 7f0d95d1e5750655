// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// The ULX3S's 25 MHz oscillator, multiplied up and divided down.
module ulx3s_pll #(
    parameter integer CLOCK_MHZ = 75  // must divide 600, or be a multiple of 5 from 80 to 160
) (
    input  wire  clk_i,
    output logic clk_o,
    output logic locked_o
);
  // The oscillator runs from 400 to 800 MHz, at a multiple of 25.
  localparam integer VCO_MHZ = 600 % CLOCK_MHZ == 0 ? 600 : 5 * CLOCK_MHZ;
  localparam integer FEEDBACK_DIVISOR = VCO_MHZ / 25;
  localparam integer DIVISOR = VCO_MHZ / CLOCK_MHZ;

  logic feedback;

  // The loop filter settings are those that Project Trellis's ecppll gives.
  (* FREQUENCY_PIN_CLKI = "25", ICP_CURRENT = "12", LPF_RESISTOR = "8",
     MFG_ENABLE_FILTEROPAMP = "1", MFG_GMCREF_SEL = "2" *)
  EHXPLLL #(
      .CLKI_DIV(1), .CLKFB_DIV(1), .FEEDBK_PATH("CLKOP"),
      .CLKOP_ENABLE("ENABLED"), .CLKOP_DIV(FEEDBACK_DIVISOR), .CLKOP_CPHASE(FEEDBACK_DIVISOR - 1),
      .CLKOS_ENABLE("ENABLED"), .CLKOS_DIV(DIVISOR), .CLKOS_CPHASE(DIVISOR - 1)
  ) u_pll (
      .CLKI        (clk_i),
      .CLKFB       (feedback),
      .CLKOP       (feedback),
      .CLKOS       (clk_o),
      .LOCK        (locked_o),
      .RST         (1'b0),
      .STDBY       (1'b0),
      .PHASESEL0   (1'b0),
      .PHASESEL1   (1'b0),
      .PHASEDIR    (1'b1),
      .PHASESTEP   (1'b1),
      .PHASELOADREG(1'b1),
      .PLLWAKESYNC (1'b0),
      .ENCLKOP     (1'b0)
  );
endmodule

`default_nettype wire
