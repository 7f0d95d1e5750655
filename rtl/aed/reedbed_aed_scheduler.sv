// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Shares the pipeline out in slots of ROUND cycles. A frame that needs another round takes the next
// slot, and a new frame gets one only otherwise. Verdicts come at most one to a slot, so one
// register is all the waiting room that is needed.
//
//   cycle        s-1    s     s+1    s+2   ...  s+1+ROUND
//                decide slot  load   first ...  last candidate
//   in_ready_o   _______/‾‾‾\______________       or returning_o
//   valid_o      __________________/‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾\_
module reedbed_aed_scheduler #(
    parameter integer ROUND       = 4,  // candidates in a round
    parameter integer INDEX_BITS  = 5,
    parameter integer TICKET_BITS = 8
) (
    input  wire                    clk_i,
    input  wire                    rst_i,
    // New frames, each of which takes a ticket from the reorder buffer
    input  wire                    in_valid_i,
    output logic                   in_ready_o,
    input  wire                    room_i,
    input  wire  [TICKET_BITS-1:0] fresh_ticket_i,
    output logic                   entering_o,
    // The end of a round, a fixed time after its slot
    input  wire                    verdict_i,
    input  wire                    finished_i,
    input  wire  [TICKET_BITS-1:0] verdict_ticket_i,
    input  wire  [ INDEX_BITS-1:0] verdict_index_i,   // of the round's last candidate
    // For the permuter
    output logic                   returning_o,       // this slot is the oldest round's frame again
    output logic                   retire_o,          // the oldest round is over
    output logic                   load_o,
    // The candidate that the permuter shows
    output logic                   valid_o,
    output logic                   opens_o,           // the first of its round
    output logic                   closes_o,          // the last of its round
    output logic [TICKET_BITS-1:0] ticket_o,
    output logic [ INDEX_BITS-1:0] index_o
);
  localparam integer PHASE_BITS = $clog2(ROUND) + 1;
  localparam integer LAST_PHASE = ROUND - 1;

  logic [PHASE_BITS-1:0] phase_q;  // 0 in a slot's cycle
  logic judged_q, waiting_q, ready_q, returning_q, retire_q, load_q, valid_q;

  wire deciding = phase_q == LAST_PHASE[PHASE_BITS-1:0];
  logic slot;

  assign in_ready_o  = ready_q && !rst_i;
  assign entering_o  = in_valid_i && ready_q;
  assign returning_o = returning_q;
  assign retire_o    = retire_q;
  assign load_o      = load_q;
  assign valid_o     = valid_q;

  // A round's last candidate is shown while the next round is being loaded.
  reedbed_valid_delay u_slot (
      .clk_i,
      .rst_i,
      .valid_i(deciding),
      .valid_o(slot)
  );
  reedbed_delay u_closes (
      .clk_i,
      .data_i(slot),
      .data_o(closes_o)
  );
  reedbed_delay u_opens (
      .clk_i,
      .data_i(load_q),
      .data_o(opens_o)
  );

  always_ff @(posedge clk_i) begin
    phase_q     <= deciding ? 0 : phase_q + 1'b1;
    judged_q    <= verdict_i || (judged_q && !deciding);
    waiting_q   <= (verdict_i && !finished_i) || (waiting_q && !deciding);
    retire_q    <= deciding && judged_q;
    returning_q <= deciding && waiting_q;
    ready_q     <= deciding && !waiting_q && room_i;
    load_q      <= entering_o || returning_q;
    valid_q     <= load_q || (valid_q && !closes_o);
    if (rst_i) begin
      phase_q     <= 0;
      judged_q    <= 1'b0;
      waiting_q   <= 1'b0;
      retire_q    <= 1'b0;
      returning_q <= 1'b0;
      ready_q     <= 1'b1;
      load_q      <= 1'b0;
      valid_q     <= 1'b0;
    end
  end

  // The ticket and the first index follow the frame from verdict to slot to load to candidate.
  logic [TICKET_BITS-1:0] waiting_ticket_q, returning_ticket_q, loading_ticket_q, ticket_q;
  logic [INDEX_BITS-1:0] waiting_index_q, returning_index_q, loading_index_q, index_q;

  always_ff @(posedge clk_i) begin
    if (verdict_i) begin
      waiting_ticket_q <= verdict_ticket_i;
      waiting_index_q  <= verdict_index_i + 1'b1;
    end
    returning_ticket_q <= waiting_ticket_q;
    returning_index_q  <= waiting_index_q;
    loading_ticket_q   <= returning_q ? returning_ticket_q : fresh_ticket_i;
    loading_index_q    <= returning_q ? returning_index_q : 0;
    index_q            <= load_q ? loading_index_q : index_q + 1'b1;
    if (load_q) ticket_q <= loading_ticket_q;
  end

  assign ticket_o = ticket_q;
  assign index_o  = index_q;

`ifndef SYNTHESIS
  always @(posedge clk_i)
    if (!rst_i && verdict_i && judged_q && !deciding) $error("two verdicts came in one slot");
`endif
endmodule

`default_nettype wire
