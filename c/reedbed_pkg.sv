// SPDX-License-Identifier: MIT OR Apache-2.0

// A scoreboard for a decoder's bench, which calls libreedbed through DPI. docs/c.md is the manual.
package reedbed_pkg;
`ifdef REEDBED_MOST_POSITIONS
  localparam int MOST_POSITIONS = `REEDBED_MOST_POSITIONS;
`else
  localparam int MOST_POSITIONS = 8192;  // every simulator has vectors of 65,536 bits
`endif

  // On a little-endian machine, C sees this as an array of bytes.
  typedef bit [8*MOST_POSITIONS-1:0] bytes_t;

  import "DPI-C" function int reedbed_open(
    input string code, input string decoder, input string options, output chandle codec);
  import "DPI-C" function void reedbed_close(input chandle codec);
  import "DPI-C" function string reedbed_error();
  import "DPI-C" function longint unsigned reedbed_n(input chandle codec);
  import "DPI-C" function longint unsigned reedbed_k(input chandle codec);
  import "DPI-C" function longint unsigned reedbed_llr_bits(input chandle codec);
  import "DPI-C" function int reedbed_message(
    input chandle codec, input longint unsigned frames, input bytes_t words, output bytes_t messages);
  import "DPI-C" function int reedbed_channel_quantised(
    input chandle codec, input string channel, input real ebn0_db, input longint unsigned seed,
    input longint unsigned first, input longint unsigned frames, output bytes_t llrs, output bytes_t sent);
  import "DPI-C" function int reedbed_decode_quantised(
    input chandle codec, input longint unsigned frames, input bytes_t llrs, output bytes_t words);

  function automatic void require_ok(input int status);
    if (status != 0) $fatal(1, "reedbed: %s", reedbed_error());
  endfunction

  // For a core that takes N LLRs of W bits, with position z at bit z*W. Its word is the codeword or,
  // if WORD_BITS is less than N, the message.
  // verilator lint_off DECLFILENAME
  class scoreboard #(int N = 128, int W = 5, int WORD_BITS = N);
    local chandle codec;
    local bit [WORD_BITS-1:0] owed[$];
    int checked = 0, errors = 0;

    function new(string code, string decoder = "", string options = "");
      int n, k, width;
      require_ok(reedbed_open(code, decoder, options, codec));
      n     = int'(reedbed_n(codec));
      k     = int'(reedbed_k(codec));
      width = int'(reedbed_llr_bits(codec));
      if (n > MOST_POSITIONS) $fatal(1, "reedbed: define REEDBED_MOST_POSITIONS as %0d", n);
      if (N != n || W != width || (WORD_BITS != n && WORD_BITS != k))
        $fatal(1, "reedbed: this decoder has N = %0d, W = %0d and WORD_BITS = %0d or %0d", n, width, n, k);
    endfunction

    // The frame that `reedbed fer` gives this number.
    function bit [N*W-1:0] noisy_frame(real ebn0_db, int number, int seed = 1, string channel = "awgn");
      bytes_t llrs, unused_sent;
      bit [N*W-1:0] frame;
      require_ok(reedbed_channel_quantised(codec, channel, ebn0_db, 64'(seed), 64'(number), 1, llrs, unused_sent));
      for (int z = 0; z < N; z++) frame[z*W+:W] = llrs[8*z+(W == 1 ? 7 : 0)+:W];
      return frame;
    endfunction

    // Call this when the core takes a frame.
    function void entered(logic [N*W-1:0] frame);
      bytes_t llrs, word, message;
      bit [WORD_BITS-1:0] expected;
      if ($isunknown(frame)) $fatal(1, "reedbed: a frame has unknown bits");
      llrs = 0;
      for (int z = 0; z < N; z++) llrs[8*z+:8] = 8'($signed(frame[z*W+:W])) | 8'(W == 1);
      require_ok(reedbed_decode_quantised(codec, 1, llrs, word));
      if (WORD_BITS < N) begin
        require_ok(reedbed_message(codec, 1, word, message));
        word = message;
      end
      for (int z = 0; z < WORD_BITS; z++) expected[z] = word[8*z];
      owed.push_back(expected);
    endfunction

    // Call this when a word leaves the core.
    function void left(logic [WORD_BITS-1:0] word);
      if (owed.size() == 0) begin
        errors++;
        $error("reedbed: no frame asked for word %0d", checked);
      end else begin
        bit [WORD_BITS-1:0] expected = owed.pop_front();
        if (word !== expected) begin
          errors++;
          $error("reedbed: word %0d is %h, and the model gives %h", checked, word, expected);
        end
      end
      checked++;
    endfunction

    // Call this when the core is reset, as that discards its frames.
    function void reset();
      owed.delete();
    endfunction

    // Call this last. It prints PASS, or stops the simulation with an error.
    function void finish();
      reedbed_close(codec);
      codec = null;
      if (errors != 0 || owed.size() != 0 || checked == 0)
        $fatal(1, "reedbed: FAIL: %0d words, %0d of them wrong, and %0d missing", checked, errors, owed.size());
      else $display("reedbed: PASS: %0d words", checked);
    endfunction
  endclass
  // verilator lint_on DECLFILENAME
endpackage
