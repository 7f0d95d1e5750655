// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// reedbed_axis under a top in plain Verilog-2001, which Vivado's IP packager and block designs
// require. Vivado infers the clock, the reset and both streams from the names of the ports.
//
// The packager turns each default into a fixed number, so none here depends on another parameter.
module reedbed_axis_ip #(
    parameter integer M          = 7,
    parameter integer R          = 2,
    parameter integer W          = 5,
    parameter integer DATA_WIDTH = 32,
    parameter integer IN_FLIGHT  = 256,
    parameter integer N          = 0,  // 0 stands for 2^M
    parameter integer WORD_BITS  = 0   // 0 stands for N
) (
    input  wire                    aclk,
    input  wire                    aresetn,
    // Frames
    input  wire [  DATA_WIDTH-1:0] s_axis_tdata,
    input  wire [DATA_WIDTH/8-1:0] s_axis_tkeep,
    input  wire                    s_axis_tvalid,
    output wire                    s_axis_tready,
    input  wire                    s_axis_tlast,
    // Words
    output wire [  DATA_WIDTH-1:0] m_axis_tdata,
    output wire [DATA_WIDTH/8-1:0] m_axis_tkeep,
    output wire                    m_axis_tvalid,
    input  wire                    m_axis_tready,
    output wire                    m_axis_tlast,
    output wire                    m_axis_tuser
);
  localparam integer LENGTH = N != 0 ? N : 1 << M;

  reedbed_axis #(
      .M(M), .R(R), .W(W), .DATA_WIDTH(DATA_WIDTH), .IN_FLIGHT(IN_FLIGHT), .N(LENGTH),
      .WORD_BITS(WORD_BITS != 0 ? WORD_BITS : LENGTH)
  ) u_axis (
      .aclk         (aclk),
      .aresetn      (aresetn),
      .s_axis_tdata (s_axis_tdata),
      .s_axis_tkeep (s_axis_tkeep),
      .s_axis_tvalid(s_axis_tvalid),
      .s_axis_tready(s_axis_tready),
      .s_axis_tlast (s_axis_tlast),
      .m_axis_tdata (m_axis_tdata),
      .m_axis_tkeep (m_axis_tkeep),
      .m_axis_tvalid(m_axis_tvalid),
      .m_axis_tready(m_axis_tready),
      .m_axis_tlast (m_axis_tlast),
      .m_axis_tuser (m_axis_tuser)
  );
endmodule

`default_nettype wire
