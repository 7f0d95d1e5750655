// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Holds the frames in flight. A frame written in cycle 0 stands on newest_o in cycles 1 to
// PERIOD, for projection, and on delayed_o DELAY cycles later, for pre-aggregation.
// arrived_o marks its first cycle there. Writes must be at least PERIOD cycles apart.
//
// Each frame is handed down a chain of registers, so there is no read multiplexer.
module reedbed_register_array #(
    parameter integer WIDTH  = 8,  // bits in a frame
    parameter integer PERIOD = 4,  // least number of cycles between writes
    parameter integer DELAY  = 6   // at least 1
) (
    input  wire              clk_i,
    input  wire              rst_i,
    input  wire              write_i,
    input  wire  [WIDTH-1:0] frame_i,
    output logic [WIDTH-1:0] newest_o,
    output logic [WIDTH-1:0] delayed_o,
    output logic             arrived_o
);
  localparam integer HOPS = (DELAY + PERIOD - 1) / PERIOD;

  for (genvar k = 0; k <= HOPS; k++) begin : g_slot
    logic [WIDTH-1:0] frame_q;
    logic             load;
    if (k == 0) begin : g_entry
      assign load = write_i;
      always_ff @(posedge clk_i) if (load) frame_q <= frame_i;
    end else begin : g_hop
      reedbed_timer #(
          .CYCLES(k < HOPS ? PERIOD : DELAY - (HOPS - 1) * PERIOD)
      ) u_timer (
          .clk_i,
          .rst_i,
          .pulse_i(g_slot[k-1].load),
          .pulse_o(load)
      );
      always_ff @(posedge clk_i) if (load) frame_q <= g_slot[k-1].frame_q;
    end
  end

  reedbed_valid_delay u_arrived (
      .clk_i,
      .rst_i,
      .valid_i(g_slot[HOPS].load),
      .valid_o(arrived_o)
  );

  assign newest_o  = g_slot[0].frame_q;
  assign delayed_o = g_slot[HOPS].frame_q;
endmodule

`default_nettype wire
