// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Lets words finish in any order, and leave in the order of their tickets. A ticket is a place in
// the buffer, so a finished word never has to wait outside. A word can leave three cycles after it
// is reported finished.
//
// Each ticket is reported one or more times, the last with finished_i, and first reports come in
// the tickets' order. So a first report overwrites what an earlier owner or a reset left in the
// place, before the reader may look at it, and no flag in the RAM ever has to be cleared.
module reedbed_reorder_buffer #(
    parameter integer WIDTH       = 8,  // bits in a word
    parameter integer TICKET_BITS = 2   // it has 2^this places; at least 2
) (
    input  wire                    clk_i,
    input  wire                    rst_i,
    // Tickets. One may be taken in the cycle after room_o, and in the first cycle after reset.
    output logic                   room_o,
    output logic [TICKET_BITS-1:0] ticket_o,
    input  wire                    take_i,
    // Reports
    input  wire                    report_i,
    input  wire                    first_i,
    input  wire                    finished_i,
    input  wire  [TICKET_BITS-1:0] ticket_i,
    input  wire  [      WIDTH-1:0] word_i,
    // Words
    output logic                   out_valid_o,
    input  wire                    out_ready_i,
    output logic [      WIDTH-1:0] out_word_o
);
  localparam integer PLACES = 1 << TICKET_BITS;
  // room_o is heeded a cycle late, so it keeps a place for the ticket of that cycle.
  localparam [TICKET_BITS:0] NEARLY_FULL = (1 << TICKET_BITS) - 1;

  // A word is read only once it is finished, and is then not written, so there is no bypass logic.
  (* no_rw_check *) logic [WIDTH-1:0] words_q[0:PLACES-1];
  logic finished_q[0:PLACES-1];

  logic [TICKET_BITS-1:0] next_ticket_q, oldest_q;
  logic [TICKET_BITS:0] owed;  // tickets taken whose words have not left
  logic [TICKET_BITS:0] reported;  // tickets reported at least once, and not yet read
  logic [WIDTH-1:0] fetched_q, out_word_q;
  logic fetched_valid_q, out_valid_q;

  wire arriving = report_i && first_i;
  wire leaving = out_valid_q && out_ready_i;
  wire moving = !out_valid_q || out_ready_i;
  wire reading = moving && reported != 0 && finished_q[oldest_q];

  reedbed_up_down_counter #(.BITS(TICKET_BITS + 1)) u_owed (
      .clk_i,
      .rst_i,
      .up_i   (take_i),
      .down_i (leaving),
      .count_o(owed)
  );

  reedbed_up_down_counter #(.BITS(TICKET_BITS + 1)) u_reported (
      .clk_i,
      .rst_i,
      .up_i   (arriving),
      .down_i (reading),
      .count_o(reported)
  );

  always_ff @(posedge clk_i) begin
    if (report_i) finished_q[ticket_i] <= finished_i;
    if (report_i && finished_i) words_q[ticket_i] <= word_i;
    if (reading) fetched_q <= words_q[oldest_q];
  end

  always_ff @(posedge clk_i) begin
    if (take_i) next_ticket_q <= next_ticket_q + 1'b1;
    if (reading) oldest_q <= oldest_q + 1'b1;
    if (moving) begin
      fetched_valid_q <= reading;
      out_valid_q     <= fetched_valid_q;
      out_word_q      <= fetched_q;
    end
    if (rst_i) begin
      next_ticket_q   <= 0;
      oldest_q        <= 0;
      fetched_valid_q <= 1'b0;
      out_valid_q     <= 1'b0;
    end
  end

  assign room_o      = owed < NEARLY_FULL;
  assign ticket_o    = next_ticket_q;
  assign out_valid_o = out_valid_q;
  assign out_word_o  = out_word_q;
endmodule

`default_nettype wire
