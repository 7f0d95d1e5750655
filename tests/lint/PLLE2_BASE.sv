// The ports and parameters of the Artix-7's PLL that the boards use, for lint only.
// verilator lint_off UNUSED
// verilator lint_off UNDRIVEN
module PLLE2_BASE #(
    parameter CLKIN1_PERIOD = 0.0, CLKFBOUT_MULT = 1, CLKOUT0_DIVIDE = 1
) (
    input  wire CLKIN1, CLKFBIN, RST, PWRDWN,
    output wire CLKFBOUT, CLKOUT0, LOCKED
);
endmodule
