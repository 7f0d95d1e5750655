/* SPDX-License-Identifier: MIT OR Apache-2.0
 *
 * reedbed's codes, channels and decoders, bit for bit as its Verilog cores. docs/c.md is the manual.
 *
 * An array holds `frames` frames end to end. A bit takes a byte, which is 0 or 1. An LLR is positive
 * for a 0. A function that returns int gives REEDBED_OK, or a status that reedbed_error() explains.
 * A codec may be used by one thread at a time, and different codecs by different threads at once.
 */
#ifndef REEDBED_H
#define REEDBED_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* These are the exit statuses of the reedbed command. */
enum {
    REEDBED_OK = 0,
    REEDBED_MISMATCH = 1,  /* a core of your own disagrees with its model */
    REEDBED_BAD_INPUT = 2,
    REEDBED_FAILED = 3     /* a tool failed, or reedbed itself did */
};

/* A code with its decoder. */
typedef struct reedbed_codec reedbed_codec;

/* `code` and `decoder` are as for --code and --decoder, such as "7,2" and "aed". `options` are further
 * flags, such as "--list 16 --quant 3:3". `decoder` and `options` may be NULL or empty, for the
 * defaults. After an error, *codec is NULL. */
int reedbed_open(const char *code, const char *decoder, const char *options, reedbed_codec **codec);
/* NULL is allowed. */
void reedbed_close(reedbed_codec *codec);

/* Why this thread's last failed call failed. The text lasts until its next one does. */
const char *reedbed_error(void);

/* The bits of a codeword, of a message and of a quantised LLR. The last is 1 for hard decisions, and 0
 * for a decoder that works in floating point. */
size_t reedbed_n(const reedbed_codec *codec);
size_t reedbed_k(const reedbed_codec *codec);
size_t reedbed_llr_bits(const reedbed_codec *codec);

int reedbed_encode(const reedbed_codec *codec, size_t frames, const uint8_t *messages, uint8_t *words);
/* The messages of decoded words, as `decode --emit message` and `export --emit message` give them. */
int reedbed_message(const reedbed_codec *codec, size_t frames, const uint8_t *words, uint8_t *messages);

/* Random codewords through `channel`: "awgn", "bsc" or "rayleigh". These are the frames that `fer`
 * decodes, from the one numbered `first` on. `sent` gets the codewords, unless it is NULL. */
int reedbed_channel(const reedbed_codec *codec, const char *channel, double ebn0_db, uint64_t seed,
                    uint64_t first, size_t frames, float *llrs, uint8_t *sent);
/* The same frames as the core's port takes them, at the default gain. Hard decisions are +1 and -1. */
int reedbed_channel_quantised(const reedbed_codec *codec, const char *channel, double ebn0_db,
                              uint64_t seed, uint64_t first, size_t frames, int8_t *llrs, uint8_t *sent);

/* Decodes LLRs at any scale, as the `decode` command does. */
int reedbed_decode(reedbed_codec *codec, size_t frames, const float *llrs, uint8_t *words);
/* Decodes the values on a core's port, to the word that the core gives. */
int reedbed_decode_quantised(reedbed_codec *codec, size_t frames, const int8_t *llrs, uint8_t *words);

#ifdef __cplusplus
}
#endif

#endif
