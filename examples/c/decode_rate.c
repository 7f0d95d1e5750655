/* Decodes noisy frames, and prints the rate and the FER. Try: decode_rate 7,2 aed 1000000 */
#include <reedbed.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#define CHECK(call) if (call) { fprintf(stderr, "%s\n", reedbed_error()); exit(1); }
static double now(void) { struct timespec t; timespec_get(&t, TIME_UTC); return t.tv_sec + t.tv_nsec / 1e9; }
int main(int argc, char **argv) {
    reedbed_codec *codec;
    CHECK(reedbed_open(argc > 1 ? argv[1] : "7,2", argc > 2 ? argv[2] : NULL, NULL, &codec));
    size_t frames = argc > 3 ? strtoul(argv[3], NULL, 10) : 100000, n = reedbed_n(codec), errors = 0;
    float *llrs = calloc(frames, n * sizeof(float));
    uint8_t *sent = calloc(frames, n), *words = memset(malloc(frames * n), 1, frames * n); /* no page fault is timed */
    CHECK(reedbed_channel(codec, "awgn", 3.0, 1, 0, frames, llrs, sent));
    double start = now(); CHECK(reedbed_decode(codec, frames, llrs, words)); double end = now();
    for (size_t i = 0; i < frames; i++) errors += memcmp(words + i * n, sent + i * n, n) != 0;
    printf("%.0f frames/s, and %zu errors in %zu frames at 3 dB\n", frames / (end - start), errors, frames);
    free(llrs), free(sent), free(words), reedbed_close(codec);
}
