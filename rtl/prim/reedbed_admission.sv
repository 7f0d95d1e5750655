// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Decides when a frame may enter: at least PERIOD cycles after the last, and only while the
// output queue is sure to have a place for its word. entered_o follows the handshake by a cycle.
module reedbed_admission #(
    parameter integer PERIOD     = 4,  // least number of cycles between frames
    parameter integer QUEUE_LOG2 = 2   // the output queue holds 2^this words
) (
    input  wire  clk_i,
    input  wire  rst_i,
    input  wire  valid_i,
    output logic ready_o,
    output logic entered_o,
    input  wire  left_i  // a word has left the output queue
);
  localparam integer BITS = $clog2(PERIOD) + 1;
  localparam integer WAIT = PERIOD - 1;
  // ready_q is worked out a cycle ahead, so it keeps a place for the frame of that cycle.
  localparam [QUEUE_LOG2:0] NEARLY_FULL = (1 << QUEUE_LOG2) - 1;

  logic [BITS-1:0] wait_q;
  logic [QUEUE_LOG2:0] owed;  // frames let in whose words have not left
  logic ready_q, entered_q;

  wire entering = valid_i && ready_q;

  reedbed_up_down_counter #(.BITS(QUEUE_LOG2 + 1)) u_owed (
      .clk_i,
      .rst_i,
      .up_i   (entering),
      .down_i (left_i),
      .count_o(owed)
  );

  always_ff @(posedge clk_i) begin
    entered_q <= entering;
    ready_q   <= (entering ? PERIOD == 1 : wait_q >> 1 == 0) && owed < NEARLY_FULL;
    if (entering) wait_q <= WAIT[BITS-1:0];
    else if (wait_q != 0) wait_q <= wait_q - 1'b1;
    if (rst_i) begin
      wait_q    <= 0;
      entered_q <= 1'b0;
      ready_q   <= 1'b1;
    end
  end

  assign ready_o   = ready_q && !rst_i;
  assign entered_o = entered_q;
endmodule

`default_nettype wire
