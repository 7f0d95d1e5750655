  if (1) begin : g_@ROLE@
    wire clk_i = clk_q, rst_i = rst_q;
    wire in_valid_i, in_ready_o, out_valid_o, out_ready_i;
    wire [@IN_BITS@-1:0] @IN_PORT@;
    wire [@OUT_BITS@-1:0] out_word_o;

    @NAME@ u_core (.*);
    @NAME@_assertions u_assertions (.*);
    @PLAYER@ u_player (
        .clk_i,
        .rst_i,
        .in_valid_o (in_valid_i),
        .in_ready_i (in_ready_o),
        .in_beat_o  (@IN_PORT@),
        .out_valid_i(out_valid_o),
        .out_ready_o(out_ready_i),
        .out_beat_i (out_word_o),
        .done_o     (@ROLE@_done)
    );
  end
