// Words leave the reorder buffer in the order of their tickets, each exactly once, in whatever
// order they finish and whatever the RAM held at reset. Tickets are numbered, and a finished word is
// its ticket's number. The last assertions, on the buffer's insides, are what induction needs.
module reorder_proof (
    input wire clk_i, rst_i, take_i, report_i, finished_i, out_ready_i,
    input wire [3:0] number_i, junk_i
);
  reg started_q = 1'b0;
  reg may_take_q;
  reg [3:0] taken_q, reported_q, left_q;  // tickets taken, reported at least once, and gone
  reg [3:0] done_q;  // for each place, whether its latest report was the last
  reg [1:0] due_q;  // cycles for which the next word has been finished

  wire room, out_valid;
  wire [1:0] ticket;
  wire [3:0] out_word;
  wire first = number_i == reported_q;

  reedbed_reorder_buffer #(.WIDTH(4), .TICKET_BITS(2)) dut (
      .clk_i, .rst_i, .room_o(room), .ticket_o(ticket), .take_i, .report_i, .first_i(first),
      .finished_i, .ticket_i(number_i[1:0]), .word_i(finished_i ? number_i : junk_i),
      .out_valid_o(out_valid), .out_ready_i, .out_word_o(out_word)
  );
  (* hierconn *) wire [1:0] \dut.oldest_q ;
  (* hierconn *) wire [2:0] \dut.owed , \dut.reported ;
  (* hierconn *) wire [3:0] \dut.fetched_q ;
  (* hierconn *) wire \dut.fetched_valid_q ;
  (* hierconn *) wire [3:0] \dut.words_q[0] , \dut.words_q[1] , \dut.words_q[2] , \dut.words_q[3] ;
  (* hierconn *) wire \dut.finished_q[0] , \dut.finished_q[1] , \dut.finished_q[2] , \dut.finished_q[3] ;
  wire [15:0] words = {\dut.words_q[3] , \dut.words_q[2] , \dut.words_q[1] , \dut.words_q[0] };
  wire [3:0] finished = {\dut.finished_q[3] , \dut.finished_q[2] , \dut.finished_q[1] , \dut.finished_q[0] };

  wire [3:0] owed = taken_q - left_q, known = reported_q - left_q, age = number_i - left_q;
  wire [3:0] read = out_valid + \dut.fetched_valid_q ;
  wire leaving = out_valid && out_ready_i;
  wire next_is_done = known != 0 && done_q[left_q[1:0]];

  always @(posedge clk_i) begin
    started_q  <= 1'b1;
    may_take_q <= rst_i || room;
    taken_q    <= rst_i ? 0 : taken_q + take_i;
    reported_q <= rst_i ? 0 : reported_q + (report_i && first);
    left_q     <= rst_i ? 0 : left_q + leaving;
    due_q      <= rst_i || out_valid || !next_is_done ? 0 : due_q + 1'b1;
    if (report_i) done_q[number_i[1:0]] <= finished_i;
  end

  integer k;
  reg [3:0] number;
  always @* begin
    number = 0;
    if (!started_q) assume (rst_i);
    else begin
      if (take_i) assume (may_take_q);
      if (report_i) assume (first ? known < owed : age < known && !done_q[number_i[1:0]]);

      assert (ticket == taken_q[1:0] && owed <= 4 && (!may_take_q || owed < 4));
      if (out_valid) assert (next_is_done && out_word == left_q);
      assert (due_q <= 2 && (due_q != 2 || out_valid));
      if (owed < 3) assert (room);

      assert (read <= known && known <= owed && \dut.owed == owed);
      assert (\dut.reported == known - read && \dut.oldest_q == 2'(left_q + read));
      if (\dut.fetched_valid_q ) assert (\dut.fetched_q == 4'(left_q + out_valid));
      if (due_q != 0) assert (read != 0);
      for (k = 0; k < 4; k = k + 1) begin
        number = left_q + k;
        if (k < read) assert (done_q[number[1:0]]);
        if (k < known) assert (finished[number[1:0]] == done_q[number[1:0]]);
        if (k < known && done_q[number[1:0]]) assert (words[4*number[1:0]+:4] == number);
      end
    end
  end
endmodule
