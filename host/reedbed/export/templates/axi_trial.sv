  if (1) begin : g_@ROLE@
    wire aclk = clk_q, aresetn = !rst_q;
    wire [@DATA_WIDTH@-1:0] s_axis_tdata, m_axis_tdata;
    wire [@LANES@-1:0] s_axis_tkeep, m_axis_tkeep;
    wire s_axis_tvalid, s_axis_tready, s_axis_tlast;
    wire m_axis_tvalid, m_axis_tready, m_axis_tlast, m_axis_tuser;

    @NAME@ u_core (.*);
    @NAME@_assertions u_assertions (.*);
    @PLAYER@ u_player (
        .clk_i      (clk_q),
        .rst_i      (rst_q),
        .in_valid_o (s_axis_tvalid),
        .in_ready_i (s_axis_tready),
        .in_beat_o  ({s_axis_tlast, s_axis_tkeep, s_axis_tdata}),
        .out_valid_i(m_axis_tvalid),
        .out_ready_o(m_axis_tready),
        .out_beat_i ({m_axis_tuser, m_axis_tlast, m_axis_tkeep, m_axis_tdata}),
        .done_o     (@ROLE@_done)
    );
  end
