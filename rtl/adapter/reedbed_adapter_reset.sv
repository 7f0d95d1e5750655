// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Stretches a reset of one cycle to CYCLES, and then keeps frames back for almost as long again,
// since a core that passes its reset through registers also comes out of it late.
module reedbed_adapter_reset #(
    parameter [0:0]   HAS_RESET = 1,  // whether the core has a reset at all
    parameter integer CYCLES    = 1,
    parameter [0:0]   REPEATS   = 0   // whether again_i counts
) (
    input  wire  clk_i,
    input  wire  rst_i,
    input  wire  again_i,      // resets only the core, from the next cycle
    output logic restart_o,    // for the registers that follow the core's own state
    output logic core_rst_o,
    output logic recovering_o  // the core must be left alone
);
  if (!HAS_RESET) begin : g_power_up
    // The core starts from its initial values, once, and so does whatever keeps track of it.
    // always_ff would not allow the initial block.
    wire unused_again = again_i;
    logic started_q;
    initial started_q = 1'b0;
    always @(posedge clk_i) started_q <= 1'b1;

    assign restart_o    = !started_q;
    assign core_rst_o   = rst_i;
    assign recovering_o = !started_q;
  end else if (CYCLES == 1 && !REPEATS) begin : g_direct
    wire unused_inputs = clk_i ^ again_i;
    assign restart_o    = rst_i;
    assign core_rst_o   = rst_i;
    assign recovering_o = 1'b0;
  end else begin : g_stretch
    localparam integer BITS = $clog2(2 * CYCLES + 1);

    logic [BITS-1:0] left_q;
    logic stretched_q;  // a register, as a decoded count could glitch an asynchronous reset

    always_ff @(posedge clk_i) begin
      if (left_q != '0) left_q <= left_q - 1'b1;
      if (REPEATS && again_i) left_q <= BITS'(2 * CYCLES - 1);
      stretched_q <= rst_i ? CYCLES > 1 : REPEATS && again_i || 32'(left_q) > CYCLES;
      if (rst_i) left_q <= BITS'(2 * (CYCLES - 1));
    end

    assign restart_o    = rst_i;
    assign core_rst_o   = rst_i || stretched_q;
    assign recovering_o = left_q != '0;
  end
endmodule

`default_nettype wire
