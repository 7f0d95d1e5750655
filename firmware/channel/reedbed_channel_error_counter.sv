// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Compares decoded words with those sent, a beat at a time. It counts frames, failures and wrong bits,
// and keeps a CRC-32 of all the beats of the decoded words. A failed frame's number is offered on
// failure_o, and everything waits until it is taken. frames_o counts a frame only after that, and
// the wrong bits and the CRC follow it within two cycles.
module reedbed_channel_error_counter #(
    parameter integer LANES      = 8,  // bits in a beat: a power of two, from 8 to 64
    parameter integer WORD_BEATS = 16,
    parameter integer SENT_BEATS = 16  // a further beat of a word holds only its flag, which should be 0
) (
    input  wire              clk_i,
    input  wire              rst_i,
    input  wire              word_valid_i,
    output logic             word_ready_o,
    input  wire  [LANES-1:0] word_i,
    input  wire              sent_valid_i,
    output logic             sent_ready_o,
    input  wire  [LANES-1:0] sent_i,
    output logic             failure_valid_o,
    input  wire              failure_ready_i,
    output logic [     31:0] failure_o,
    output logic [     31:0] frames_o,
    output logic [     31:0] frame_errors_o,
    output logic [     31:0] bit_errors_o,
    output logic [     31:0] signature_o
);
  // The wrong bits of the widest beat are counted in two groups.
  localparam integer GROUP = LANES < 32 ? LANES : 32;
  localparam integer WEIGHT_BITS = $clog2(GROUP + 1);

  logic [LANES-1:0] word_q, wrong_q;
  logic [WEIGHT_BITS-1:0] lower_weight_q, upper_weight_q;
  logic [WEIGHT_BITS:0] weight_q;
  logic [31:0] frames_q, frame_errors_q, bit_errors_q, crc_q, word_crc_q;
  logic compared_q, counted_q, last_q, wrong_before_q, passed_q, failed_q;

  logic last;
  logic [15:0] unused_beat;
  wire past_sent = WORD_BEATS > SENT_BEATS && last;
  assign word_ready_o = !failed_q && (sent_valid_i || past_sent);
  assign sent_ready_o = !failed_q && word_valid_i && !past_sent;
  wire taking = word_valid_i && word_ready_o;

  reedbed_wrapping_counter #(.COUNT(WORD_BEATS)) u_beat (
      .clk_i,
      .rst_i,
      .step_i (taking),
      .count_o(unused_beat),
      .last_o (last)
  );

  // A CRC is linear, so the beat's share is worked out a cycle ahead of the feedback.
  logic [31:0] word_crc, carried_crc;
  reedbed_crc32 #(.BITS(LANES)) u_word_crc (
      .crc_i (32'd0),
      .data_i(word_q),
      .crc_o (word_crc)
  );
  reedbed_crc32 #(.BITS(LANES)) u_carried_crc (
      .crc_i (crc_q),
      .data_i({LANES{1'b0}}),
      .crc_o (carried_crc)
  );

  // Counts ones with full adders that are written as gates. From a sum of many terms, Yosys would
  // make a carry chain whose carry-in comes from logic, and nextpnr 0.11.1 can place such a chain on
  // a Gowin part so that it gives wrong sums (nextpnr's issue 1799).
  //
  // The bits of one significance stand in a queue. Each adder takes three from its front, puts their
  // sum at its back, and hands their carry to the next significance. The last bit left is the count's.
  function automatic [WEIGHT_BITS-1:0] weight(input [GROUP-1:0] bits);
    logic [2*GROUP+1:0] queue, carries;
    integer b, adder;
    begin
      carries = (2 * GROUP + 2)'(bits);
      for (b = 0; b < WEIGHT_BITS; b++) begin
        queue   = carries;
        carries = 0;
        for (adder = 0; adder < GROUP >> b + 1; adder++) begin
          queue[(GROUP>>b|1)+adder] = ^queue[3*adder+:3];
          carries[adder] = &queue[3*adder+:2] || (|queue[3*adder+:2] && queue[3*adder+2]);
        end
        weight[b] = queue[3*(GROUP>>b+1)];
      end
    end
  endfunction

  wire counting = compared_q && !failed_q;
  wire is_wrong = wrong_before_q || wrong_q != 0;
  wire reported = failed_q && failure_ready_i;

  always_ff @(posedge clk_i) begin
    if (!failed_q) begin
      word_q     <= word_i;
      wrong_q    <= past_sent ? word_i : word_i ^ sent_i;
      last_q     <= last;
      compared_q <= taking;
      passed_q   <= compared_q && last_q && !is_wrong;
      failed_q   <= compared_q && last_q && is_wrong;
      if (compared_q) wrong_before_q <= is_wrong && !last_q;
    end
    if (passed_q || reported) frames_q <= frames_q + 1'b1;
    if (reported) begin
      failed_q       <= 1'b0;
      frame_errors_q <= frame_errors_q + 1'b1;
    end

    counted_q      <= counting;
    word_crc_q     <= word_crc;
    lower_weight_q <= weight(wrong_q[GROUP-1:0]);
    upper_weight_q <= weight(GROUP'(wrong_q >> GROUP));
    weight_q       <= counted_q ? {1'b0, lower_weight_q} + {1'b0, upper_weight_q} : '0;
    bit_errors_q   <= bit_errors_q + 32'(weight_q);
    if (counted_q) crc_q <= carried_crc ^ word_crc_q;

    if (rst_i) begin
      compared_q     <= 0;
      counted_q      <= 0;
      wrong_before_q <= 0;
      passed_q       <= 0;
      failed_q       <= 0;
      weight_q       <= 0;
      frames_q       <= 0;
      frame_errors_q <= 0;
      bit_errors_q   <= 0;
      crc_q          <= 32'hffffffff;
    end
  end

  assign failure_valid_o = failed_q;
  assign failure_o       = frames_q;
  assign frames_o        = frames_q;
  assign frame_errors_o  = frame_errors_q;
  assign bit_errors_o    = bit_errors_q;
  assign signature_o     = ~crc_q;
endmodule

`default_nettype wire
