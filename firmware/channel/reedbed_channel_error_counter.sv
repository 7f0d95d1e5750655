// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Compares decoded words with those sent. It counts frames, failures and wrong bits, and keeps a
// CRC-32 of all decoded words, each padded to whole bytes. A failed frame's number is offered on
// failure_o, and everything waits until it is taken. frames_o counts a frame only after that.
module reedbed_channel_error_counter #(
    parameter integer BITS = 128  // in a word
) (
    input  wire             clk_i,
    input  wire             rst_i,
    input  wire             valid_i,
    output logic            ready_o,
    input  wire  [BITS-1:0] word_i,
    input  wire  [BITS-1:0] sent_i,
    output logic            failure_valid_o,
    input  wire             failure_ready_i,
    output logic [    31:0] failure_o,
    output logic [    31:0] frames_o,
    output logic [    31:0] frame_errors_o,
    output logic [    31:0] bit_errors_o,
    output logic [    31:0] signature_o
);
  localparam integer PADDED = (BITS + 7) / 8 * 8;
  // The wrong bits of a long word are counted in groups, which join the total one a cycle.
  localparam integer GROUP = BITS < 32 ? BITS : 32;
  localparam integer GROUPS = (BITS + GROUP - 1) / GROUP;
  localparam integer GROUP_BITS = GROUPS > 1 ? $clog2(GROUPS) : 1;
  localparam integer WEIGHT_BITS = $clog2(GROUP + 1);

  logic [BITS-1:0] word_q, wrong_q;
  logic [GROUPS*WEIGHT_BITS-1:0] weights_q;
  logic [31:0] frames_q, frame_errors_q, bit_errors_q, crc_q, word_crc_q;
  logic [GROUP_BITS-1:0] groups_left_q;
  logic compared_q, passed_q, failed_q;

  wire [GROUPS*GROUP-1:0] counted = (GROUPS * GROUP)'(wrong_q);

  // A CRC is linear, so the word's share is worked out a cycle ahead of the feedback.
  logic [31:0] word_crc, carried_crc;
  reedbed_crc32 #(.BITS(PADDED)) u_word_crc (
      .crc_i (32'd0),
      .data_i(PADDED'(word_q)),
      .crc_o (word_crc)
  );
  reedbed_crc32 #(.BITS(PADDED)) u_carried_crc (
      .crc_i (crc_q),
      .data_i({PADDED{1'b0}}),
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

  wire all_but_one_added = GROUPS == 1 || groups_left_q == 0;
  wire adding = failed_q && !all_but_one_added;
  wire reported = failure_valid_o && failure_ready_i;

  always_ff @(posedge clk_i) begin
    if (!failed_q) begin
      if (valid_i) begin
        word_q  <= word_i;
        wrong_q <= word_i ^ sent_i;
      end
      if (compared_q) begin
        word_crc_q <= word_crc;
        for (int group = 0; group < GROUPS; group++)
          weights_q[group*WEIGHT_BITS+:WEIGHT_BITS] <= weight(counted[group*GROUP+:GROUP]);
      end
      groups_left_q <= GROUP_BITS'(GROUPS - 1);
      compared_q    <= valid_i;
      passed_q      <= compared_q && wrong_q == 0;
      failed_q      <= compared_q && wrong_q != 0;
    end
    if (passed_q || reported) begin
      frames_q <= frames_q + 1'b1;
      crc_q    <= carried_crc ^ word_crc_q;
    end
    if (reported) begin
      failed_q       <= 1'b0;
      frame_errors_q <= frame_errors_q + 1'b1;
    end
    if (adding) begin
      weights_q     <= weights_q >> WEIGHT_BITS;
      groups_left_q <= groups_left_q - 1'b1;
    end
    if (adding || reported) bit_errors_q <= bit_errors_q + 32'(weights_q[WEIGHT_BITS-1:0]);
    if (rst_i) begin
      compared_q     <= 0;
      passed_q       <= 0;
      failed_q       <= 0;
      frames_q       <= 0;
      frame_errors_q <= 0;
      bit_errors_q   <= 0;
      crc_q          <= 32'hffffffff;
    end
  end

  assign ready_o         = !failed_q;
  assign failure_valid_o = failed_q && all_but_one_added;
  assign failure_o       = frames_q;
  assign frames_o        = frames_q;
  assign frame_errors_o  = frame_errors_q;
  assign bit_errors_o    = bit_errors_q;
  assign signature_o     = ~crc_q;
endmodule

`default_nettype wire
