// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Serves a RUN request: reads its settings, feeds the decoder from the on-chip channel, and
// replies with the failed frames and then the totals. It is held in reset between requests.
module reedbed_link_run_service #(
    // The code and the core's word, as in reedbed_engine
    parameter integer   N              = 128,
    parameter integer   K              = 29,
    parameter integer   R              = 2,
    parameter [N*K-1:0] GENERATOR      = 0,
    parameter integer   W              = 5,
    parameter integer   MESSAGE_OUTPUT = 0,
    parameter integer   WORD_BITS      = N,
    // The core's timing, as in reedbed_engine
    parameter integer   PERIOD         = 128,
    parameter integer   IN_FLIGHT      = 4,
    parameter integer   LATENCY        = 3
) (
    input  wire                  clk_i,
    input  wire                  rst_i,
    // The request's payload
    input  wire                  request_valid_i,
    output logic                 request_ready_o,
    input  wire  [          7:0] request_data_i,
    // The reply's payload
    output logic                 reply_valid_o,
    input  wire                  reply_ready_i,
    output logic [          7:0] reply_data_o,
    output logic                 done_o,
    // The core
    output logic                 frame_valid_o,
    input  wire                  frame_ready_i,
    output logic [      N*W-1:0] frame_o,
    input  wire                  word_valid_i,
    output logic                 word_ready_o,
    input  wire  [WORD_BITS-1:0] word_i
);
  localparam integer SENT_BITS = MESSAGE_OUTPUT != 0 ? K : N;
  localparam integer FIRST_ENTRY = W == 1 ? 1 : 2;  // of reedbed_channel_sampler's table
  typedef enum logic [2:0] {SETTINGS, THRESHOLDS, FEED, DRAIN, TOTALS, DONE} state_e;

  state_e state_q;
  logic [2:0] field_q;
  logic [63:0] key_q;
  logic [55:0] first_q;
  logic [31:0] count_q, error_limit_q, fed_q, cycles_q;
  logic [W-1:0] entry_q;
  logic source_reset_q, feeding_q, last_q, enough_errors_q, drained_q;

  logic field_valid;
  logic [31:0] field;
  reedbed_link_deserialiser u_fields (
      .clk_i,
      .rst_i,
      .in_valid_i (request_valid_i),
      .in_ready_o (request_ready_o),
      .in_data_i  (request_data_i),
      .out_valid_o(field_valid),
      .out_ready_i(1'b1),
      .out_data_o (field)
  );

  logic made, room;
  logic [SENT_BITS-1:0] sending, sent;
  assign frame_valid_o = made && feeding_q && room;
  wire fed = frame_valid_o && frame_ready_i;

  reedbed_channel_frame_source #(
      .N(N), .K(K), .R(R), .GENERATOR(GENERATOR), .W(W), .MESSAGE_OUTPUT(MESSAGE_OUTPUT),
      .SENT_BITS(SENT_BITS), .PERIOD(PERIOD)
  ) u_frame_source (
      .clk_i,
      .rst_i      (source_reset_q),
      .key_i      (key_q),
      .first_i    (first_q),
      .write_i    (field_valid && state_q == THRESHOLDS),
      .entry_i    (entry_q),
      .threshold_i(field),
      .valid_o    (made),
      .ready_i    (fed),
      .frame_o,
      .sent_o     (sending)
  );

  // What was sent takes three cycles to cross its queue. The words of a quicker core wait for it in
  // a queue of their own, since holding them in the core would keep the next frames out.
  // With four cycles between frames that costs nothing, unless the core holds no word at all.
  logic decoded, in_flight, counter_ready;
  logic [WORD_BITS-1:0] word;
  if (LATENCY == 0 || (LATENCY < 3 && PERIOD < 4)) begin : g_early_words
    reedbed_fifo #(.WIDTH(WORD_BITS), .DEPTH_LOG2(2)) u_words (
        .clk_i,
        .rst_i,
        .in_valid_i (word_valid_i),
        .in_ready_o (word_ready_o),
        .in_data_i  (word_i),
        .out_valid_o(decoded),
        .out_ready_i(in_flight && counter_ready),
        .out_data_o (word)
    );
  end else begin : g_late_words
    assign decoded      = word_valid_i;
    assign word         = word_i;
    assign word_ready_o = in_flight && counter_ready;
  end

  reedbed_ram_fifo #(.WIDTH(SENT_BITS), .DEPTH_LOG2($clog2(IN_FLIGHT + 4))) u_sent (
      .clk_i,
      .rst_i,
      .in_valid_i (fed),
      .in_ready_o (room),
      .in_data_i  (sending),
      .out_valid_o(in_flight),
      .out_ready_i(decoded && counter_ready),
      .out_data_o (sent)
  );

  logic failure_valid, reply_free;
  logic [31:0] failure, frames, frame_errors, bit_errors, signature;
  reedbed_channel_error_counter #(.BITS(WORD_BITS)) u_error_counter (
      .clk_i,
      .rst_i,
      .valid_i        (decoded && in_flight),
      .ready_o        (counter_ready),
      .word_i         (word),
      .sent_i         (WORD_BITS'(sent)),  // a failure flag should be 0
      .failure_valid_o(failure_valid),
      .failure_ready_i(reply_free),
      .failure_o      (failure),
      .frames_o       (frames),
      .frame_errors_o (frame_errors),
      .bit_errors_o   (bit_errors),
      .signature_o    (signature)
  );

  wire [159:0] totals = {cycles_q, signature, bit_errors, frame_errors, frames};
  reedbed_link_serialiser u_reply (
      .clk_i,
      .rst_i,
      .in_valid_i (failure_valid || state_q == TOTALS),
      .in_ready_o (reply_free),
      .in_data_i  (failure_valid ? failure : totals[32*field_q+:32]),
      .out_valid_o(reply_valid_o),
      .out_ready_i(reply_ready_i),
      .out_data_o (reply_data_o)
  );

  always_ff @(posedge clk_i) begin
    source_reset_q  <= state_q != FEED;
    enough_errors_q <= frame_errors >= error_limit_q;
    drained_q       <= state_q == DRAIN && frames == fed_q;
    if (state_q == FEED || state_q == DRAIN) cycles_q <= cycles_q + 1'b1;

    case (state_q)
      SETTINGS:
      if (field_valid) begin
        field_q <= field_q + 1'b1;
        case (field_q)
          0: key_q[31:0] <= field;
          1: key_q[63:32] <= field;
          2: first_q[31:0] <= field;
          3: first_q[55:32] <= field[23:0];
          4: count_q <= field;
          default: begin
            error_limit_q <= field;
            entry_q       <= W'(FIRST_ENTRY);
            field_q       <= 3'd0;
            state_q       <= THRESHOLDS;
          end
        endcase
      end
      THRESHOLDS:
      if (field_valid) begin
        entry_q <= entry_q + 1'b1;
        last_q  <= count_q == 1;
        if (&entry_q) begin
          state_q   <= FEED;
          feeding_q <= count_q != 0;
        end
      end
      FEED: begin
        if (fed) begin
          count_q <= count_q - 1'b1;
          fed_q   <= fed_q + 1'b1;
          last_q  <= count_q == 2;
        end
        if ((fed && last_q) || enough_errors_q) feeding_q <= 1'b0;
        if (!feeding_q) state_q <= DRAIN;
      end
      DRAIN: if (drained_q) state_q <= TOTALS;
      TOTALS:
      if (reply_free) begin
        field_q <= field_q + 1'b1;
        if (field_q == 4) state_q <= DONE;
      end
      DONE: ;  // until reset
      default: ;
    endcase

    if (rst_i) begin
      state_q   <= SETTINGS;
      field_q   <= 0;
      feeding_q <= 1'b0;
      fed_q     <= 0;
      cycles_q  <= 0;
    end
  end

  assign done_o = state_q == DONE && !reply_valid_o;
endmodule

`default_nettype wire
