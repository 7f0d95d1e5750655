// Gives each frame to the core after a reset, and prints its word, or a dash if none comes in time.
module bench;
  logic clk_i = 0, rst_i = 0, in_valid_i = 0, out_ready_i = 1, is_entering, is_done;
  logic [`N-1:0] in_llr_i = 0, frames[0:`FRAMES-1];
  wire in_ready_o, out_valid_o;
  wire [`BITS-1:0] out_word_o;

  `TOP u_core (.*);

  task tick;
    #1 clk_i = 1;
    #1 clk_i = 0;
  endtask

  initial begin
    $readmemh("frames.hex", frames);
    for (int frame = 0; frame < `FRAMES; frame++) begin
      rst_i = 1;
      tick;
      {rst_i, in_valid_i, is_done, in_llr_i} = {3'b010, frames[frame]};
      for (int cycle = 0; cycle < `PATIENCE && !is_done; cycle++) begin
        #1 {is_entering, is_done} = {in_valid_i && in_ready_o, out_valid_o === 1'b1};
        if (is_done) $display("=%b", out_word_o);
        tick;
        if (is_entering) {in_valid_i, in_llr_i} = {1'b0, ~in_llr_i};
      end
      if (!is_done) $display("=-");
    end
  end
endmodule
