// The block RAM queue loses and repeats nothing; fifo_proof.sv explains the method. A word that
// it holds also reaches the output within three cycles.
module ram_fifo_proof (
    input wire clk_i, rst_i, in_valid_i, out_ready_i
);
  wire in_ready, out_valid;
  wire [3:0] out_data;
  reg [3:0] written_q, read_q;
  reg [1:0] waited_q;
  reg started_q = 1'b0;

  reedbed_ram_fifo #(.WIDTH(4), .DEPTH_LOG2(2)) dut (
      .clk_i, .rst_i, .in_valid_i, .in_ready_o(in_ready), .in_data_i(written_q),
      .out_valid_o(out_valid), .out_ready_i, .out_data_o(out_data)
  );
  (* hierconn *) wire [1:0] \dut.write_q , \dut.read_q ;
  (* hierconn *) wire [2:0] \dut.stored ;
  (* hierconn *) wire [3:0] \dut.fetched_q ;
  (* hierconn *) wire \dut.fetched_valid_q ;
  (* hierconn *) wire [3:0] \dut.words_q[0] , \dut.words_q[1] , \dut.words_q[2] , \dut.words_q[3] ;
  wire [15:0] words = {\dut.words_q[3] , \dut.words_q[2] , \dut.words_q[1] , \dut.words_q[0] };

  wire [3:0] held = written_q - read_q;
  always @(posedge clk_i) begin
    started_q <= 1'b1;
    written_q <= rst_i ? 0 : written_q + (in_valid_i && in_ready);
    read_q    <= rst_i ? 0 : read_q + (out_valid && out_ready_i);
    waited_q  <= rst_i || out_valid || held == 0 ? 0 : waited_q + 1;
  end

  wire [3:0] fetched = read_q + out_valid;
  wire [3:0] oldest_stored = fetched + \dut.fetched_valid_q ;
  wire [3:0] stored = written_q - oldest_stored;
  integer k;
  always @*
    if (!started_q) assume (rst_i);
    else begin
      if (out_valid) assert (held != 0 && out_data == read_q);
      assert (waited_q < 3);

      assert (stored <= 4 && \dut.stored == stored);
      assert (\dut.write_q == written_q[1:0] && \dut.read_q == oldest_stored[1:0]);
      if (\dut.fetched_valid_q ) assert (\dut.fetched_q == fetched);
      for (k = 0; k < 4; k = k + 1)
        if (k < stored) assert (words[(oldest_stored+k)%4*4+:4] == (oldest_stored + k) % 16);
    end
endmodule
