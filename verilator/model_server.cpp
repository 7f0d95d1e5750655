// Serves a user's C or C++ model to host/signoff/user_core/model.rs. It is a process of its own, so the
// model may keep static data, print, crash or hang without harm to the host.
//
// A request is a 32-bit count and that many frames of N bytes. The reply is WORD_BITS bytes for
// each frame.
#include <signal.h>
#include <sys/time.h>
#include <unistd.h>

#include <cstdint>
#include <cstdio>
#include <cstring>
#include <vector>

#include "reedbed_model.h"

static volatile sig_atomic_t on_same_frame = 0, decoding = 0;

// A model that spends a whole tick on one frame is taken to hang.
static void tick(int) {
    if (decoding && on_same_frame) _exit(HANG_STATUS);
    on_same_frame = 1;
}

int main() {
    FILE* replies = fdopen(dup(STDOUT_FILENO), "wb");
    dup2(STDERR_FILENO, STDOUT_FILENO);
    // Ctrl-C is for the host, which closes the pipe once it has saved its counts.
    signal(SIGINT, SIG_IGN);
    signal(SIGVTALRM, tick);
    const itimerval interval{{HANG_SECONDS, 0}, {HANG_SECONDS, 0}};
    setitimer(ITIMER_VIRTUAL, &interval, nullptr);

    for (uint32_t count; fread(&count, sizeof count, 1, stdin) == 1;) {
        std::vector<int8_t> llrs(size_t{count} * N);
        std::vector<uint8_t> words(size_t{count} * WORD_BITS);
        if (fread(llrs.data(), 1, llrs.size(), stdin) != llrs.size()) return 0;
        decoding = 1;
        for (size_t frame = 0; frame < count; ++frame) {
            on_same_frame = 0;
            // There is room for a codeword and a flag, even if only a message is wanted.
            uint8_t word[N + 1] = {};
            reedbed_decode(&llrs[frame * N], word);
            std::memcpy(&words[frame * WORD_BITS], word, WORD_BITS);
        }
        decoding = 0;
        fflush(stdout);
        fwrite(words.data(), 1, words.size(), replies);
        fflush(replies);
    }
}
