// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Gives a frame to a core in beats, with the strobes that mark them. The first beat goes straight
// through, and the last one stays.
module reedbed_adapter_sender #(
    parameter integer N            = 7,
    parameter integer W            = 1,
    parameter integer LANES        = 1,
    parameter [0:0]   REVERSE      = 0,  // beats are cut from the frame's top, each in our order
    parameter [0:0]   FROM_QUEUE   = 0,  // frame_i is not the whole frame, but its next beat
    parameter [0:0]   HAS_VALID    = 1,  // without core_valid_o, the beats cannot have gaps
    parameter [0:0]   HAS_READY    = 0,
    parameter [0:0]   START_BEFORE = 0,  // core_start_o comes a cycle before the first beat,
    parameter [0:0]   START_AFTER  = 0,  // or a cycle after the last, or else with the first
    parameter [0:0]   VALID_WAITS  = 1,  // core_valid_o rises only while core_ready_i is high
    parameter [0:0]   BACK_TO_BACK = 0   // a frame may enter while the core is busy
) (
    input  wire                                    clk_i,
    input  wire                                    rst_i,
    input  wire                                    admit_i,      // there is room for another frame
    input  wire                                    core_busy_i,  // a word has yet to come out
    input  wire                                    resting_i,    // the core can take no beat yet
    // Frames
    input  wire                                    valid_i,
    output logic                                   ready_o,
    input  wire  [(FROM_QUEUE ? LANES : N)*W-1:0] frame_i,
    output logic                                   beat_o,       // the core is taking a beat,
    output logic                                   sent_o,       // which is the last
    // The core
    output logic                                   core_valid_o,
    input  wire                                    core_ready_i,
    output logic                                   core_start_o,
    output logic                                   core_first_o,
    output logic                                   core_last_o,
    output logic [15:0]                            core_index_o,
    output logic [LANES*W-1:0]                     data_o,
    output logic [15:0]                            data_index_o  // the beat that data_o shows
);
  localparam integer BEATS = (N + LANES - 1) / LANES, BEAT_BITS = LANES * W;
  localparam integer INDEX_BITS = BEATS > 1 ? $clog2(BEATS) : 1;
  // Some cores become ready for beats only once they have been started.
  localparam [0:0] START_NEEDS_NO_READY = START_BEFORE && HAS_VALID && !BACK_TO_BACK;
  // Some cores read their input for as long as they are busy, so it stays until the next frame.
  localparam [0:0] KEEPS_DATA = HAS_READY && VALID_WAITS;

  typedef enum logic [1:0] {IDLE, SENDING, STARTING} state_e;

  state_e state_q;
  logic [INDEX_BITS-1:0] index_q;

  wire idle = state_q == IDLE && (BACK_TO_BACK || !core_busy_i);
  wire sending = state_q == SENDING && !rst_i;
  wire entering = valid_i && ready_o;
  wire shows_new_frame = KEEPS_DATA ? entering : idle;
  wire [INDEX_BITS-1:0] index = idle ? '0 : index_q;
  wire is_last = BEATS == 1 || index == INDEX_BITS'(BEATS - 1);

  assign ready_o = idle && admit_i && !resting_i && (core_ready_i || START_NEEDS_NO_READY);
  wire offering = !resting_i && (sending || !START_BEFORE && idle && admit_i && valid_i);
  wire beat = offering && (core_ready_i || !HAS_VALID && sending);
  wire advancing = beat && !is_last;

  always_ff @(posedge clk_i) begin
    if (rst_i) index_q <= '0;
    else if (entering || sending) index_q <= advancing ? index + 1'b1 : index;
    if (rst_i) state_q <= IDLE;
    else if (sent_o && START_AFTER) state_q <= STARTING;
    else if (sent_o || state_q == STARTING) state_q <= IDLE;
    else if (entering) state_q <= SENDING;
  end

  if (FROM_QUEUE) begin : g_from_queue
    logic [BEAT_BITS-1:0] last_q;
    always_ff @(posedge clk_i) if (beat) last_q <= frame_i;
    assign data_o = shows_new_frame || state_q == SENDING ? frame_i : last_q;
  end else begin : g_whole_frame
    // A beat is selected, since a shift of the whole frame in every cycle would be slow to simulate.
    localparam integer PADDING = (BEATS * LANES - N) * W;
    logic [BEATS*BEAT_BITS-1:0] frame_q;
    wire [INDEX_BITS-1:0] place = BEATS == 1 ? '0 : REVERSE ? INDEX_BITS'(BEATS - 1) - index_q : index_q;
    always_ff @(posedge clk_i)
      if (entering) frame_q <= (BEATS * BEAT_BITS)'(frame_i) << (REVERSE ? PADDING : 0);
    assign data_o = shows_new_frame ? frame_i[(REVERSE ? N - LANES : 0)*W+:BEAT_BITS]
                                    : frame_q[32'(place)*BEAT_BITS+:BEAT_BITS];
  end

  assign beat_o       = beat;
  assign sent_o       = beat && is_last;
  assign core_valid_o = VALID_WAITS ? beat : offering;
  assign core_start_o = START_AFTER ? state_q == STARTING && !rst_i : entering;
  assign core_first_o = beat && index == '0;
  assign core_last_o  = sent_o;
  assign core_index_o = 16'(index);
  assign data_index_o = shows_new_frame || BEATS == 1 ? 16'd0 : 16'(index_q);
endmodule

`default_nettype wire
