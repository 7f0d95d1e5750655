// The clock-crossing queue loses and repeats nothing, however its two clocks interleave;
// fifo_proof.sv explains the method. Each pointer that crosses changes one bit at a time.
module async_fifo_proof (
    input wire in_clk_i, out_clk_i, in_valid_i, out_ready_i
);
  (* gclk *) wire step;
  reg reset_q = 1'b1;
  wire in_ready, out_valid;
  wire [3:0] out_data;
  reg [3:0] written_q, read_q;

  reedbed_async_fifo #(.WIDTH(4), .DEPTH_LOG2(2)) dut (
      .in_clk_i, .in_arst_i(reset_q), .in_valid_i, .in_ready_o(in_ready), .in_roomy_o(),
      .in_data_i(written_q), .out_clk_i, .out_arst_i(reset_q), .out_valid_o(out_valid),
      .out_ready_i, .out_data_o(out_data)
  );
  (* hierconn *) wire [2:0] \dut.write_q , \dut.write_gray_q , \dut.u_write_seen.early_q , \dut.write_seen ;
  (* hierconn *) wire [2:0] \dut.read_q , \dut.read_gray_q , \dut.u_read_seen.early_q , \dut.read_seen ;
  (* hierconn *) wire [3:0] \dut.words_q[0] , \dut.words_q[1] , \dut.words_q[2] , \dut.words_q[3] ;
  wire [15:0] words = {\dut.words_q[3] , \dut.words_q[2] , \dut.words_q[1] , \dut.words_q[0] };

  always @(posedge in_clk_i or posedge reset_q)
    if (reset_q) written_q <= 0;
    else written_q <= written_q + (in_valid_i && in_ready);
  always @(posedge out_clk_i or posedge reset_q)
    if (reset_q) read_q <= 0;
    else read_q <= read_q + (out_valid && out_ready_i);

  reg [2:0] last_write_q, last_read_q;
  always @(posedge step) {reset_q, last_write_q, last_read_q} <= {1'b0, \dut.write_gray_q , \dut.read_gray_q };

  // How far a pointer in Gray code is ahead of the oldest view of the read pointer.
  function [2:0] binary(input [2:0] gray);
    binary = gray ^ gray >> 1 ^ gray >> 2;
  endfunction
  wire [2:0] origin = binary(\dut.read_seen );
  wire [2:0] read_early = binary(\dut.u_read_seen.early_q ) - origin, read = \dut.read_q - origin;
  wire [2:0] write_seen = binary(\dut.write_seen ) - origin;
  wire [2:0] write_early = binary(\dut.u_write_seen.early_q ) - origin, write = \dut.write_q - origin;

  wire [3:0] held = written_q - read_q;
  integer k;
  always @*
    if (!reset_q) begin
      if (out_valid) assert (held != 0 && out_data == read_q);
      assert ($countones(last_write_q ^ \dut.write_gray_q ) <= 1);
      assert ($countones(last_read_q ^ \dut.read_gray_q ) <= 1);

      assert (held <= 4 && \dut.write_q == written_q[2:0] && \dut.read_q == read_q[2:0]);
      assert (binary(\dut.write_gray_q ) == \dut.write_q && binary(\dut.read_gray_q ) == \dut.read_q );
      assert (read_early <= read && read <= write_seen && write_seen <= write_early);
      assert (write_early <= write && write <= 4);
      for (k = 0; k < 4; k = k + 1) if (k < held) assert (words[(read_q+k)%4*4+:4] == (read_q + k) % 16);
    end
endmodule
