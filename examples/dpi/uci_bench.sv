`default_nettype none

// A bench of your own for an exported decoder of 5G's (32,11) code, with reedbed as its scoreboard.
module uci_bench;
  localparam int N = 32, W = 5, K = 11, FRAMES = 2000;

  logic clk, rst, llr_valid, llr_ready, message_valid, message_ready;
  logic [N*W-1:0] llr;
  logic [K-1:0] message;
  int offered, cycle;

  uci_decoder u_decoder (
      .clk_i(clk), .rst_i(rst),
      .in_valid_i(llr_valid), .in_ready_o(llr_ready), .in_llr_i(llr),
      .out_valid_o(message_valid), .out_ready_i(message_ready), .out_word_o(message)
  );

  reedbed_pkg::scoreboard #(N, W, K) model = new("nr:32,11");

  initial begin
    {clk, rst, llr_valid, message_ready} = 4'b0100;
    forever #5 clk = !clk;
  end

  always @(posedge clk) begin
    rst           <= 0;
    cycle         <= cycle + 1;
    message_ready <= 1'($urandom);
    if (!rst && llr_valid && llr_ready) model.entered(llr);
    if (!rst && message_valid && message_ready) model.left(message);
    if (!llr_valid || llr_ready) begin
      llr_valid <= offered < FRAMES;
      llr       <= model.noisy_frame(1.0, offered);
      offered   <= offered + 1;
    end
    if (model.checked == FRAMES || cycle == 100 * FRAMES) begin
      model.finish();
      $finish;
    end
  end
endmodule

`default_nettype wire
