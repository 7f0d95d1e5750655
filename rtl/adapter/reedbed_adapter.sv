// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Gives the eight stream ports to a core that has others. docs/manifest.md describes the behaviour,
// and the host sets the parameters from a manifest. A core_*_i port that the core lacks is tied
// high, except core_failed_i, which is tied low.
//
// A frame's first beat reaches the core in the cycle of the handshake, and the word leaves in the
// cycle after the core has given it. So the core keeps its rate, and its latency grows by one.
//
// On a board, with LINK_LANES set, the stream ports carry the link's beats instead, and frames and
// words wait in RAM. That is not for REVERSE, ERROR_MASK, INVERT_WORD, FETCHES or FLUSHES, which need
// the whole frame or word.
module reedbed_adapter #(
    parameter integer N              = 7,  // positions in a frame
    parameter integer W              = 1,  // bits in a value; 1 is a hard bit
    parameter integer DATA_BITS      = 7,  // bits in a word, without the flag
    parameter integer MOST_BITS      = N,  // that a serial core may give for a word, with those we drop
    parameter integer IN_LANES       = 7,  // values in an input beat
    parameter integer OUT_LANES      = 7,  // bits in an output beat
    // Numbers and their order
    parameter [0:0]   SIGN_MAGNITUDE = 0,
    parameter [0:0]   OFFSET_BINARY  = 0,
    parameter [N-1:0] INVERT         = 0,  // the positions that enter with the opposite sign
    parameter [DATA_BITS-1:0] INVERT_WORD = 0,  // the bits of a word that the core gives inverted
    parameter [0:0]   REVERSE        = 0,  // the core's first position is our last
    parameter [0:0]   MSB_FIRST      = 0,  // a beat's first position is in its top bits
    parameter [0:0]   ERROR_MASK     = 0,  // the core's output is XORed with the received bits
    parameter integer FIRST_MASKED   = 0,  // for these two, see reedbed_adapter_correction
    parameter         MASKED_POSITIONS = 0,
    // As in reedbed_engine, or 0 for whole frames
    parameter integer LINK_LANES     = 0,
    parameter integer WORD_BEATS     = 0,
    // The ports that the core has
    parameter [0:0]   HAS_RESET      = 1,
    parameter [0:0]   HAS_IN_VALID   = 1,
    parameter [0:0]   HAS_IN_READY   = 0,
    parameter [0:0]   HAS_OUT_VALID  = 1,
    parameter [0:0]   HAS_OUT_READY  = 0,
    parameter [0:0]   HAS_OUT_LAST   = 0,
    parameter [0:0]   HAS_FAILED     = 0,
    parameter [0:0]   FETCHES        = 0,  // it gives the address of the beat that it wants
    // Timing
    parameter [0:0]   START_BEFORE   = 0,  // core_start_o comes a cycle before the first beat,
    parameter [0:0]   START_AFTER    = 0,  // or a cycle after the last, or else with the first
    parameter [0:0]   VALID_WAITS    = 1,  // core_valid_o rises only while core_ready_i is high
    parameter [0:0]   BACK_TO_BACK   = 0,  // a frame may enter before the last word has come out
    parameter [0:0]   FLUSHES        = 0,  // a word comes out only once the next frame enters
    parameter integer LATENCY        = 1,  // cycles from the last beat to the earliest output,
    parameter [0:0]   LATENCY_FIRST  = 0,  // or from the first
    parameter integer BEAT_CYCLES    = 1,  // from one input beat to the next, at least
    parameter integer READ_LATENCY   = 1,  // cycles from an address to its beat
    parameter [0:0]   FAILED_FIRST   = 0,  // core_failed_i counts only with a word's first beat,
    parameter [0:0]   FAILED_LAST    = 0,  // or only with its last, or else throughout
    parameter integer RESET_CYCLES   = 1,
    parameter [0:0]   RESET_EACH     = 0,  // the core is reset after each word
    parameter integer CAPACITY_LOG2  = 1,  // at most 2^this frames have entered and not yet left
    // In simulation, a word that no frame asked for is an error, or leaves like any other
    parameter [0:0]   REFUSES_STRAYS = 0,
    parameter [0:0]   PASSES_STRAYS  = 0,
    // Not to be set. The flag is the top bit.
    parameter integer WORD_BITS      = HAS_FAILED ? DATA_BITS + 1 : DATA_BITS,
    parameter integer IN_PORT_BITS   = (LINK_LANES != 0 ? LINK_LANES : N) * W,
    parameter integer OUT_PORT_BITS  = LINK_LANES != 0 ? LINK_LANES : WORD_BITS
) (
    input  wire                   clk_i,
    input  wire                   rst_i,
    // The stream ports
    input  wire                   in_valid_i,
    output logic                  in_ready_o,
    input  wire  [IN_PORT_BITS-1:0] in_llr_i,
    output logic                  out_valid_o,
    input  wire                   out_ready_i,
    output logic [OUT_PORT_BITS-1:0] out_word_o,
    // The core's input side
    output logic                  core_rst_o,
    output logic                  core_valid_o,
    input  wire                   core_ready_i,
    output logic                  core_start_o,
    output logic                  core_first_o,
    output logic                  core_last_o,
    output logic [15:0]           core_index_o,
    input  wire                   core_read_i,
    input  wire  [15:0]           core_address_i,
    output logic [IN_LANES*W-1:0] core_data_o,
    // Its output side
    input  wire                   core_valid_i,
    output logic                  core_ready_o,
    input  wire                   core_first_i,
    input  wire                   core_last_i,
    input  wire                   core_failed_i,
    input  wire  [OUT_LANES-1:0]  core_data_i,
    // For a core in VHDL, whose simulator has more values than 0 and 1: the bits that have those
    input  wire                   core_failed_unknown_i,
    input  wire  [OUT_LANES-1:0]  core_data_unknown_i
);
  localparam integer IN_BEATS = (N + IN_LANES - 1) / IN_LANES;
  localparam integer OUT_BEATS = (DATA_BITS + OUT_LANES - 1) / OUT_LANES;
  // A serial core may go on to give the check bits after the message. With one frame at a time
  // those beats are waited out, so that they are not mistaken for the start of the next word.
  localparam integer MOST_OUT_BEATS =
      BACK_TO_BACK || OUT_BEATS == 1 ? OUT_BEATS : (MOST_BITS + OUT_LANES - 1) / OUT_LANES;
  // A core that fetches its frame is only told that it is there, as if by a single beat.
  localparam integer SENT = FETCHES ? IN_LANES : N;

  logic restart, recovering, resting, frame_waits, takes_frame, beat_sent, sent, due, completed, leaving;
  logic [CAPACITY_LOG2:0] in_core;    // frames whose words the core has yet to give
  logic [CAPACITY_LOG2:0] owed;       // frames whose words have yet to leave the adapter
  logic filling, is_filler;           // see reedbed_adapter_flush
  logic draining_q;                   // the frames in the core are from before a reset

  reedbed_adapter_reset #(.HAS_RESET(HAS_RESET), .CYCLES(RESET_CYCLES), .REPEATS(RESET_EACH)) u_reset (
      .clk_i,
      .rst_i,
      .again_i     (completed),
      .restart_o   (restart),
      .core_rst_o,
      .recovering_o(recovering)
  );

  wire entering = frame_waits && takes_frame;
  wire storing = completed && !draining_q && !is_filler;
  wire empty = in_core == '0 && !entering;
  wire marking = core_valid_i && core_first_i;

  reedbed_up_down_counter #(.BITS(CAPACITY_LOG2 + 1)) u_in_core (
      .clk_i,
      .rst_i  (restart),
      .up_i   (entering),
      .down_i (completed),
      .count_o(in_core)
  );

  reedbed_up_down_counter #(.BITS(CAPACITY_LOG2 + 1)) u_owed (
      .clk_i,
      .rst_i,
      .up_i   (entering && !filling),
      .down_i (leaving),
      .count_o(owed)
  );

  always_ff @(posedge clk_i) begin
    // A core without a reset cannot be interrupted. It finishes its frames, and they are dropped.
    draining_q <= !HAS_RESET && (rst_i || draining_q && in_core != '0);
  end

  if (FLUSHES) begin : g_flush
    reedbed_adapter_flush #(.DEPTH_LOG2(CAPACITY_LOG2 + 1)) u_flush (
        .clk_i,
        .rst_i,
        .frame_waits_i(in_valid_i),
        .entering_i   (entering),
        .completed_i  (completed),
        .filling_o    (filling),
        .is_filler_o  (is_filler)
    );
  end else begin : g_no_fillers
    assign {filling, is_filler} = '0;
  end

  // Frames
  logic [(LINK_LANES != 0 ? IN_LANES : SENT)*W-1:0] frame;
  logic [IN_LANES*W-1:0] sent_beat, in_beat, in_values, in_ordered;
  logic [15:0] sent_index, in_index;

  if (LINK_LANES != 0) begin : g_frame_queue
    reedbed_adapter_frame_queue #(.N(N), .W(W), .LINK_LANES(LINK_LANES), .CORE_LANES(IN_LANES)) u_frames (
        .clk_i,
        .rst_i,
        .valid_i      (in_valid_i),
        .ready_o      (in_ready_o),
        .values_i     (in_llr_i),
        .frame_waits_o(frame_waits),
        .entering_i   (entering),
        .next_i       (beat_sent && !draining_q),
        .beat_o       (frame)
    );
  end else begin : g_whole_frames
    assign frame_waits = in_valid_i || filling;
    assign in_ready_o  = takes_frame && !owed[CAPACITY_LOG2];
    assign frame       = filling ? '0 : in_llr_i[SENT*W-1:0];
  end

  reedbed_adapter_sender #(
      .N(SENT), .W(W), .LANES(IN_LANES), .REVERSE(REVERSE), .FROM_QUEUE(LINK_LANES != 0), .HAS_VALID(HAS_IN_VALID),
      .HAS_READY(HAS_IN_READY), .START_BEFORE(START_BEFORE), .START_AFTER(START_AFTER),
      .VALID_WAITS(VALID_WAITS), .BACK_TO_BACK(BACK_TO_BACK)
  ) u_sender (
      .clk_i,
      .rst_i       (restart),
      .admit_i     (!rst_i && !recovering && !draining_q && (!owed[CAPACITY_LOG2] || filling)),
      .core_busy_i (in_core != '0),
      .resting_i   (resting),
      .valid_i     (frame_waits),
      .ready_o     (takes_frame),
      .frame_i     (frame),
      .beat_o      (beat_sent),
      .sent_o      (sent),
      .core_valid_o,
      .core_ready_i,
      .core_start_o,
      .core_first_o,
      .core_last_o,
      .core_index_o,
      .data_o      (sent_beat),
      .data_index_o(sent_index)
  );

  if (FETCHES) begin : g_fetched
    wire unused_beat = ^{sent_beat, sent_index};
    reedbed_adapter_ram #(.N(N), .W(W), .LANES(IN_LANES), .REVERSE(REVERSE), .LATENCY(READ_LATENCY)) u_ram (
        .clk_i,
        .fill_i      (entering),
        .frame_i     (in_llr_i),
        .read_i      (core_read_i),
        .address_i   (core_address_i),
        .data_o      (in_beat),
        .data_index_o(in_index)
    );
  end else begin : g_sent
    wire unused_address = ^{core_read_i, core_address_i};
    assign in_beat  = sent_beat;
    assign in_index = sent_index;
  end

  // This is cut into beats as the frame is.
  localparam [IN_BEATS*IN_LANES-1:0] INVERTED_BEATS =
      (IN_BEATS * IN_LANES)'(INVERT) << (REVERSE ? IN_BEATS * IN_LANES - N : 0);
  wire [15:0] in_place = REVERSE ? 16'(IN_BEATS - 1) - in_index : in_index;

  reedbed_adapter_format #(
      .LANES(IN_LANES), .W(W), .SIGN_MAGNITUDE(SIGN_MAGNITUDE), .OFFSET_BINARY(OFFSET_BINARY), .INVERTS(|INVERT)
  ) u_format (
      .values_i(in_beat),
      .invert_i(IN_LANES'(INVERTED_BEATS >> in_place * IN_LANES)),
      .values_o(in_values)
  );

  reedbed_adapter_order #(.LANES(IN_LANES), .W(W), .REVERSE(MSB_FIRST != REVERSE)) u_in_order (
      .values_i(in_values),
      .values_o(in_ordered)
  );

  reedbed_adapter_pace #(.WIDTH(IN_LANES * W), .CYCLES(BEAT_CYCLES)) u_pace (
      .clk_i,
      .rst_i    (restart),
      .beat_i   (beat_sent),
      .data_i   (in_ordered),
      .resting_o(resting),
      .data_o   (core_data_o)
  );

  wire latency_starts = LATENCY_FIRST ? core_first_o : sent;

  if (BACK_TO_BACK || LATENCY == 0) begin : g_pipeline
    reedbed_valid_delay #(.CYCLES(LATENCY)) u_latency (
        .clk_i,
        .rst_i  (restart),
        .valid_i(latency_starts),
        .valid_o(due)
    );
  end else begin : g_one_frame
    reedbed_timer #(.CYCLES(LATENCY)) u_latency (
        .clk_i,
        .rst_i  (restart),
        .pulse_i(latency_starts),
        .pulse_o(due)
    );
  end

  // Words
  logic [OUT_LANES-1:0] out_beat, out_unknown;
  logic [DATA_BITS-1:0] collected, ordered, data;
  logic beat_collected, failed, queue_ready;

  reedbed_adapter_order #(.LANES(OUT_LANES), .W(1), .REVERSE(MSB_FIRST)) u_out_order (
      .values_i(core_data_i),
      .values_o(out_beat)
  );

  reedbed_adapter_order #(.LANES(OUT_LANES), .W(1), .REVERSE(MSB_FIRST)) u_unknown_order (
      .values_i(core_data_unknown_i),
      .values_o(out_unknown)
  );

  reedbed_adapter_receiver #(
      .BITS(DATA_BITS), .LANES(OUT_LANES), .MOST_BEATS(MOST_OUT_BEATS), .HAS_VALID(HAS_OUT_VALID),
      .HAS_READY(HAS_OUT_READY), .HAS_LAST(HAS_OUT_LAST), .BACK_TO_BACK(BACK_TO_BACK),
      .FAILED_FIRST(FAILED_FIRST), .FAILED_LAST(FAILED_LAST), .CAPACITY_LOG2(CAPACITY_LOG2)
  ) u_receiver (
      .clk_i,
      .rst_i           (restart || recovering),
      .due_i           (due),
      .room_i          (queue_ready),
      .consumer_ready_i(out_ready_i),
      .core_valid_i,
      .core_ready_o,
      .core_first_i,
      .core_last_i,
      .core_failed_i,
      .core_data_i     (out_beat),
      .failed_unknown_i(core_failed_unknown_i),
      .data_unknown_i  (out_unknown),
      .collected_o     (beat_collected),
      .completed_o     (completed),
      .failed_o        (failed),
      .data_o          (collected)
  );

  reedbed_adapter_order #(.LANES(DATA_BITS), .W(1), .REVERSE(REVERSE)) u_word_order (
      .values_i(collected),
      .values_o(ordered)
  );

  if (ERROR_MASK) begin : g_correction
    reedbed_adapter_correction #(
        .N(N), .W(W), .BITS(DATA_BITS), .DEPTH_LOG2(CAPACITY_LOG2), .FIRST(FIRST_MASKED), .POSITIONS(MASKED_POSITIONS)
    ) u_correction (
        .clk_i,
        .rst_i,
        .entering_i  (entering && !filling),
        .frame_i     (in_llr_i),
        .mask_valid_i(storing),
        .mask_i      (ordered),
        .corrected_o (data)
    );
  end else begin : g_as_given
    assign data = ordered ^ INVERT_WORD;
  end

  if (REFUSES_STRAYS) begin : g_strays
    reedbed_adapter_strays #(.MAY_TRAIL(MOST_OUT_BEATS > OUT_BEATS && !HAS_OUT_LAST)) u_strays (
        .clk_i,
        .rst_i      (restart || recovering),
        .empty_i    (empty),
        .completed_i(completed),
        .mark_i     (marking)
    );
  end

  // What a core gives before its first frame is judged with one frame at a time, and not here.
  logic has_begun_q;
  always_ff @(posedge clk_i) has_begun_q <= !rst_i && (has_begun_q || storing);
  wire passing_stray = PASSES_STRAYS && has_begun_q && !draining_q && empty && marking;

  // A core that cannot be stalled needs a place in the queue for every frame that is let in.
  localparam integer WORDS_LOG2 = HAS_OUT_READY ? 1 : CAPACITY_LOG2;

  if (LINK_LANES != 0) begin : g_word_queue
    wire unused_word = ^data ^ passing_stray;
    reedbed_adapter_word_queue #(
        .DATA_BITS(DATA_BITS), .CORE_LANES(OUT_LANES), .LINK_LANES(LINK_LANES), .WORD_BEATS(WORD_BEATS),
        .WORDS_LOG2(WORDS_LOG2)
    ) u_words (
        .clk_i,
        .rst_i,
        .beat_valid_i(beat_collected && !draining_q),
        .beat_i      (out_beat),
        .completed_i (storing),
        .failed_i    (failed),
        .room_o      (queue_ready),
        .valid_o     (out_valid_o),
        .ready_i     (out_ready_i),
        .bits_o      (out_word_o),
        .leaving_o   (leaving)
    );
  end else begin : g_whole_words
    wire unused_beat = beat_collected;
    assign leaving = out_valid_o && out_ready_i;
    reedbed_fifo #(.WIDTH(WORD_BITS), .DEPTH_LOG2(WORDS_LOG2)) u_output_queue (
        .clk_i,
        .rst_i,
        .in_valid_i(storing || passing_stray),
        .in_ready_o(queue_ready),
        .in_data_i (WORD_BITS'({failed, data})),
        .out_valid_o,
        .out_ready_i,
        .out_data_o(out_word_o)
    );
  end
endmodule

`default_nettype wire
