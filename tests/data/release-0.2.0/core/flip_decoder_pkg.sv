// SPDX-License-Identifier: MIT OR Apache-2.0

// RM(4,2) is the extended Hamming code of length 16.
package flip_decoder_pkg;
  localparam integer M = 4;
  localparam integer N = 1 << M;
endpackage
