// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Any core behind AXI4-Stream, with a packet out for each packet in. docs/axi.md has the rules.
//
// The core is reedbed_decoder with its defaults, unless the macro REEDBED_CORE gives a module and its
// parameters, as in `my_core #(.DEPTH(2))`. For several cores in one design, or without a macro,
// join each to a reedbed_axis_adapter as this module does.
module reedbed_axis #(
    parameter integer M          = 7,       // the default core decodes RM(M,R)
    parameter integer R          = 2,
    parameter integer W          = 5,       // bits in the core's LLRs, or 1 for hard bits
    parameter integer DATA_WIDTH = 32,      // a multiple of 8
    parameter integer IN_FLIGHT  = 256,     // frames in the core at once; more would wait
    parameter integer N          = 1 << M,  // positions in a frame
    parameter integer WORD_BITS  = N        // bits of the core's out_word_o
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
    output logic                    m_axis_tuser    // the frame had the wrong length
);
  logic frame_valid, frame_ready, word_valid, word_ready;
  logic [N*W-1:0] frame;
  logic [WORD_BITS-1:0] word;

  reedbed_axis_adapter #(
      .M(M), .W(W), .DATA_WIDTH(DATA_WIDTH), .IN_FLIGHT(IN_FLIGHT), .N(N), .WORD_BITS(WORD_BITS)
  ) u_adapter (
      .aclk,
      .aresetn,
      .s_axis_tdata,
      .s_axis_tkeep,
      .s_axis_tvalid,
      .s_axis_tready,
      .s_axis_tlast,
      .m_axis_tdata,
      .m_axis_tkeep,
      .m_axis_tvalid,
      .m_axis_tready,
      .m_axis_tlast,
      .m_axis_tuser,
      .frame_valid_o(frame_valid),
      .frame_ready_i(frame_ready),
      .frame_o      (frame),
      .word_valid_i (word_valid),
      .word_ready_o (word_ready),
      .word_i       (word)
  );

`ifdef REEDBED_CORE
  wire [31:0] unused_order = R;
  `REEDBED_CORE u_decoder (
`else
  if (N != 1 << M || WORD_BITS != N) begin : g_bad_length
    reedbed_error_N_and_WORD_BITS_need_a_REEDBED_CORE u_error ();
  end

  logic [1:0] unused_soft_valid;
  logic [2*N*W-1:0] unused_soft_llr;
  reedbed_decoder #(.M(M), .R(R), .W(W), .ITERATIONS(2)) u_decoder (
      .soft_valid_o(unused_soft_valid),
      .soft_llr_o  (unused_soft_llr),
`endif
      .clk_i       (aclk),
      .rst_i       (!aresetn),
      .in_valid_i  (frame_valid),
      .in_ready_o  (frame_ready),
      .in_llr_i    (frame),
      .out_valid_o (word_valid),
      .out_ready_i (word_ready),
      .out_word_o  (word)
  );
endmodule

`default_nettype wire
