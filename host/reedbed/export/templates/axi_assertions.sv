// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Stops a simulation when @NAME@, or what drives it, breaks a rule of AXI4-Stream.
// Instantiate it beside the core, or: bind @NAME@ @NAME@_assertions u_assertions (.*);
module @NAME@_assertions (
    input wire aclk,
    input wire aresetn,
    input wire [@DATA_WIDTH@-1:0] s_axis_tdata,
    input wire [@LANES@-1:0] s_axis_tkeep,
    input wire s_axis_tvalid,
    input wire s_axis_tready,
    input wire s_axis_tlast,
    input wire [@DATA_WIDTH@-1:0] m_axis_tdata,
    input wire [@LANES@-1:0] m_axis_tkeep,
    input wire m_axis_tvalid,
    input wire m_axis_tready,
    input wire m_axis_tlast,
    input wire m_axis_tuser
);
  // A null byte may hold anything.
  wire [@DATA_WIDTH@-1:0] kept_data;
  for (genvar lane = 0; lane < @LANES@; lane++) begin : g_lane
    assign kept_data[8*lane+:8] = s_axis_tkeep[lane] ? s_axis_tdata[8*lane+:8] : 8'h00;
  end
  wire [@DATA_WIDTH@+@LANES@:0] in_beat = {s_axis_tlast, s_axis_tkeep, kept_data};
  wire [@DATA_WIDTH@+@LANES@+1:0] out_beat = {m_axis_tuser, m_axis_tlast, m_axis_tkeep, m_axis_tdata};

  logic was_reset_q, in_waited_q, out_waited_q;
  logic [@DATA_WIDTH@+@LANES@:0] in_beat_q;
  logic [@DATA_WIDTH@+@LANES@+1:0] out_beat_q;
  integer owed_q;  // packets that have entered, and whose words have not left
  initial was_reset_q = 1'b0;

  wire packet_enters = s_axis_tvalid && s_axis_tready && s_axis_tlast;
  wire packet_leaves = m_axis_tvalid && m_axis_tready && m_axis_tlast;

  always @(posedge aclk) begin
    in_waited_q  <= s_axis_tvalid && !s_axis_tready && aresetn;
    out_waited_q <= m_axis_tvalid && !m_axis_tready && aresetn;
    in_beat_q    <= in_beat;
    out_beat_q   <= out_beat;
    owed_q       <= aresetn ? owed_q + 32'(packet_enters) - 32'(packet_leaves) : 0;
    if (!aresetn) begin
      was_reset_q <= 1'b1;
      if (m_axis_tvalid !== 1'b0) $fatal(1, "%m: m_axis_tvalid is not low in a reset");
    end else if (!was_reset_q) begin
      if (s_axis_tvalid) $fatal(1, "%m: a beat is offered before the first reset");
    end else begin
      if (^{aresetn, s_axis_tvalid, s_axis_tready, m_axis_tvalid, m_axis_tready} === 1'bx)
        $fatal(1, "%m: the reset, a tvalid or a tready is unknown");
      if (s_axis_tvalid && ^in_beat === 1'bx) $fatal(1, "%m: a beat of s_axis has unknown bits");
      if (m_axis_tvalid && ^out_beat === 1'bx) $fatal(1, "%m: a beat of m_axis has unknown bits");
      if (m_axis_tvalid && owed_q == 0) $fatal(1, "%m: no packet asked for this word");
      if (in_waited_q && !(s_axis_tvalid && in_beat === in_beat_q))
        $fatal(1, "%m: a beat of s_axis changed or went away before it was taken");
      if (out_waited_q && !(m_axis_tvalid && out_beat === out_beat_q))
        $fatal(1, "%m: a beat of m_axis changed or went away before it was taken");
    end
  end
endmodule

`default_nettype wire
