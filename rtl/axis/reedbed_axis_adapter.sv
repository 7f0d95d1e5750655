// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Between AXI4-Stream and the eight stream ports of a core, whose rst_i must be !aresetn.
// reedbed_axis explains the parameters.
module reedbed_axis_adapter #(
    parameter integer M          = 7,
    parameter integer W          = 5,
    parameter integer DATA_WIDTH = 32,
    parameter integer IN_FLIGHT  = 256,
    parameter integer N          = 1 << M,
    parameter integer WORD_BITS  = N
) (
    input  wire                     aclk,
    input  wire                     aresetn,
    // Frames: one LLR a byte, or hard bits laid out like a word
    input  wire  [  DATA_WIDTH-1:0] s_axis_tdata,
    input  wire  [DATA_WIDTH/8-1:0] s_axis_tkeep,
    input  wire                     s_axis_tvalid,
    output logic                    s_axis_tready,
    input  wire                     s_axis_tlast,
    // Words: position z at bit z mod 8 of byte z div 8
    output logic [  DATA_WIDTH-1:0] m_axis_tdata,
    output logic [DATA_WIDTH/8-1:0] m_axis_tkeep,
    output logic                    m_axis_tvalid,
    input  wire                     m_axis_tready,
    output logic                    m_axis_tlast,
    output logic                    m_axis_tuser,   // the frame had the wrong length
    // The core
    output logic                    frame_valid_o,
    input  wire                     frame_ready_i,
    output logic [         N*W-1:0] frame_o,
    input  wire                     word_valid_i,
    output logic                    word_ready_o,
    input  wire  [   WORD_BITS-1:0] word_i
);
  localparam integer LANES = DATA_WIDTH / 8;
  // The bytes of a frame, and the bits that are kept of each
  localparam integer BYTES = W == 1 ? (N + 7) / 8 : N;
  localparam integer BYTE_BITS = W == 1 ? 8 : W;
  localparam signed [7:0] MAX = 8'((1 << (W - 1)) - 1);

  // A module that does not exist is the one way to stop elaboration that every tool accepts.
  if (DATA_WIDTH < 8 || DATA_WIDTH % 8 != 0) begin : g_bad_data_width
    reedbed_error_DATA_WIDTH_must_be_a_multiple_of_8 u_error ();
  end else if (W < 1 || W > 8) begin : g_bad_w
    reedbed_error_W_must_be_1_to_8 u_error ();
  end else if (N < 1 || WORD_BITS < 1) begin : g_bad_length
    reedbed_error_N_and_WORD_BITS_must_be_at_least_1 u_error ();
  end else begin : g_adapter
    logic gathered, damaged, room, flag_valid, flag, sender_ready;
    logic [LANES*BYTE_BITS-1:0] beat;
    logic [BYTES*BYTE_BITS-1:0] frame;

    for (genvar lane = 0; lane < LANES; lane++) begin : g_lane
      wire signed [7:0] value = s_axis_tdata[8*lane+:8];
      assign beat[lane*BYTE_BITS+:BYTE_BITS] =
          BYTE_BITS'(W == 1 ? value : value > MAX ? MAX : value < -MAX ? -MAX : value);
    end
    assign frame_o = frame[N*W-1:0];
    wire unused_padding = ^frame;
    wire [31:0] unused_m = M;  // only the default of N needs it

    reedbed_axis_receiver #(.VALUES(BYTES), .W(BYTE_BITS), .LANES(LANES)) u_receiver (
        .clk_i    (aclk),
        .rst_i    (!aresetn),
        .data_i   (beat),
        .keep_i   (s_axis_tkeep),
        .valid_i  (s_axis_tvalid),
        .ready_o  (s_axis_tready),
        .last_i   (s_axis_tlast),
        .valid_o  (gathered),
        .ready_i  (frame_ready_i && room),
        .frame_o  (frame),
        .damaged_o(damaged)
    );

    // Each frame's flag goes round the core, and meets its word.
    assign frame_valid_o = gathered && room;
    assign word_ready_o  = flag_valid && sender_ready;
    reedbed_ram_fifo #(.WIDTH(1), .DEPTH_LOG2($clog2(IN_FLIGHT + 4))) u_flags (
        .clk_i      (aclk),
        .rst_i      (!aresetn),
        .in_valid_i (gathered && frame_ready_i),
        .in_ready_o (room),
        .in_data_i  (damaged),
        .out_valid_o(flag_valid),
        .out_ready_i(word_valid_i && sender_ready),
        .out_data_o (flag)
    );

    reedbed_axis_sender #(.N(WORD_BITS), .DATA_WIDTH(DATA_WIDTH)) u_sender (
        .clk_i  (aclk),
        .rst_i  (!aresetn),
        .valid_i(word_valid_i && flag_valid),
        .ready_o(sender_ready),
        .word_i,
        .flag_i (flag),
        .data_o (m_axis_tdata),
        .keep_o (m_axis_tkeep),
        .valid_o(m_axis_tvalid),
        .ready_i(m_axis_tready),
        .last_o (m_axis_tlast),
        .flag_o (m_axis_tuser)
    );
  end
endmodule

`default_nettype wire
