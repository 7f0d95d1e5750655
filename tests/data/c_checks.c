/* Uses every function of the C library. Then it prints some messages, as `reedbed decode` does. */
#include <assert.h>
#include <math.h>
#include <reedbed.h>
#include <stdio.h>
#include <string.h>

enum { FRAMES = 50, MOST = FRAMES * 2040 };
static uint8_t messages[MOST], sent[MOST], words[MOST], again[MOST];
static float llrs[MOST];
static int8_t quantised[MOST];

#define REFUSED(call, why) assert((call) == REEDBED_BAD_INPUT && strstr(reedbed_error(), why))

static void round_trip(const char *code, const char *decoder, const char *options, size_t llr_bits) {
    reedbed_codec *codec;
    assert(!reedbed_open(code, decoder, options, &codec) && reedbed_llr_bits(codec) == llr_bits);
    size_t n = reedbed_n(codec);
    assert(!reedbed_channel(codec, "awgn", 10, 1, 0, FRAMES, llrs, sent));
    assert(!reedbed_decode(codec, FRAMES, llrs, words) && !memcmp(words, sent, FRAMES * n));
    assert(memchr(sent, 1, FRAMES * n));
    assert(!reedbed_message(codec, FRAMES, words, messages));
    assert(!reedbed_encode(codec, FRAMES, messages, again) && !memcmp(again, sent, FRAMES * n));
    if (llr_bits) {
        assert(!reedbed_channel_quantised(codec, "awgn", 10, 1, 7, 3, quantised, NULL));
        assert(!reedbed_decode_quantised(codec, 3, quantised, words));
        assert(!memcmp(words, sent + 7 * n, 3 * n));
    } else {
        REFUSED(reedbed_decode_quantised(codec, 1, quantised, words), "floating point");
    }
    reedbed_close(codec);
}

static void mistakes(void) {
    reedbed_codec *codec;
    REFUSED(reedbed_open("9,9", NULL, NULL, &codec), "");
    assert(codec == NULL && reedbed_n(codec) == 0);
    REFUSED(reedbed_open(NULL, NULL, NULL, &codec), "code");
    REFUSED(reedbed_open("5,2", "none", NULL, &codec), "none");
    REFUSED(reedbed_open("5,2", NULL, "--speed 11", &codec), "--speed");
    REFUSED(reedbed_open("\xff", NULL, NULL, &codec), "UTF-8");
    REFUSED(reedbed_open("5,2", NULL, NULL, NULL), "NULL");
    REFUSED(reedbed_decode(NULL, 1, llrs, words), "NULL");
    reedbed_close(NULL);

    assert(!reedbed_open("5,2", "", "", &codec));
    assert(!reedbed_decode(codec, 0, NULL, NULL) && !reedbed_encode(codec, 0, NULL, NULL));
    REFUSED(reedbed_decode(codec, 1, NULL, words), "llrs");
    REFUSED(reedbed_decode(codec, (size_t)-1, llrs, words), "frames");
    REFUSED(reedbed_channel(codec, "fog", 3, 1, 0, 1, llrs, NULL), "fog");
    REFUSED(reedbed_channel(codec, "awgn", NAN, 1, 0, 1, llrs, NULL), "");
    REFUSED(reedbed_channel(codec, "awgn", 3, 1, (uint64_t)-1, 2, llrs, NULL), "2^56");
    llrs[3] = NAN, quantised[3] = 16, messages[3] = 2;
    REFUSED(reedbed_decode(codec, 1, llrs, words), "");
    REFUSED(reedbed_decode_quantised(codec, 1, quantised, words), "");
    REFUSED(reedbed_encode(codec, 1, messages, words), "");
    /* A core takes any value on its port, such as the lowest in every position. */
    memset(quantised, -16, 32 * FRAMES);
    assert(!reedbed_decode_quantised(codec, FRAMES, quantised, words) && words[0] == 1);
    reedbed_close(codec);
}

/* Noisy frames, most of which fail, go to frames.f32. Their messages go to stdout. */
static void print_frames(const char *code) {
    reedbed_codec *codec;
    assert(!reedbed_open(code, NULL, NULL, &codec));
    size_t n = reedbed_n(codec), k = reedbed_k(codec);
    assert(!reedbed_channel(codec, "awgn", 1, 1, 0, FRAMES, llrs, NULL));
    assert(!reedbed_decode(codec, FRAMES, llrs, words));
    assert(!reedbed_message(codec, FRAMES, words, messages));
    FILE *file = fopen("frames.f32", "wb");
    fwrite(llrs, sizeof(float), FRAMES * n, file);
    fclose(file);
    for (size_t bit = 0, byte = 0; bit < FRAMES * k; bit++) {
        byte = (byte << 1 | messages[bit]) & 255;
        if (bit % 8 == 7) printf((bit + 1) % k ? "%02zx" : "%02zx\n", byte);
    }
    reedbed_close(codec);
}

int main(void) {
    round_trip("6,2", NULL, NULL, 5);
    round_trip("6,3", "aed", "--list 8 --quant 3:3", 6);
    round_trip("nr:20,7", NULL, NULL, 5);
    round_trip("polar:64,32", NULL, NULL, 6);
    round_trip("rs:255,223", NULL, NULL, 1);
    round_trip("bch:63,45", "osd", "--quant float", 0);
    mistakes();
    print_frames("5,2");
}
