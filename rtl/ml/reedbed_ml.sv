// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Exact maximum-likelihood decoder for any binary linear code with few message bits, by Hadamard
// transforms (Be'ery and Snyders, 1986). docs/standards.md has the method, the rule for ties and
// the timing, and docs/core.md the ports. `reedbed info` prints the parameters for a code.
//
//                          +-> bins -> Hadamard transform -+
//   in_llr_i -> repeats -> masks         (P times)         +-> argmax -> best -> encoder -> queue
//                          +-> bins -> Hadamard transform -+
//
// Each candidate has an index, whose bits select rows of the generator. One transform tries all
// values of the lowest L bits. The next bits choose among the P transforms, and the highest count
// the cycles of a frame. If all ones is a codeword, the sign of a peak stands in for one row.
//
// The defaults are the (32,11) code of 5G and LTE, from 3GPP TS 38.212, table 5.3.3.3-1.
module reedbed_ml #(
    parameter integer N       = 32,  // bits in a codeword; 1 to 1024
    parameter integer K       = 11,  // bits in a message; 1 to 24
    parameter integer W       = 5,   // bits in an LLR, sign included: 3 to 8, or 1 for hard decisions
    parameter integer P       = 1,   // transforms side by side; a power of two
    parameter integer COLUMNS = N,   // position z of a codeword is column z mod COLUMNS
    // Row i, column c at bit i*COLUMNS + c
    parameter [K*COLUMNS-1:0] GENERATOR =
        352'h42f0ffff_4da1b746_7dc218ec_6b44f5b0_731d8e64_7e0ffc00_71c7c3e0_6d26339c_7d910e5a_4ba5a933_ffffffff,
    // The message whose codeword is all ones, or 0 if there is none
    parameter [K-1:0] ALL_ONES = 1
) (
    input  wire            clk_i,
    input  wire            rst_i,
    // Frames
    input  wire            in_valid_i,
    output logic           in_ready_o,
    input  wire  [N*W-1:0] in_llr_i,    // two's complement; position z at bit z*W
    // Words
    output logic           out_valid_o,
    input  wire            out_ready_i,
    output logic [  N-1:0] out_word_o   // position z at bit z
);
  // verilator coverage_off
  function automatic integer clamp(input integer value, input integer least, input integer most);
    clamp = value < least ? least : value > most ? most : value;
  endfunction

  localparam integer USES_SIGN = ALL_ONES != 0 ? 1 : 0;
  localparam integer ROWS = K - USES_SIGN;  // that an index selects
  localparam integer L = clamp($clog2(COLUMNS), 2, clamp(ROWS, 2, 8));
  localparam integer MASK_BITS = clamp(ROWS - L, 0, K);
  localparam integer UNIT_BITS = $clog2(P);
  localparam integer STEPS = 1 << clamp(MASK_BITS - UNIT_BITS, 0, K);  // cycles a frame
  localparam integer STEP_BITS = clamp($clog2(STEPS), 1, K);
  localparam integer INDEX_BITS = L + UNIT_BITS + STEP_BITS;

  // The generator without the last row that ALL_ONES selects, and then rows of zeros.
  function automatic [INDEX_BITS*COLUMNS-1:0] index_rows(input [K*COLUMNS-1:0] rows);
    integer row, kept;
    begin
      index_rows = 0;
      kept = 0;
      for (row = 0; row < K; row++)
        if (ALL_ONES >> row != 1) begin
          index_rows[kept*COLUMNS+:COLUMNS] = rows[row*COLUMNS+:COLUMNS];
          kept = kept + 1;
        end
    end
  endfunction

  localparam [INDEX_BITS*COLUMNS-1:0] INDEX_ROWS = index_rows(GENERATOR);

  function automatic [COLUMNS-1:0] codeword(input [K-1:0] message);
    integer row;
    begin
      codeword = 0;
      for (row = 0; row < K; row++)
        if (message[row]) codeword = codeword ^ GENERATOR[row*COLUMNS+:COLUMNS];
    end
  endfunction

  // The part of the mask that tells one of the P transforms from the others.
  function automatic [COLUMNS-1:0] unit_mask(input integer unit);
    integer b;
    begin
      unit_mask = 0;
      for (b = 0; b < UNIT_BITS; b++)
        if (unit[b]) unit_mask = unit_mask ^ INDEX_ROWS[(L+b)*COLUMNS+:COLUMNS];
    end
  endfunction

  // A column's bin is the number that its first L rows spell, and its place counts the earlier
  // columns in that bin. Each column gets {place, bin} in 32 bits. The greatest place is on top.
  function automatic [32*COLUMNS+31:0] place_columns(input [INDEX_BITS*COLUMNS-1:0] rows);
    logic [(32<<L)-1:0] filled;
    integer column, row, bin, place, greatest;
    begin
      filled   = 0;
      greatest = 0;
      for (column = 0; column < COLUMNS; column++) begin
        bin = 0;
        for (row = 0; row < L; row++) if (rows[row*COLUMNS+column]) bin = bin + (1 << row);
        place = filled[32*bin+:32];
        filled[32*bin+:32] = place + 1;
        place_columns[32*column+:32] = (place << L) + bin;
        if (place > greatest) greatest = place;
      end
      place_columns[32*COLUMNS+:32] = greatest;
    end
  endfunction
  // verilator coverage_on

  localparam [32*COLUMNS+31:0] PLACES = place_columns(INDEX_ROWS);
  localparam integer REPEAT_STAGES = $clog2((N + COLUMNS - 1) / COLUMNS);
  localparam integer BIN_STAGES = $clog2(PLACES[32*COLUMNS+:32] + 1);

  localparam integer COLUMN_BITS = (W == 1 ? 2 : W) + REPEAT_STAGES;
  localparam integer BIN_BITS = COLUMN_BITS + BIN_STAGES;
  localparam integer SPECTRUM_BITS = BIN_BITS + L - 1;
  localparam integer SCORE_BITS = SPECTRUM_BITS - USES_SIGN;

  // From the masks' load to the first step's peak: masks, bins, transform and argmax.
  localparam integer SEARCH_LATENCY = 2 + BIN_STAGES + (L - 1) + (L + 1 + UNIT_BITS);
  localparam integer LATENCY = 1 + REPEAT_STAGES + SEARCH_LATENCY + STEPS + 2;
  localparam integer QUEUE_LOG2 = $clog2((LATENCY + 1) / STEPS + 3);

  // A module that does not exist is the one way to stop elaboration that every tool accepts.
  if (N < 1 || N > 1024) begin : g_bad_n
    reedbed_error_N_must_be_1_to_1024 u_error ();
  end else if (K < 1 || K > 24) begin : g_bad_k
    reedbed_error_K_must_be_1_to_24 u_error ();
  end else if (W != 1 && (W < 3 || W > 8)) begin : g_bad_w
    reedbed_error_W_must_be_1_or_3_to_8 u_error ();
  end else if (COLUMNS < K || COLUMNS > N) begin : g_bad_columns
    reedbed_error_COLUMNS_must_be_K_to_N u_error ();
  end else if (P != 1 << UNIT_BITS || UNIT_BITS > MASK_BITS) begin : g_bad_p
    reedbed_error_P_must_be_a_power_of_two_up_to_the_number_of_masks u_error ();
  end else if (ALL_ONES != 0 && codeword(ALL_ONES) != {COLUMNS{1'b1}}) begin : g_bad_all_ones
    reedbed_error_ALL_ONES_must_be_the_message_of_all_ones_or_0 u_error ();
  end else begin : g_core
    logic entered, summed, searched, decided, encoded;

    logic [COLUMNS*COLUMN_BITS-1:0] columns, if_zero, if_one;
    reedbed_ml_repeats #(.N(N), .W(W), .COLUMNS(COLUMNS), .STAGES(REPEAT_STAGES)) u_repeats (
        .clk_i,
        .frame_i(in_llr_i),
        .sums_o (columns)
    );
    reedbed_valid_delay #(.CYCLES(REPEAT_STAGES)) u_summed (
        .clk_i,
        .rst_i,
        .valid_i(entered),
        .valid_o(summed)
    );

    reedbed_ml_masks #(
        .COLUMNS(COLUMNS), .W(COLUMN_BITS), .STEP_BITS(STEP_BITS),
        .ROWS(INDEX_ROWS[(L+UNIT_BITS)*COLUMNS+:STEP_BITS*COLUMNS])
    ) u_masks (
        .clk_i,
        .load_i   (summed),
        .columns_i(columns),
        .if_zero_o(if_zero),
        .if_one_o (if_one)
    );

    logic [P*(SPECTRUM_BITS<<L)-1:0] spectra;
    for (genvar unit = 0; unit < P; unit++) begin : g_unit
      logic [(BIN_BITS<<L)-1:0] bin_sums;
      reedbed_ml_bins #(
          .COLUMNS(COLUMNS), .W(COLUMN_BITS), .L(L), .STAGES(BIN_STAGES),
          .PLACES(PLACES[32*COLUMNS-1:0]), .MASK(unit_mask(unit))
      ) u_bins (
          .clk_i,
          .if_zero_i(if_zero),
          .if_one_i (if_one),
          .sums_o   (bin_sums)
      );
      reedbed_hadamard #(.L(L), .W(BIN_BITS), .REGISTERS((1 << (L - 1)) - 1)) u_hadamard (
          .clk_i,
          .values_i(bin_sums),
          .values_o(spectra[unit*(SPECTRUM_BITS<<L)+:SPECTRUM_BITS<<L])
      );
    end

    logic [SCORE_BITS-1:0] peak_score;
    logic [L+UNIT_BITS:0] peak, best_peak;  // {index, negative}
    logic [STEP_BITS-1:0] best_step;
    reedbed_ml_argmax #(.L(L + UNIT_BITS), .W(SPECTRUM_BITS), .USES_SIGN(USES_SIGN)) u_argmax (
        .clk_i,
        .values_i(spectra),
        .peak_o  (peak),
        .score_o (peak_score)
    );
    reedbed_valid_delay #(.CYCLES(SEARCH_LATENCY)) u_searched (
        .clk_i,
        .rst_i,
        .valid_i(summed),
        .valid_o(searched)
    );
    reedbed_ml_best #(.STEPS(STEPS), .PEAK_BITS(L + UNIT_BITS + 1), .SCORE_BITS(SCORE_BITS)) u_best (
        .clk_i,
        .rst_i,
        .first_i(searched),
        .peak_i (peak),
        .score_i(peak_score),
        .done_o (decided),
        .step_o (best_step),
        .peak_o (best_peak)
    );

    logic [COLUMNS-1:0] word, queued_word;
    reedbed_ml_encoder #(
        .COLUMNS(COLUMNS), .K(INDEX_BITS + 1), .ROWS({INDEX_ROWS, {COLUMNS{1'b1}}})
    ) u_encoder (
        .clk_i,
        .message_i({best_step, best_peak}),
        .word_o   (word)
    );
    reedbed_valid_delay u_encoded (
        .clk_i,
        .rst_i,
        .valid_i(decided),
        .valid_o(encoded)
    );

    reedbed_credit_queue #(.WIDTH(COLUMNS), .PERIOD(STEPS), .QUEUE_LOG2(QUEUE_LOG2)) u_queue (
        .clk_i,
        .rst_i,
        .in_valid_i,
        .in_ready_o,
        .out_valid_o,
        .out_ready_i,
        .out_word_o(queued_word),
        .entered_o (entered),
        .decoded_i (encoded),
        .word_i    (word)
    );
    assign out_word_o = N'({(1 << REPEAT_STAGES) {queued_word}});
  end
endmodule

`default_nettype wire
