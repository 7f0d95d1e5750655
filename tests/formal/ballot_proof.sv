// The candidates that pad the last round have no effect, and neither have the inputs between rounds.
// Two ballots get the same real candidates and different padding. They must give the same verdicts,
// and ask the same of their queues of unfinished frames.
module ballot_proof #(
    parameter integer LIST  = 10,
    parameter integer VOTES = 5
) (
    input wire clk_i, rst_i, start_i,
    input wire [1:0] round_i,
    input wire [4:0] candidate_i, padding_i,  // a word of two bits and a score of three
    input wire [15:0] saved_i
);
  logic started_q = 1'b0;
  logic [3:0] index_q;  // of the next candidate; between rounds, its low bits are 0

  wire opens = index_q[1:0] == 0;
  wire valid = !opens || start_i;
  wire [3:0] index = opens ? {round_i, 2'd0} : index_q;
  wire [1:0][4:0] candidates = {valid && index < LIST ? candidate_i : padding_i, candidate_i};

  wire [1:0] verdict, first, finished;
  wire [1:0][1:0] word;
  for (genvar b = 0; b < 2; b = b + 1) begin : g_copy
    reedbed_aed_ballot #(
        .N(2), .LIST(LIST), .VOTES(VOTES), .INDEX_BITS(4), .SCORE_BITS(3)
    ) dut (
        .clk_i, .rst_i, .valid_i(valid), .opens_i(opens), .closes_i(&index[1:0]), .index_i(index),
        .word_i(candidates[b][4:3]), .score_i(candidates[b][2:0]),
        .verdict_o(verdict[b]), .first_o(first[b]), .finished_o(finished[b]), .word_o(word[b])
    );
  end

  // Queues that are asked the same answer the same, so any answer will do.
  (* hierconn *) wire [17:0] \g_copy[0].dut.g_rounds.u_unfinished.request ;
  (* hierconn *) wire [17:0] \g_copy[1].dut.g_rounds.u_unfinished.request ;
  (* hierconn *) wire [15:0] \g_copy[0].dut.g_rounds.u_unfinished.answer = saved_i;
  (* hierconn *) wire [15:0] \g_copy[1].dut.g_rounds.u_unfinished.answer = saved_i;

  always_ff @(posedge clk_i) begin
    started_q <= 1'b1;
    index_q   <= rst_i || !valid ? 0 : index + 1'b1;
  end

  always_comb
    if (!started_q) assume (rst_i);
    else begin
      assume (4 * round_i < LIST);
      assert (verdict[0] == verdict[1]);
      if (verdict[0]) assert (first[0] == first[1] && finished[0] == finished[1] && word[0] == word[1]);
      assert (\g_copy[0].dut.g_rounds.u_unfinished.request == \g_copy[1].dut.g_rounds.u_unfinished.request );
    end
endmodule

// Stands in for the queue, which ram_fifo_proof covers.
module reedbed_ram_fifo #(
    parameter integer WIDTH = 1, DEPTH_LOG2 = 1,
    parameter RAM_STYLE = "auto"
) (
    input  wire             clk_i, rst_i, in_valid_i, out_ready_i,
    input  wire [WIDTH-1:0] in_data_i,
    output wire             in_ready_o, out_valid_o,
    output wire [WIDTH-1:0] out_data_o
);
  (* keep *) wire [17:0] request = {out_ready_i, in_valid_i, in_valid_i ? in_data_i : WIDTH'(0)};
  (* keep *) wire [15:0] answer;
  assign {in_ready_o, out_valid_o, out_data_o} = answer;
endmodule
