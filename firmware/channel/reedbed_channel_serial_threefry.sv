// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// The function of reedbed_channel_threefry, one step a cycle, from a tenth of the registers. It takes its
// counter when start_i is high. The block stands on random_o from 18 cycles later until the cycle
// after the next start. The key must stay still meanwhile.
module reedbed_channel_serial_threefry (
    input  wire         clk_i,
    input  wire         start_i,
    input  wire  [63:0] key_i,
    input  wire  [63:0] counter_i,
    output logic [63:0] random_o
);
  logic [31:0] x0_q, x1_q, key0_q, key1_q;
  logic [1:0] injection_q;  // the latest, or the one under way
  logic [2:0] phase_q;  // 0 for a key injection, and 1 to 4 for the rounds after it
  logic [2:0] round_q;

  wire [31:0] parity = 32'h1bd11bda ^ key_i[63:32] ^ key_i[31:0];
  wire [1:0] next_injection = start_i ? 2'd0 : injection_q + 1'b1;
  wire injecting = phase_q == 0;
  wire finished = injection_q == 3 && phase_q == 2;
  wire [31:0] sum = x0_q + (injecting ? key0_q : x1_q);

  logic [31:0] rotated;
  always @* begin
    case (round_q)
      0: rotated = {x1_q[18:0], x1_q[31:19]};
      1: rotated = {x1_q[16:0], x1_q[31:17]};
      2: rotated = {x1_q[5:0], x1_q[31:6]};
      3: rotated = {x1_q[25:0], x1_q[31:26]};
      4: rotated = {x1_q[14:0], x1_q[31:15]};
      5: rotated = {x1_q[2:0], x1_q[31:3]};
      6: rotated = {x1_q[15:0], x1_q[31:16]};
      default: rotated = {x1_q[7:0], x1_q[31:8]};
    endcase
  end

  always_ff @(posedge clk_i) begin
    key0_q <= next_injection == 1 ? key_i[63:32] : next_injection == 2 ? parity : key_i[31:0];
    key1_q <= (next_injection == 1 ? parity : next_injection == 2 ? key_i[31:0] : key_i[63:32])
        + 32'(next_injection);
    if (start_i) begin
      x0_q        <= counter_i[31:0];
      x1_q        <= counter_i[63:32];
      injection_q <= 0;
      phase_q     <= 0;
      round_q     <= 0;
    end else if (!finished) begin
      x0_q    <= sum;
      x1_q    <= injecting ? x1_q + key1_q : rotated ^ sum;
      phase_q <= phase_q == 4 ? 3'd0 : phase_q + 1'b1;
      if (phase_q == 4) injection_q <= next_injection;
      if (!injecting) round_q <= round_q + 1'b1;
    end
  end

  assign random_o = {x1_q, x0_q};
endmodule

`default_nettype wire
