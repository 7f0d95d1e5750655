// A Hamming code of K message bits with its checks at the powers of two, and a parity bit at 0.
module secded_encoder #(parameter K = 64, M = $clog2(K + $clog2(K) + 1), N = K + M + 1) (
    input  wire  [K-1:0] data,
    output logic [N-1:0] word
);
  logic [N-1:0] placed;
  logic [M-1:0] checks;

  for (genvar z = 0; z < N; z++) begin : g_position
    if ((z & (z - 1)) != 0) begin : g_data
      assign placed[z] = data[z-$clog2(z)-1];
      assign word[z]   = placed[z];
    end else begin : g_check
      assign placed[z] = 1'b0;
      assign word[z]   = z == 0 ? ^{data, checks} : checks[$clog2(z)];
    end
  end

  always @* begin
    checks = '0;
    for (int z = 0; z < N; z++) checks ^= M'(z) & {M{placed[z]}};
  end
endmodule

module secded_decoder #(parameter K = 64, M = $clog2(K + $clog2(K) + 1), N = K + M + 1) (
    input  wire  [N-1:0] word,
    output logic [K-1:0] data,
    output logic         failed
);
  logic [M-1:0] syndrome;
  wire is_odd = ^word;

  always @* begin
    syndrome = '0;
    for (int z = 0; z < N; z++) syndrome ^= M'(z) & {M{word[z]}};
  end

  for (genvar z = 3; z < N; z++) begin : g_position
    if ((z & (z - 1)) != 0) begin : g_data
      assign data[z-$clog2(z)-1] = word[z] ^ (is_odd && syndrome == M'(z));
    end
  end

  assign failed = !is_odd && syndrome != '0;
endmodule
