// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Threefry-2x32 with 13 rounds (Salmon et al., Random123): one block of 64 random bits in each
// cycle, 17 cycles after its counter. key_i must stay still meanwhile.
module reedbed_channel_threefry (
    input  wire         clk_i,
    input  wire  [63:0] key_i,
    input  wire  [63:0] counter_i,
    output logic [63:0] random_o
);
  localparam integer STAGES = 17;  // 13 rounds, and a key injection before every fourth
  localparam [39:0] ROTATIONS = {5'd24, 5'd16, 5'd29, 5'd17, 5'd6, 5'd26, 5'd15, 5'd13};

  wire [95:0] keys = {32'h1bd11bda ^ key_i[63:32] ^ key_i[31:0], key_i};

  for (genvar s = 0; s < STAGES; s++) begin : g_stage
    localparam integer INJECTION = s / 5;
    logic [31:0] x0, x1;
    logic [31:0] x0_q, x1_q;
    if (s == 0) begin : g_first
      assign x0 = counter_i[31:0];
      assign x1 = counter_i[63:32];
    end else begin : g_next
      assign x1 = g_stage[s-1].x1_q;
      assign x0 = g_stage[s-1].x0_q;
    end

    if (s % 5 == 0) begin : g_inject
      logic [31:0] key0_q, key1_q;
      always_ff @(posedge clk_i) begin
        key0_q <= 32'(keys >> 32 * (INJECTION % 3));
        key1_q <= 32'(keys >> 32 * ((INJECTION + 1) % 3)) + INJECTION;
        x1_q <= x1 + key1_q;
        x0_q <= x0 + key0_q;
      end
    end else begin : g_round
      localparam [4:0] BY = ROTATIONS[5*((s-1-INJECTION)%8)+:5];
      wire [31:0] sum = x0 + x1;
      always_ff @(posedge clk_i) begin
        x0_q <= sum;
        x1_q <= {x1[31-BY:0], x1[31-:BY]} ^ sum;
      end
    end
  end

  assign random_o = {g_stage[STAGES-1].x1_q, g_stage[STAGES-1].x0_q};
endmodule

`default_nettype wire
