`default_nettype none

// Makes noisy frames of random codewords, bit for bit as the host does (docs/fer.md). From the
// end of reset it offers frames first_i, first_i + 1, ..., one every PERIOD cycles.
//
// The pipeline cannot stall, as an enable for all of it would set the clock rate. A frame depends
// only on its index, so one that finds the output still occupied is dropped and made again.
module reedbed_frame_source #(
    parameter integer M      = 7,
    parameter integer R      = 2,
    parameter integer W      = 5,
    parameter integer PERIOD = 128  // the decoder's cycles per frame; sets how much is parallel
) (
    input  wire              clk_i,
    input  wire              rst_i,
    input  wire [      63:0] key_i,
    input  wire [      55:0] first_i,
    input  wire              write_i,  // the threshold table; see reedbed_sampler
    input  wire [     W-1:0] entry_i,
    input  wire [      31:0] threshold_i,
    output wire              valid_o,
    input  wire              ready_i,
    output wire [(W<<M)-1:0] frame_o,
    output wire [(1<<M)-1:0] sent_o
);
  localparam integer N = 1 << M;
  localparam integer BEATS = PERIOD < N / 2 ? PERIOD : N / 2;  // cycles to make a frame
  localparam integer NOISE_BLOCKS = N / 2 / BEATS;  // of 64 random bits, in each beat
  localparam integer MESSAGE_WORDS = (N + 63) / 64;
  localparam integer MESSAGE_BLOCKS = (MESSAGE_WORDS + BEATS - 1) / BEATS;
  localparam integer MESSAGE_BEATS = MESSAGE_WORDS / MESSAGE_BLOCKS;
  localparam integer LANES = 2 * NOISE_BLOCKS;
  localparam integer THREEFRY_CYCLES = 17;
  localparam integer LATENCY = THREEFRY_CYCLES + 2 * W;
  localparam integer LAST_CYCLE = PERIOD - 1;
  localparam integer LAST_BEAT = BEATS - 1;
  localparam integer BEAT_BEFORE_CODEWORD = (LATENCY - 2) % BEATS;
  localparam integer BITS = $clog2(PERIOD) + 1;

  reg [55:0] frame_q;  // entering the pipeline
  reg [55:0] wanted_q;  // the next to be offered
  reg [BITS-1:0] cycle_q;
  reg [LATENCY:0] complete_q;  // follows each frame's last cycle down the pipeline
  reg last_cycle_q, codeword_ready_q, restart_q, valid_q;

  // With cycles to spare, a frame is simply made several times over.
  wire [6:0] beat = 7'(cycle_q) & LAST_BEAT[6:0];
  wire [BITS-1:0] next_cycle = cycle_q + 1'b1 & LAST_CYCLE[BITS-1:0];
  // Only a decoder that takes a frame every cycle needs ready_i in this wide enable.
  wire occupied = valid_q && !(PERIOD == 1 && ready_i);
  wire offering = complete_q[LATENCY] && !occupied && !restart_q;

  always @(posedge clk_i) begin
    cycle_q          <= next_cycle;
    last_cycle_q     <= next_cycle == LAST_CYCLE[BITS-1:0];
    complete_q       <= {complete_q[LATENCY-1:0], last_cycle_q};
    codeword_ready_q <= beat == BEAT_BEFORE_CODEWORD[6:0];
    restart_q        <= complete_q[LATENCY] && occupied;
    valid_q          <= offering || (valid_q && !ready_i);
    if (last_cycle_q) frame_q <= frame_q + 1'b1;
    if (offering) wanted_q <= wanted_q + 1'b1;
    if (restart_q) begin
      {frame_q, last_cycle_q} <= {wanted_q, PERIOD == 1};
      {cycle_q, complete_q}   <= 0;
    end
    if (rst_i) {wanted_q, restart_q, valid_q} <= {first_i, 2'b10};
  end

  wire [LANES*W-1:0] codes;
  wire [64*MESSAGE_BLOCKS-1:0] message_bits;

  genvar g, h;
  generate
    for (g = 0; g < NOISE_BLOCKS; g = g + 1) begin : g_noise
      wire [6:0] block = 7'(beat * NOISE_BLOCKS + g);
      wire [63:0] random;
      reedbed_threefry u_threefry (
          .clk_i, .key_i, .counter_i({frame_q, 1'b0, block}), .random_o(random)
      );
      for (h = 0; h < 2; h = h + 1) begin : g_half
        reedbed_sampler #(.W(W)) u_sampler (
            .clk_i, .write_i, .entry_i, .threshold_i,
            .uniform_i(random[32*h+:32]), .code_o(codes[(2*g+h)*W+:W])
        );
      end
    end

    // The message words repeat beat after beat; those of a frame's first beats are kept.
    for (g = 0; g < MESSAGE_BLOCKS; g = g + 1) begin : g_message
      localparam integer WAIT = 2 * W - MESSAGE_BEATS - 1;  // to meet the frame's first codes
      wire [6:0] block = 7'(beat * MESSAGE_BLOCKS + g & MESSAGE_WORDS - 1);
      wire [63:0] random;
      reg [WAIT*64-1:0] waiting_q;
      reedbed_threefry u_threefry (
          .clk_i, .key_i, .counter_i({frame_q, 1'b1, block}), .random_o(random)
      );
      always @(posedge clk_i) waiting_q <= (WAIT * 64)'({waiting_q, random});
      assign message_bits[64*g+:64] = waiting_q[WAIT*64-1-:64];
    end
  endgenerate

  reg [N*W-1:0] gathered_q, received_q;
  reg [64*MESSAGE_WORDS-1:0] random_bits_q;
  reg [N-1:0] unsent_q, sending_q, sent_q;

  wire [N-1:0] message, unused_bits, codeword;
  reedbed_information_set #(.M(M), .R(R)) u_message (
      .bits_i(random_bits_q[N-1:0]), .inside_o(message), .outside_o(unused_bits)
  );
  reedbed_moebius #(.M(M)) u_encoder (.bits_i(message), .bits_o(codeword));

  reg [LANES*W-1:0] signed_codes;
  integer lane;
  always @*
    for (lane = 0; lane < LANES; lane = lane + 1)
      signed_codes[lane*W+:W] = unsent_q[lane] ? -codes[lane*W+:W] : codes[lane*W+:W];

  always @(posedge clk_i) begin
    random_bits_q <= (64 * MESSAGE_WORDS)'({message_bits, random_bits_q} >> 64 * MESSAGE_BLOCKS);
    unsent_q      <= codeword_ready_q ? codeword : unsent_q >> LANES;
    sending_q     <= N'({unsent_q[LANES-1:0], sending_q} >> LANES);
    gathered_q    <= (N * W)'({signed_codes, gathered_q} >> LANES * W);
    if (offering) {received_q, sent_q} <= {gathered_q, sending_q};
  end

  assign valid_o = valid_q;
  assign frame_o = received_q;
  assign sent_o  = sent_q;
endmodule

`default_nettype wire
