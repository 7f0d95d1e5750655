// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// The link protocol of docs/protocol.md, for cores that take frames and give words in beats. It sees only
// bytes, so it serves both the UART and USB. Received bytes cannot be refused; sent ones may wait.
module reedbed_link #(
    parameter integer                CLOCK_HZ       = 75_000_000,
    // As in reedbed_engine
    parameter integer                N              = 128,
    parameter integer                K              = 29,
    parameter integer                R              = 2,
    parameter                        GENERATOR      = 0,
    parameter integer                W              = 5,
    parameter integer                MESSAGE_OUTPUT = 0,
    parameter integer                WORD_BITS      = N,
    parameter integer                IN_FLIGHT      = 4,
    parameter integer                CHANNEL_LANES  = 4,
    parameter integer                LANES          = 8,
    parameter integer                WORD_BEATS     = 16,
    // The protocol
    parameter integer                BUFFER_LOG2    = 14,  // the host may send 2^this bytes ahead
    parameter integer                PACKET_LOG2    = 10,  // packets are shorter than 2^this bytes
    parameter integer                IDENTITY_BYTES = 2,
    parameter [8*IDENTITY_BYTES-1:0] IDENTITY       = 0    // the reply to IDENTIFY, lowest byte first
) (
    input  wire                  clk_i,
    input  wire                  rst_i,
    // The wire
    input  wire                  rx_valid_i,
    input  wire  [          7:0] rx_data_i,
    output logic                 tx_valid_o,
    input  wire                  tx_ready_i,
    output logic [          7:0] tx_data_o,
    // The cores, which are held in reset between requests
    output logic                 core_rst_o,
    output logic                 frame_valid_o,
    input  wire                  frame_ready_i,
    output logic [  LANES*W-1:0] frame_o,
    input  wire                  word_valid_i,
    output logic                 word_ready_o,
    input  wire  [    LANES-1:0] word_i,
    // Status
    output logic                 busy_o,  // a request is being served
    output logic [          3:0] leds_o
);
  localparam integer THRESHOLDS = W == 1 ? 1 : (1 << W) - 2;

  logic reset, overrun, wire_valid, wire_ready;
  logic [7:0] wire_data;
  reedbed_link_wire_buffer #(.DEPTH_LOG2(BUFFER_LOG2)) u_wire_buffer (
      .clk_i,
      .rst_i,
      .in_valid_i (rx_valid_i),
      .in_data_i  (rx_data_i),
      .out_valid_o(wire_valid),
      .out_ready_i(wire_ready),
      .out_data_o (wire_data),
      .overrun_o  (overrun),
      .rst_o      (reset)
  );

  logic damaged, packet, request_valid, request_ready, request_done;
  logic [PACKET_LOG2-1:0] left;
  logic [7:0] request_data;
  reedbed_link_packet_rx #(.BUFFER_LOG2(PACKET_LOG2)) u_packet_rx (
      .clk_i,
      .rst_i       (reset),
      .wire_valid_i(wire_valid),
      .wire_ready_o(wire_ready),
      .wire_data_i (wire_data),
      .damaged_o   (damaged),
      .packet_o    (packet),
      .left_o      (left),
      .valid_o     (request_valid),
      .ready_i     (request_ready),
      .data_o      (request_data),
      .done_i      (request_done)
  );

  logic decoding, running, reply_valid, reply_ready, reply_end;
  logic [7:0] reply_data;
  logic decode_request_ready, decode_reply_valid, decode_done;
  logic run_request_ready, run_reply_valid, run_done;
  logic [7:0] decode_reply_data, run_reply_data;
  reedbed_link_dispatcher #(
      .LENGTH_BITS(PACKET_LOG2), .RUN_BYTES(CHANNEL_LANES != 0 ? 4 * (7 + THRESHOLDS) : 0),
      .IDENTITY_BYTES(IDENTITY_BYTES), .IDENTITY(IDENTITY)
  ) u_dispatcher (
      .clk_i,
      .rst_i                  (reset),
      .packet_i               (packet),
      .left_i                 (left),
      .request_valid_i        (request_valid),
      .request_ready_o        (request_ready),
      .request_data_i         (request_data),
      .request_done_o         (request_done),
      .reply_valid_o          (reply_valid),
      .reply_ready_i          (reply_ready),
      .reply_end_o            (reply_end),
      .reply_data_o           (reply_data),
      .decoding_o             (decoding),
      .running_o              (running),
      .service_request_ready_i(running ? run_request_ready : decode_request_ready),
      .service_reply_valid_i  (running ? run_reply_valid : decode_reply_valid),
      .service_reply_data_i   (running ? run_reply_data : decode_reply_data),
      .service_done_i         (running ? run_done : decode_done)
  );

  // A short queue cuts the path from the services' multiplexers into the CRC.
  logic queued_valid, queued_ready, queued_end;
  logic [7:0] queued_data;
  reedbed_fifo #(.WIDTH(9), .DEPTH_LOG2(1)) u_reply_queue (
      .clk_i,
      .rst_i      (reset),
      .in_valid_i (reply_valid),
      .in_ready_o (reply_ready),
      .in_data_i  ({reply_end, reply_data}),
      .out_valid_o(queued_valid),
      .out_ready_i(queued_ready),
      .out_data_o ({queued_end, queued_data})
  );

  logic framed_valid, framed_ready;
  logic [7:0] framed_data;
  reedbed_link_packet_tx u_packet_tx (
      .clk_i,
      .rst_i        (reset),
      .valid_i      (queued_valid),
      .ready_o      (queued_ready),
      .end_i        (queued_end),
      .data_i       (queued_data),
      .wire_valid_o (framed_valid),
      .wire_ready_i (framed_ready),
      .wire_data_o  (framed_data)
  );
  reedbed_link_send_buffer u_send_buffer (
      .clk_i,
      .rst_i      (reset),
      .in_valid_i (framed_valid),
      .in_ready_o (framed_ready),
      .in_data_i  (framed_data),
      .out_valid_o(tx_valid_o),
      .out_ready_i(tx_ready_i),
      .out_data_o (tx_data_o)
  );

  logic decode_frame_valid, decode_word_ready, run_frame_valid, run_word_ready;
  logic [LANES*W-1:0] decode_frame, run_frame;
  reedbed_link_decode_service #(
      .N(N), .W(W), .WORD_BITS(WORD_BITS), .LANES(LANES), .WORD_BEATS(WORD_BEATS)
  ) u_decode_service (
      .clk_i,
      .rst_i          (!decoding),
      .request_valid_i(request_valid),
      .request_ready_o(decode_request_ready),
      .request_data_i (request_data),
      .request_over_i (left == 0),
      .reply_valid_o  (decode_reply_valid),
      .reply_ready_i  (reply_ready),
      .reply_data_o   (decode_reply_data),
      .done_o         (decode_done),
      .frame_valid_o  (decode_frame_valid),
      .frame_ready_i,
      .frame_o        (decode_frame),
      .word_valid_i,
      .word_ready_o   (decode_word_ready),
      .word_i
  );
  if (CHANNEL_LANES != 0) begin : g_channel
    reedbed_link_run_service #(
        .N(N), .K(K), .R(R), .GENERATOR(GENERATOR), .W(W), .MESSAGE_OUTPUT(MESSAGE_OUTPUT),
        .IN_FLIGHT(IN_FLIGHT), .CHANNEL_LANES(CHANNEL_LANES), .LANES(LANES), .WORD_BEATS(WORD_BEATS)
    ) u_run_service (
        .clk_i,
        .rst_i          (!running),
        .request_valid_i(request_valid),
        .request_ready_o(run_request_ready),
        .request_data_i (request_data),
        .reply_valid_o  (run_reply_valid),
        .reply_ready_i  (reply_ready),
        .reply_data_o   (run_reply_data),
        .done_o         (run_done),
        .frame_valid_o  (run_frame_valid),
        .frame_ready_i,
        .frame_o        (run_frame),
        .word_valid_i,
        .word_ready_o   (run_word_ready),
        .word_i
    );
  end else begin : g_no_channel
    assign {run_request_ready, run_reply_valid, run_reply_data, run_done} = '0;
    assign {run_frame_valid, run_frame, run_word_ready} = '0;
  end

  // These two fan out across the chip, so each has a register of its own.
  logic core_reset_q, on_chip_q;
  always_ff @(posedge clk_i) begin
    core_reset_q <= !running && !decoding;
    on_chip_q    <= running;
  end

  assign core_rst_o    = core_reset_q;
  assign frame_valid_o = decode_frame_valid || run_frame_valid;
  assign frame_o       = on_chip_q ? run_frame : decode_frame;
  assign word_ready_o  = on_chip_q ? run_word_ready : decode_word_ready;
  assign busy_o        = packet;

  reedbed_link_status_leds #(.CLOCK_HZ(CLOCK_HZ)) u_leds (
      .clk_i,
      .rst_i,
      .events_i({damaged || overrun, running || decoding, packet}),
      .leds_o
  );
endmodule

`default_nettype wire
