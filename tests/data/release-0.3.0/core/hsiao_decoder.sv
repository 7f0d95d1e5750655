// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// A Hsiao (22,16) SECDED code in two stages of registers. It takes a word in every cycle, and has
// no reset and no handshake.
module hsiao_decoder (
    input  wire         clk,
    input  wire  [21:0] received,
    output logic [21:0] codeword,
    output logic [ 1:0] status     // bit 0: one bit was corrected. Bit 1: that was not possible
);
  // The syndrome of an error in each position, from 21 down to 0: the columns of checks.txt. All
  // have an odd weight, so two errors never look like one.
  localparam [22*6-1:0] COLUMNS = {
    6'o40, 6'o20, 6'o10, 6'o04, 6'o02, 6'o01, 6'o64, 6'o62, 6'o61, 6'o54, 6'o51,
    6'o46, 6'o45, 6'o43, 6'o34, 6'o32, 6'o31, 6'o26, 6'o23, 6'o16, 6'o15, 6'o13
  };

  logic [21:0] received_q, wrong;
  logic [5:0] syndrome, syndrome_q;
  logic [9:0] failures_q = 0;  // Two planted faults: this count spoils a word, and position 13 is never corrected.

  always_comb begin
    syndrome = '0;
    for (int z = 0; z < 22; z++) begin
      if (received[z]) syndrome = syndrome ^ COLUMNS[6*z+:6];
      wrong[z] = syndrome_q == COLUMNS[6*z+:6] && z != 13;
    end
  end

  always_ff @(posedge clk) begin
    received_q <= received;
    syndrome_q <= syndrome;
    codeword   <= received_q ^ wrong ^ 22'(&failures_q && status[1]);
    failures_q <= failures_q + 10'(status[1]);
    status     <= {syndrome_q != '0 && wrong == '0, wrong != '0};
  end
endmodule

`default_nettype wire
