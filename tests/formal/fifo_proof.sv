// The queue loses and repeats nothing. It never looks at its data, so it is enough to number the
// words going in and to show that they come out in step. The other assertions, on its insides,
// are what induction needs.
module fifo_proof (
    input wire clk_i, rst_i, in_valid_i, out_ready_i
);
  wire in_ready, out_valid;
  wire [3:0] out_data;
  reg [3:0] written_q, read_q;
  reg started_q = 1'b0;

  reedbed_fifo #(.WIDTH(4), .DEPTH_LOG2(2)) dut (
      .clk_i, .rst_i, .in_valid_i, .in_ready_o(in_ready), .in_data_i(written_q),
      .out_valid_o(out_valid), .out_ready_i, .out_data_o(out_data)
  );
  (* hierconn *) wire [2:0] \dut.write_q , \dut.read_q ;
  (* hierconn *) wire [3:0] \dut.words_q[0] , \dut.words_q[1] , \dut.words_q[2] , \dut.words_q[3] ;
  wire [15:0] words = {\dut.words_q[3] , \dut.words_q[2] , \dut.words_q[1] , \dut.words_q[0] };

  always @(posedge clk_i) begin
    started_q <= 1'b1;
    written_q <= rst_i ? 0 : written_q + (in_valid_i && in_ready);
    read_q    <= rst_i ? 0 : read_q + (out_valid && out_ready_i);
  end

  wire [3:0] held = written_q - read_q;
  integer k;
  always @*
    if (!started_q) assume (rst_i);
    else begin
      assert (out_valid == (held != 0));
      assert (in_ready == (held != 4));
      if (out_valid) assert (out_data == read_q);

      assert (held <= 4 && \dut.write_q == written_q[2:0] && \dut.read_q == read_q[2:0]);
      for (k = 0; k < 4; k = k + 1) if (k < held) assert (words[(read_q+k)%4*4+:4] == (read_q + k) % 16);
    end
endmodule
