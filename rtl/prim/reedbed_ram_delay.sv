// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Delays data by a fixed number of cycles. A long delay is a ring of RAM, in which a word is written
// once instead of moving every cycle. Reset only sets the ring's pointers: a valid bit, delayed
// beside the data, says when it means anything.
//
// Define REEDBED_FEW_REGISTERS for a part that runs out of flip-flops before it runs out of time.
// The delay is the same.
module reedbed_ram_delay #(
    parameter integer WIDTH  = 1,  // bits of data
    parameter integer CYCLES = 8
) (
    input  wire              clk_i,
    input  wire              rst_i,
    input  wire  [WIDTH-1:0] data_i,
    output logic [WIDTH-1:0] data_o
);
`ifdef REEDBED_FEW_REGISTERS
  // A small ring is built from LUTs, which need no clock to be read.
  localparam integer REGISTERS = CYCLES < 16 && WIDTH < 128 ? 0 : 1;
`else
  // Block RAM is slow to answer, so two of the cycles are registers after it.
  localparam integer REGISTERS = 2;
`endif

  if (CYCLES < 5) begin : g_registers
    wire unused_reset = rst_i;
    reedbed_delay #(.WIDTH(WIDTH), .CYCLES(CYCLES)) u_delay (
        .clk_i,
        .data_i,
        .data_o
    );
  end else begin : g_ring
    localparam integer LAG = CYCLES - REGISTERS;
    localparam integer BITS = $clog2(LAG + 1);

    // The pointers never meet, so no bypass logic is needed.
    (* no_rw_check *) logic [WIDTH-1:0] words_q[0:(1<<BITS)-1];
    logic [BITS-1:0] write_q, read_q;

    always_ff @(posedge clk_i) begin
      words_q[write_q] <= data_i;
      write_q          <= rst_i ? LAG[BITS-1:0] : write_q + 1'b1;
      read_q           <= rst_i ? 0 : read_q + 1'b1;
    end

    if (REGISTERS == 0) begin : g_direct
      assign data_o = words_q[read_q];
    end else begin : g_fetched
      logic [WIDTH-1:0] fetched_q;
      always_ff @(posedge clk_i) fetched_q <= words_q[read_q];
      reedbed_delay #(.WIDTH(WIDTH), .CYCLES(REGISTERS - 1)) u_delay (
          .clk_i,
          .data_i(fetched_q),
          .data_o
      );
    end
  end
endmodule

`default_nettype wire
