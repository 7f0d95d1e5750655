// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Plays stored beats to a core, and stops the simulation at the first that does not come back as
// stored. A quarter of the frames go at full speed. The others meet random stalls on both sides, and
// one stall that is long enough to fill the core.
module @NAME@_player #(
    parameter         STIMULUS      = "",  // files for $readmemh, with a beat on each line
    parameter         EXPECTED      = "",
    parameter integer FRAMES        = 4,
    parameter integer IN_BITS       = 1,   // in a beat
    parameter integer OUT_BITS      = 1,
    parameter integer IN_BEATS      = 1,   // in a frame
    parameter integer OUT_BEATS     = 1,
    parameter integer LEAST_LATENCY = 1,   // from a frame's last beat to the first of its word
    parameter integer MOST_LATENCY  = 1,
    parameter integer MOST_CYCLES   = 1    // from one frame to the next
) (
    input  wire                 clk_i,
    input  wire                 rst_i,
    output logic                in_valid_o,
    input  wire                 in_ready_i,
    output logic [ IN_BITS-1:0] in_beat_o,
    input  wire                 out_valid_i,
    output logic                out_ready_o,
    input  wire  [OUT_BITS-1:0] out_beat_i,
    output logic                done_o
);
  localparam integer TO_SEND = FRAMES * IN_BEATS;
  localparam integer TO_RECEIVE = FRAMES * OUT_BEATS;
  localparam integer TIMED = FRAMES / 4 - 2;  // the frames that surely meet no stall
  localparam integer LONG_STALL = 2 * MOST_LATENCY + 16 * IN_BEATS + 64;
  localparam integer PATIENCE = 2 * LONG_STALL + 1000;

  // Each line has a 1 above its beat. A simulator only warns of a file that is missing or short.
  logic [IN_BITS:0] stimulus[0:TO_SEND-1];
  logic [OUT_BITS:0] expected[0:TO_RECEIVE-1];
  initial begin
    $readmemh(STIMULUS, stimulus);
    $readmemh(EXPECTED, expected);
    if (stimulus[TO_SEND-1][IN_BITS] !== 1'b1 || expected[TO_RECEIVE-1][OUT_BITS] !== 1'b1)
      $fatal(1, "FAIL: %0s or %0s is missing, or too short", STIMULUS, EXPECTED);
  end

  logic offering_q, accepting_q;
  logic [31:0] random_q;
  integer sent_q, received_q;
  integer elapsed_q, waited_q;  // cycles since the first frame entered, and since a beat last left

  wire sends = in_valid_o && in_ready_i;
  wire receives = out_valid_i && out_ready_o;
  wire signed [31:0] sent = sent_q + 32'(sends);
  wire in_long_stall = received_q == TO_RECEIVE / 2 && waited_q < LONG_STALL;

  assign in_valid_o  = offering_q && !rst_i;
  assign in_beat_o   = in_valid_o ? stimulus[sent_q][IN_BITS-1:0] : random_beat(random_q);
  assign out_ready_o = accepting_q && !in_long_stall;
  assign done_o      = received_q == TO_RECEIVE && waited_q > MOST_LATENCY;

  // What the core must not read.
  function automatic [IN_BITS-1:0] random_beat(input [31:0] bits);
    random_beat = IN_BITS'({(IN_BITS / 32 + 1) {bits}});
  endfunction

  always @(posedge clk_i)
    if (rst_i) begin
      {offering_q, accepting_q, sent_q, received_q, elapsed_q, waited_q} <= '0;
      random_q <= 32'h9e3779b9;
    end else begin
      random_q <= random_q * 32'd1664525 + 32'd1013904223;
      sent_q   <= sent;
      if (!offering_q || sends) offering_q <= sent < TO_SEND && (sent < TO_SEND / 4 || random_q[31]);
      accepting_q <= received_q < TO_RECEIVE / 4 || random_q[30];
      received_q  <= received_q + 32'(receives);
      waited_q    <= receives ? 0 : waited_q + 1;
      if (sent >= IN_BEATS) elapsed_q <= elapsed_q + 1;

      if (out_valid_i && received_q == TO_RECEIVE) $fatal(1, "FAIL: %m: a word too many");
      if (receives && out_beat_i !== expected[received_q][OUT_BITS-1:0])
        $fatal(1, "FAIL: %m: frame %0d gave %h, and not %h", received_q / OUT_BEATS, out_beat_i,
               expected[received_q][OUT_BITS-1:0]);
      if (receives && received_q == 0 && (elapsed_q < LEAST_LATENCY || elapsed_q > MOST_LATENCY))
        $fatal(1, "FAIL: %m: a latency of %0d cycles is not that of the data sheet", elapsed_q);
      if (receives && received_q == TIMED * OUT_BEATS && elapsed_q > MOST_LATENCY + TIMED * MOST_CYCLES)
        $fatal(1, "FAIL: %m: the rate is below that of the data sheet");
      if (received_q < TO_RECEIVE && waited_q > PATIENCE)
        $fatal(1, "FAIL: %m: frame %0d never came out", received_q / OUT_BEATS);
    end
endmodule

`default_nettype wire
