// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// @WHAT@. datasheet.md has the rules of its ports.
module @NAME@ (
    input  wire  clk_i,
    input  wire  rst_i,
    input  wire  in_valid_i,
    output logic in_ready_o,
    input  wire  [@IN_BITS@-1:0] @IN_PORT@,
    output logic out_valid_o,
    input  wire  out_ready_i,
    output logic [@OUT_BITS@-1:0] out_word_o
);
@BODY@endmodule

`default_nettype wire
