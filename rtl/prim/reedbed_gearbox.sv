// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Changes the width of the beats that carry frames, at the full rate of the narrower side. On each
// side a frame starts a new beat. Past a frame's end, the input is ignored and the output is zero.
module reedbed_gearbox #(
    parameter integer W         = 1,   // bits in a position
    parameter integer POSITIONS = 31,  // in a frame
    parameter integer IN_LANES  = 8,   // positions in a beat
    parameter integer OUT_LANES = 3,
    parameter integer OUT_BEATS = 11   // enough for a frame, or more
) (
    input  wire                    clk_i,
    input  wire                    rst_i,
    input  wire                    in_valid_i,
    output logic                   in_ready_o,  // follows out_ready_i within a cycle
    input  wire  [ IN_LANES*W-1:0] in_data_i,
    output logic                   out_valid_o,
    input  wire                    out_ready_i,
    output logic [OUT_LANES*W-1:0] out_data_o,
    output logic [           15:0] out_index_o,  // of the beat, within its frame
    output logic                   out_last_o
);
  function automatic integer common_divisor(input integer a, input integer b);
    integer divisor;
    begin
      common_divisor = 1;
      for (divisor = 2; divisor <= a && divisor <= b; divisor++)
        if (a % divisor == 0 && b % divisor == 0) common_divisor = divisor;
    end
  endfunction

  // Positions move in units, which keeps the shifter small. These three sizes count units.
  localparam integer UNIT = common_divisor(IN_LANES, OUT_LANES);
  localparam integer IN = IN_LANES / UNIT, OUT = OUT_LANES / UNIT, SIZE = IN + OUT - 1;
  localparam integer BITS = SIZE * UNIT * W, FILL_BITS = $clog2(SIZE + 1);
  localparam integer IN_BEATS = (POSITIONS + IN_LANES - 1) / IN_LANES;
  localparam [IN_LANES*W-1:0] LAST_MASK = ~((IN_LANES * W)'(0)) >> (IN_BEATS * IN_LANES - POSITIONS) * W;

  logic [BITS-1:0] buffer_q;
  logic [FILL_BITS-1:0] fill_q;
  logic all_in_q, in_last;
  logic [15:0] unused_index;

  wire is_full = fill_q >= FILL_BITS'(OUT);
  wire giving = out_valid_o && out_ready_i;
  wire ending = giving && out_last_o;
  wire [FILL_BITS-1:0] left = !giving ? fill_q : is_full && !out_last_o ? fill_q - FILL_BITS'(OUT) : '0;
  wire taking = in_valid_i && in_ready_o;
  wire [BITS-1:0] arriving = BITS'(in_last ? in_data_i & LAST_MASK : in_data_i);
  wire [BITS-1:0] placed = OUT == 1 ? arriving : arriving << 32'(left) * (UNIT * W);

  assign in_ready_o  = ending || !all_in_q && left < FILL_BITS'(OUT);
  assign out_valid_o = is_full || all_in_q;
  assign out_data_o  = buffer_q[OUT_LANES*W-1:0];

  reedbed_wrapping_counter #(.COUNT(IN_BEATS)) u_in_beat (
      .clk_i,
      .rst_i,
      .step_i (taking),
      .count_o(unused_index),
      .last_o (in_last)
  );
  reedbed_wrapping_counter #(.COUNT(OUT_BEATS)) u_out_beat (
      .clk_i,
      .rst_i,
      .step_i (giving),
      .count_o(out_index_o),
      .last_o (out_last_o)
  );

  always_ff @(posedge clk_i) begin
    buffer_q <= (giving ? buffer_q >> OUT_LANES * W : buffer_q) | (taking ? placed : '0);
    fill_q   <= taking ? left + FILL_BITS'(IN) : left;
    all_in_q <= taking && in_last || all_in_q && !ending;
    if (rst_i) begin
      buffer_q <= '0;
      fill_q   <= '0;
      all_in_q <= 1'b0;
    end
  end
endmodule

`default_nettype wire
