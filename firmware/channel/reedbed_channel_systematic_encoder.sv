// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Encodes a long code whose message comes first. Each beat of the message passes through, and adds its
// rows of the generator to the check bits, which follow it out. So no register holds the whole message.
//
// The first beat of the message is due three cycles after start_i, and leaves three cycles after that.
module reedbed_channel_systematic_encoder #(
    parameter integer N         = 24,
    parameter integer K         = 12,
    parameter         GENERATOR = 0,  // see reedbed_engine
    parameter integer LANES     = 4
) (
    input  wire              clk_i,
    input  wire              start_i,
    input  wire  [LANES-1:0] message_i,  // past the message's end it is ignored
    output logic [LANES-1:0] bits_o,
    output logic [LANES-1:0] message_o   // the same, but 0 past the message's end
);
  localparam integer CHECKS = N - K, BEAT_ROWS = LANES * CHECKS;
  localparam integer BEATS = (K + LANES - 1) / LANES, LAST_LANES = K - (BEATS - 1) * LANES;
  localparam integer ADDRESS_BITS = BEATS > 1 ? $clog2(BEATS) : 1;
  localparam [BEATS*BEAT_ROWS-1:0] PADDED = (BEATS * BEAT_ROWS)'(GENERATOR);

  logic [BEAT_ROWS-1:0] rom[0:BEATS-1];
  initial for (int beat = 0; beat < BEATS; beat++) rom[beat] = PADDED[beat*BEAT_ROWS+:BEAT_ROWS];

  logic [ADDRESS_BITS-1:0] address_q;
  logic [BEAT_ROWS-1:0] fetched_q, rows_q;
  logic [CHECKS-1:0] term, term_q, checks_q;
  logic [LANES-1:0] first_wait_q, second_wait_q, message_q;
  logic [CHECKS+LANES-1:0] leaving_q;
  // Bit i of each is about the beat whose address was given i cycles ago.
  logic [4:0] is_message_q;
  logic [3:0] is_first_q;
  logic [4:1] is_last_q;

  wire at_last = is_message_q[0] && address_q == ADDRESS_BITS'(BEATS - 1);

  always @* begin
    term = '0;
    for (int lane = 0; lane < LANES; lane++) if (message_i[lane]) term = term ^ rows_q[lane*CHECKS+:CHECKS];
  end

  always_ff @(posedge clk_i) begin
    address_q    <= start_i || at_last || !is_message_q[0] ? '0 : address_q + 1'b1;
    is_message_q <= {is_message_q[3:0], start_i || is_message_q[0] && !at_last};
    is_first_q   <= {is_first_q[2:0], start_i};
    is_last_q    <= {is_last_q[3:1], at_last};
    fetched_q    <= rom[address_q];
    rows_q       <= fetched_q;

    term_q        <= term;
    checks_q      <= is_first_q[3] ? term_q : checks_q ^ term_q;
    first_wait_q  <= message_i;
    second_wait_q <= first_wait_q;
    if (is_last_q[4]) begin
      leaving_q <= (CHECKS + LANES)'({checks_q, second_wait_q[LAST_LANES-1:0]});
      message_q <= LANES'(second_wait_q[LAST_LANES-1:0]);
    end else if (is_message_q[4]) begin
      leaving_q[LANES-1:0] <= second_wait_q;
      message_q <= second_wait_q;
    end else begin
      leaving_q <= leaving_q >> LANES;
      message_q <= '0;
    end
  end

  assign bits_o    = leaving_q[LANES-1:0];
  assign message_o = message_q;
endmodule

`default_nettype wire
