// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// @WHAT@, on AXI4-Stream. datasheet.md has the rules of its ports.
module @NAME@ (
    input  wire  aclk,
    input  wire  aresetn,
    input  wire  [@DATA_WIDTH@-1:0] s_axis_tdata,
    input  wire  [@LANES@-1:0] s_axis_tkeep,
    input  wire  s_axis_tvalid,
    output logic s_axis_tready,
    input  wire  s_axis_tlast,
    output logic [@DATA_WIDTH@-1:0] m_axis_tdata,
    output logic [@LANES@-1:0] m_axis_tkeep,
    output logic m_axis_tvalid,
    input  wire  m_axis_tready,
    output logic m_axis_tlast,
    output logic m_axis_tuser
);
  logic frame_valid, frame_ready, word_valid, word_ready;
  logic [@IN_BITS@-1:0] frame_bits;
  logic [@OUT_BITS@-1:0] word_bits;

  @NAME@_reedbed_axis_adapter #(
      .N(@VALUES@), .W(@W@), .WORD_BITS(@OUT_BITS@), .DATA_WIDTH(@DATA_WIDTH@), .IN_FLIGHT(@IN_FLIGHT@)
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
      .frame_o      (frame_bits),
      .word_valid_i (word_valid),
      .word_ready_o (word_ready),
      .word_i       (word_bits)
  );

  @NAME@_stream u_stream (
      .clk_i      (aclk),
      .rst_i      (!aresetn),
      .in_valid_i (frame_valid),
      .in_ready_o (frame_ready),
      .@IN_PORT@(frame_bits),
      .out_valid_o(word_valid),
      .out_ready_i(word_ready),
      .out_word_o (word_bits)
  );
endmodule

`default_nettype wire
