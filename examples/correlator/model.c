// SPDX-License-Identifier: MIT OR Apache-2.0
// The model of correlator.sv. Like the core, it gives the message and not the codeword.
#include <stdint.h>

enum { LENGTH = 15, MESSAGE_BITS = 5, CHECKS = 10, GENERATOR = 0x537, LARGEST_MAGNITUDE = 7 };

static int encoded(int message) {
    int remainder = message << CHECKS;
    for (int z = LENGTH - 1; z >= CHECKS; z--) {
        if (remainder >> z & 1) remainder ^= GENERATOR << (z - CHECKS);
    }
    return message << CHECKS | remainder;
}

void reedbed_decode(const int8_t *llr, uint8_t *word) {
    int best = 0, least_cost = INT16_MAX;
    for (int message = 0; message < 1 << MESSAGE_BITS; message++) {
        int codeword = encoded(message), cost = 0;
        for (int z = 0; z < LENGTH; z++) {
            // The model gets two's complement, whose -8 reaches the core as -7.
            int magnitude = llr[z] < 0 ? -llr[z] : llr[z];
            if (magnitude > LARGEST_MAGNITUDE) magnitude = LARGEST_MAGNITUDE;
            if ((llr[z] < 0) != (codeword >> z & 1)) cost += magnitude;
        }
        if (cost < least_cost) best = message, least_cost = cost;
    }
    for (int bit = 0; bit < MESSAGE_BITS; bit++) word[bit] = best >> bit & 1;
}
