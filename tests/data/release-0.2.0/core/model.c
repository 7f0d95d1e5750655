// SPDX-License-Identifier: MIT OR Apache-2.0
// What flip_decoder.sv must output, for one frame.
#include <limits.h>
#include <stdint.h>
#include <stdlib.h>

enum { LENGTH = 16 };

void reedbed_decode(const int8_t *llr, uint8_t *word) {
    int odd = 0, syndrome = 0;
    for (int z = 0; z < LENGTH; z++) {
        word[z] = llr[z] < 0;
        odd ^= word[z];
        syndrome ^= word[z] ? z : 0;
    }
    if (odd) {
        word[syndrome] ^= 1;
    } else if (syndrome != 0) {
        int weakest = 0, least_cost = INT_MAX;
        for (int z = 0; z < LENGTH; z++) {
            int cost = abs(llr[z]) + abs(llr[z ^ syndrome]);
            if (cost < least_cost) {
                least_cost = cost;
                weakest = z;
            }
        }
        word[weakest] ^= 1;
        word[weakest ^ syndrome] ^= 1;
    }
}
