// SPDX-License-Identifier: MIT OR Apache-2.0
`default_nettype none

// Encodes a Reed-Muller code with the Moebius transform, which is far smaller than its generator.
// The codeword leaves LANES positions at a time, starting in the cycle after load_i.
module reedbed_channel_rm_encoder #(
    parameter integer M     = 7,
    parameter integer R     = 2,
    parameter integer K     = 29,  // the bits of the message to show, at most the code's k
    parameter integer LANES = 2
) (
    input  wire               clk_i,
    input  wire               load_i,
    // Bit z selects the term z. The bits of terms that are not in the code are ignored.
    input  wire  [(1<<M)-1:0] terms_i,
    output logic [     K-1:0] message_o,  // the code's own terms in terms_i, in ascending order
    output logic [ LANES-1:0] bits_o
);
  localparam integer N = 1 << M;

  // For each bit of the message, its term.
  function automatic [N*M-1:0] list_terms(input integer order);
    integer z, b, degree, found;
    begin
      list_terms = 0;
      found = 0;
      for (z = 0; z < N; z++) begin
        degree = 0;
        for (b = 0; b < M; b++) degree = degree + (z >> b & 1);
        if (degree <= order) begin
          list_terms[found*M+:M] = z[M-1:0];
          found = found + 1;
        end
      end
    end
  endfunction

  localparam [N*M-1:0] TERMS = list_terms(R);

  logic [N-1:0] terms, unused_terms, codeword;
  reedbed_information_set #(.M(M), .R(R)) u_terms (
      .bits_i   (terms_i),
      .inside_o (terms),
      .outside_o(unused_terms)
  );
  reedbed_moebius #(.M(M)) u_transform (
      .bits_i(terms),
      .bits_o(codeword)
  );

  logic [N-1:0] unsent_q;
  always_ff @(posedge clk_i) unsent_q <= load_i ? codeword : unsent_q >> LANES;
  assign bits_o = LANES'(unsent_q);

  for (genvar i = 0; i < K; i++) begin : g_message
    assign message_o[i] = terms[TERMS[i*M+:M]];
  end
endmodule

`default_nettype wire
