// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Serves a RUN request: reads its settings, feeds the decoder from the on-chip channel, and
// replies with the failed frames and then the totals. It is held in reset between requests.
module reedbed_link_run_service #(
    // As in reedbed_engine
    parameter integer   N              = 128,
    parameter integer   K              = 29,
    parameter integer   R              = 2,
    parameter           GENERATOR      = 0,
    parameter integer   W              = 5,
    parameter integer   MESSAGE_OUTPUT = 0,
    parameter integer   IN_FLIGHT      = 4,
    parameter integer   CHANNEL_LANES  = 4,
    parameter integer   LANES          = 8,
    parameter integer   WORD_BEATS     = 16
) (
    input  wire                clk_i,
    input  wire                rst_i,
    // The request's payload
    input  wire                request_valid_i,
    output logic               request_ready_o,
    input  wire  [        7:0] request_data_i,
    // The reply's payload
    output logic               reply_valid_o,
    input  wire                reply_ready_i,
    output logic [        7:0] reply_data_o,
    output logic               done_o,
    // The cores
    output logic               frame_valid_o,
    input  wire                frame_ready_i,
    output logic [LANES*W-1:0] frame_o,
    input  wire                word_valid_i,
    output logic               word_ready_o,
    input  wire  [  LANES-1:0] word_i
);
  localparam integer FRAME_BEATS = (N + LANES - 1) / LANES;
  typedef enum logic [2:0] {SETTINGS, THRESHOLDS, FEED, DRAIN, TOTALS, DONE} state_e;

  state_e state_q;
  logic [2:0] field_q;
  logic [63:0] key_q;
  logic [55:0] first_q;
  logic [31:0] count_q, error_limit_q, fed_q, cycles_q;
  logic [W-1:0] step_q;
  logic source_reset_q, feeding_q, last_q, enough_errors_q, drained_q;

  logic field_valid, threshold_ready;
  logic [31:0] field;
  reedbed_gather u_fields (
      .clk_i,
      .rst_i,
      .in_valid_i (request_valid_i),
      .in_ready_o (request_ready_o),
      .in_data_i  (request_data_i),
      .out_valid_o(field_valid),
      .out_ready_i(state_q == SETTINGS || threshold_ready),
      .out_data_o (field)
  );

  logic started, made, room, last_beat;
  logic [15:0] unused_beat;
  logic [LANES-1:0] sending, sent;
  assign frame_valid_o = made && feeding_q && room;
  wire moving = frame_valid_o && frame_ready_i;
  // A frame that is cut short never reaches a core, and is not counted.
  wire fed = moving && last_beat;

  reedbed_channel_frame_source #(
      .N(N), .K(K), .R(R), .GENERATOR(GENERATOR), .W(W), .MESSAGE_OUTPUT(MESSAGE_OUTPUT),
      .CHANNEL_LANES(CHANNEL_LANES), .LANES(LANES)
  ) u_frame_source (
      .clk_i,
      .rst_i            (source_reset_q),
      .key_i            (key_q),
      .first_i          (first_q),
      .step_i           (step_q),
      .threshold_valid_i(field_valid),
      .threshold_ready_o(threshold_ready),
      .threshold_i      (field[22:0]),
      .started_o        (started),
      .valid_o          (made),
      .ready_i          (feeding_q && room && frame_ready_i),
      .values_o         (frame_o),
      .sent_o           (sending)
  );
  reedbed_wrapping_counter #(.COUNT(FRAME_BEATS)) u_beat (
      .clk_i,
      .rst_i,
      .step_i (moving),
      .count_o(unused_beat),
      .last_o (last_beat)
  );

  // Besides the frames in the cores, a few are on their way in and out.
  logic in_flight, compared;
  reedbed_ram_fifo #(.WIDTH(LANES), .DEPTH_LOG2($clog2((IN_FLIGHT + 3) * FRAME_BEATS + 4))) u_sent (
      .clk_i,
      .rst_i,
      .in_valid_i (moving),
      .in_ready_o (room),
      .in_data_i  (sending),
      .out_valid_o(in_flight),
      .out_ready_i(compared),
      .out_data_o (sent)
  );

  logic failure_valid, reply_free;
  logic [31:0] failure, frames, frame_errors, bit_errors, signature;
  reedbed_channel_error_counter #(
      .LANES(LANES), .WORD_BEATS(WORD_BEATS), .SENT_BEATS(FRAME_BEATS)
  ) u_error_counter (
      .clk_i,
      .rst_i,
      .word_valid_i,
      .word_ready_o,
      .word_i,
      .sent_valid_i   (in_flight),
      .sent_ready_o   (compared),
      .sent_i         (sent),
      .failure_valid_o(failure_valid),
      .failure_ready_i(reply_free),
      .failure_o      (failure),
      .frames_o       (frames),
      .frame_errors_o (frame_errors),
      .bit_errors_o   (bit_errors),
      .signature_o    (signature)
  );

  wire [159:0] totals = {cycles_q, signature, bit_errors, frame_errors, frames};
  reedbed_scatter u_reply (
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
    source_reset_q  <= state_q == SETTINGS;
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
          5: error_limit_q <= field;
          default: begin
            step_q  <= field[W-1:0];
            field_q <= 3'd0;
            state_q <= THRESHOLDS;
          end
        endcase
      end
      THRESHOLDS:
      if (started) begin
        state_q   <= FEED;
        last_q    <= count_q == 1;
        feeding_q <= count_q != 0;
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
