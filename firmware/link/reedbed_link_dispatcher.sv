// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Answers one request at a time: echoes its header, lets the right service write the rest of
// the reply, and closes it. It answers IDENTIFY itself. A service is in reset except in its turn.
module reedbed_link_dispatcher #(
    parameter integer                  LENGTH_BITS    = 11,
    parameter integer                  RUN_BYTES      = 148,  // in a RUN request, after its header; 0 refuses it
    parameter integer                  IDENTITY_BYTES = 2,
    parameter [8*IDENTITY_BYTES-1:0]   IDENTITY       = 0     // lowest byte first
) (
    input  wire                    clk_i,
    input  wire                    rst_i,
    // The request, from reedbed_link_packet_rx
    input  wire                    packet_i,
    input  wire  [LENGTH_BITS-1:0] left_i,
    input  wire                    request_valid_i,
    output logic                   request_ready_o,
    input  wire  [            7:0] request_data_i,
    output logic                   request_done_o,
    // The reply, for reedbed_link_packet_tx
    output logic                   reply_valid_o,
    input  wire                    reply_ready_i,
    output logic                   reply_end_o,
    output logic [            7:0] reply_data_o,
    // The service whose turn it is
    output logic                   decoding_o,
    output logic                   running_o,
    input  wire                    service_request_ready_i,
    input  wire                    service_reply_valid_i,
    input  wire  [            7:0] service_reply_data_i,
    input  wire                    service_done_i
);
  typedef enum logic [2:0] {IDLE, KIND, SEQUENCE, IDENTIFY, SERVE, CLOSE} state_e;
  localparam [7:0] KIND_IDENTIFY = 1, KIND_DECODE = 2, KIND_RUN = 3;
  localparam [7:0] REPLY = 8'h80, REFUSED = 8'h7f;
  localparam integer RUN_LENGTH = RUN_BYTES + 5;
  localparam integer LAST_IDENTITY = IDENTITY_BYTES - 1;
  localparam integer INDEX_BITS = IDENTITY_BYTES > 4 ? $clog2(IDENTITY_BYTES) : 2;

  state_e state_q;
  logic [7:0] kind_q;
  logic [INDEX_BITS-1:0] index_q;
  logic decoding_q, running_q;

  wire known = request_data_i == KIND_IDENTIFY || request_data_i == KIND_DECODE
      || (RUN_BYTES != 0 && request_data_i == KIND_RUN && left_i == RUN_LENGTH[LENGTH_BITS-1:0]);
  wire served = kind_q == KIND_DECODE || kind_q == KIND_RUN;
  wire sent = reply_valid_o && reply_ready_i;

  always_ff @(posedge clk_i) begin
    case (state_q)
      IDLE: if (packet_i && request_valid_i) begin
        state_q <= KIND;
        kind_q  <= known ? request_data_i : REFUSED;
      end
      KIND: if (sent) begin
        state_q <= SEQUENCE;
        index_q <= 0;
      end
      SEQUENCE:
      if (sent) begin
        index_q <= index_q + 1'b1;
        if (index_q == 3) begin
          if (kind_q == KIND_IDENTIFY) state_q <= IDENTIFY;
          else if (served) state_q <= SERVE;
          else state_q <= CLOSE;
          index_q    <= 0;
          decoding_q <= kind_q == KIND_DECODE;
          running_q  <= kind_q == KIND_RUN;
        end
      end
      IDENTIFY:
      if (sent) begin
        index_q <= index_q + 1'b1;
        if (index_q == LAST_IDENTITY[INDEX_BITS-1:0]) state_q <= CLOSE;
      end
      SERVE: if (service_done_i) begin
        state_q    <= CLOSE;
        decoding_q <= 1'b0;
        running_q  <= 1'b0;
      end
      CLOSE: if (sent) state_q <= IDLE;
      default: state_q <= IDLE;
    endcase
    if (rst_i) begin
      state_q    <= IDLE;
      decoding_q <= 1'b0;
      running_q  <= 1'b0;
    end
  end

  assign request_ready_o = state_q == SERVE ? service_request_ready_i
      : state_q == IDLE || (state_q == SEQUENCE && reply_ready_i);
  assign request_done_o = state_q == CLOSE && reply_ready_i;
  assign reply_valid_o = state_q == SERVE ? service_reply_valid_i
      : state_q == SEQUENCE ? request_valid_i : state_q != IDLE;
  assign reply_end_o = state_q == CLOSE;
  assign reply_data_o = state_q == SERVE ? service_reply_data_i
      : state_q == SEQUENCE ? request_data_i
      : state_q == KIND ? kind_q | REPLY : IDENTITY[8*index_q+:8];
  assign decoding_o = decoding_q;
  assign running_o = running_q;
endmodule

`default_nettype wire
