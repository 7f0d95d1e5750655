// SPDX-License-Identifier: MIT OR Apache-2.0
// Constants that several modules of the ensemble decoder must agree on. Read this file first.
package reedbed_aed_pkg;
  // Each candidate sees the frame of the one before, permuted by alpha to this power. It shares no
  // factor with any 2^M - 1 in use, so the first 2^M - 1 permutations all differ.
  // A design may list this file and use another core.
  /* verilator lint_off UNUSEDPARAM */
  localparam integer STRIDE = 11;
  /* verilator lint_on UNUSEDPARAM */

  // verilator coverage_off
  // The latency of reedbed_aed_plotkin for RM(m,r). Not every tool allows recursion, so this fills a
  // table of 16 bits for each order, one length after another.
  function automatic integer plotkin_latency(input integer m, input integer r);
    logic [143:0] cycles;
    integer length, order;
    begin
      cycles = 0;
      for (length = 3; length <= m; length++)
        for (order = length - 1; order >= 1; order--)
          cycles[16*order+:16] = order == 1 ? 16'(2 * length + 1)
              : order == length - 1 ? 16'(length + 2)
              : cycles[16*(order-1)+:16] + cycles[16*order+:16] + 16'd4;
      plotkin_latency = {16'd0, cycles[16*r+:16]};
    end
  endfunction
  // verilator coverage_on
endpackage
