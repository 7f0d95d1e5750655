// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// CRC-aided successive-cancellation list (SCL) decoder for a polar code, which decodes special nodes
// at once. docs/baselines.md has the arithmetic and the timing, and docs/core.md the ports.
// `reedbed info` prints the parameters for a code.
//
//                          +------ LLR crossbar ------+     +- path crossbar -+
//                          v                          |     v                 |
//   in_llr_i -> channel -> LLRs -> special node -> path (L times) -> sorter --+--> CRC -> queue
//
// It holds one frame at a time. Each cycle, all paths take the same step of a fixed schedule. A fork
// copies a path's word and metric, but only pointers to its LLRs.
//
// The defaults are the paper's baseline: the (128,29) code of 5G with its CRC of 11 bits.
module reedbed_polar_scl #(
    parameter integer N = 128,  // bits in a codeword; a power of two from 8 to 128
    parameter integer W = 6,    // bits in an LLR, sign included; 3 to 8
    parameter integer L = 32,   // the list size; 1 to 64
    // Bit i is set if input i of the transform carries a bit of the message or, last, of its CRC
    parameter [N-1:0] UNFROZEN = 128'hfffefee0_fc808000_e8808000_80000000,
    // With its leading term, so 1 is no CRC
    parameter [24:0] CRC_POLYNOMIAL = 25'he21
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
  // A module that does not exist is the one way to stop elaboration that every tool accepts.
  if (N < 8 || N > 128 || N != 1 << $clog2(N)) begin : g_bad_n
    reedbed_error_N_must_be_a_power_of_two_from_8_to_128 u_error ();
  end else if (W < 3 || W > 8) begin : g_bad_w
    reedbed_error_W_must_be_3_to_8 u_error ();
  end else if (L < 1 || L > 64) begin : g_bad_l
    reedbed_error_L_must_be_1_to_64 u_error ();
  end else if (!UNFROZEN[N-1]) begin : g_bad_unfrozen
    reedbed_error_UNFROZEN_must_include_the_last_input u_error ();
  end else if (!CRC_POLYNOMIAL[0]) begin : g_bad_crc
    reedbed_error_CRC_POLYNOMIAL_must_be_odd u_error ();
  end else begin : g_core
    localparam integer M = $clog2(N);
    localparam integer NODE_LEVEL = M - 2 < 4 ? M - 2 : 4;  // of the largest special node
    localparam integer MOST_FORKS = L - 1 < $clog2(L) + 1 ? L - 1 : $clog2(L) + 1;  // in one node
    localparam integer STEP_BITS = reedbed_scl_pkg::STEP_BITS;
    localparam integer MOST_STEPS = reedbed_scl_pkg::MOST_STEPS;
    localparam [STEP_BITS*MOST_STEPS+31:0] SCHEDULE =
        reedbed_scl_pkg::schedule(128'(UNFROZEN), M, NODE_LEVEL, MOST_FORKS);
    localparam integer STEPS = SCHEDULE[STEP_BITS*MOST_STEPS+:32];

    wire entering = in_valid_i && in_ready_o;

    logic [1:0] operation, kind;
    logic [2:0] level;
    logic [M-1:0] start;
    logic finished;
    reedbed_scl_control #(.M(M), .STEPS(STEPS), .SCHEDULE(SCHEDULE[STEPS*STEP_BITS-1:0])) u_control (
        .clk_i,
        .rst_i,
        .load_i     (entering),
        .operation_o(operation),
        .kind_o     (kind),
        .level_o    (level),
        .start_o    (start),
        .finished_o (finished)
    );

    logic [L*N-1:0] words;
    reedbed_scl_list #(.M(M), .W(W), .L(L), .NODE_LEVEL(NODE_LEVEL)) u_list (
        .clk_i,
        .load_i     (entering),
        .frame_i    (in_llr_i),
        .operation_i(operation),
        .kind_i     (kind),
        .level_i    (level),
        .start_i    (start),
        .words_o    (words)
    );

    logic [L-1:0] passes;
    for (genvar p = 0; p < L; p++) begin : g_check
      reedbed_scl_crc #(.N(N), .UNFROZEN(UNFROZEN), .POLYNOMIAL(CRC_POLYNOMIAL)) u_crc (
          .word_i  (words[p*N+:N]),
          .passes_o(passes[p])
      );
    end

    // The last step was a fork, which left the best path first.
    wire [L-1:0] chosen = passes == 0 ? 1 : passes & -passes;
    logic [N-1:0] word;
    always @* begin
      word = 0;
      for (int p = 0; p < L; p++) word = word | words[p*N+:N] & {N{chosen[p]}};
    end

    logic unused_entered;
    reedbed_credit_queue #(.WIDTH(N), .PERIOD(STEPS + 1), .QUEUE_LOG2(2)) u_queue (
        .clk_i,
        .rst_i,
        .in_valid_i,
        .in_ready_o,
        .out_valid_o,
        .out_ready_i,
        .out_word_o,
        .entered_o (unused_entered),
        .decoded_i (finished),
        .word_i    (word)
    );
  end
endmodule

`default_nettype wire
