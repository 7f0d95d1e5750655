// Drives the ports of reedbed_decoder for host/sim/core.rs. The clock loop is here because a
// call from Rust for every cycle would cost more than a small core takes to simulate.
#include <chrono>
#include <cstring>
#include <vector>

#include "simulation.h"
#if VM_TRACE
#include "verilated_vcd_c.h"
#endif

// Mirrors `Job` in host/sim/core.rs. Frames and words are little-endian bit strings, as are
// Verilator's ports on the machines that we run on.
struct Job {
    const uint8_t* frames;
    const uint32_t* gaps;  // idle cycles before each frame
    uint8_t* words;
    uint8_t* soft;  // [frame][iteration]
    uint64_t* entered;
    uint64_t* left;
    uint64_t count;
    uint64_t stall_percent;
    uint64_t stall_cycles;  // how long out_ready_i keeps each value
    uint64_t stall_seed;
    uint64_t stop_at;   // return in this cycle, with frames in flight
    uint64_t patience;  // cycles that the core may keep us waiting
    uint64_t linger;    // cycles to watch for stray output at the end
    uint64_t received;  // result: words that came out
    uint64_t model_ns;  // result: time inside the model, if `profile` is set
    uint64_t profile;
};

// Verilog from --rtl must not make the copies below run past a port.
static_assert(sizeof(Vtop::in_llr_i) >= FRAME_BYTES, "in_llr_i is too narrow");
static_assert(sizeof(Vtop::out_word_o) >= WORD_BYTES, "out_word_o is too narrow");
static_assert(sizeof(Vtop::soft_llr_o) >= ITERATIONS * FRAME_BYTES, "soft_llr_o is too narrow");

enum Status : uint32_t { kDone, kStuck, kStrayWord, kStraySoft, kUnstable, kMissingSoft };

struct Core : Simulation {
    using Simulation::Simulation;
#if VM_TRACE
    VerilatedVcdC wave;
#endif

    void settle(bool clock, Job* job = nullptr) {
        using Clock = std::chrono::steady_clock;
        const bool timed = job && job->profile;
        const auto start = timed ? Clock::now() : Clock::time_point{};
        top->clk_i = clock;
        top->eval();
        if (timed) job->model_ns += std::chrono::nanoseconds(Clock::now() - start).count();
#if VM_TRACE
        if (wave.isOpen()) wave.dump(context.time());
        context.timeInc(5);
#endif
    }
};

REEDBED_EXPORT Core* reedbed_core_new(uint32_t seed, const char* wave_path) {
    Core* core = new Core(seed);
#if VM_TRACE
    core->top->trace(&core->wave, 99);
    core->wave.open(wave_path);
#else
    (void)wave_path;
#endif
    return core;
}

REEDBED_EXPORT void reedbed_core_free(Core* core) { delete core; }

// One cycle is all that the core may ask for. Its inputs are left as they were.
REEDBED_EXPORT void reedbed_core_reset(Core* core) {
    core->enter();
    core->top->rst_i = 1;
    core->settle(false);
    core->settle(true);
    core->top->rst_i = 0;
}

REEDBED_EXPORT Status reedbed_core_run(Core* core, Job* job) {
    core->enter();
    Vtop& top = *core->top;
    auto* llr_port = reinterpret_cast<uint8_t*>(&top.in_llr_i);
    const auto* soft_port = reinterpret_cast<const uint8_t*>(&top.soft_llr_o);
    Random random{job->stall_seed};
    std::vector<uint64_t> soft_seen(ITERATIONS);
    uint64_t sent = 0, waited = 0, lingered = 0;
    uint32_t gap = job->count ? job->gaps[0] : 0;
    bool word_waiting = false, entering = false;
    job->received = 0;
    top.in_valid_i = 0;

    for (uint64_t cycle = 0; cycle != job->stop_at; ++cycle) {
        if (job->received == job->count && lingered++ == job->linger) break;
        if (entering) {
            // A core that reads its input late must not find the frame still there.
            for (uint64_t b = 0; b < FRAME_BYTES; ++b) llr_port[b] = ~llr_port[b];
            top.in_valid_i = 0;
        }
        const bool idling = gap > 0;
        if (idling) {
            --gap;
        } else if (sent < job->count && !top.in_valid_i) {
            std::memcpy(llr_port, job->frames + sent * FRAME_BYTES, FRAME_BYTES);
            top.in_valid_i = 1;
        }
        if (cycle % job->stall_cycles == 0) top.out_ready_i = !random.chance(job->stall_percent);
        core->settle(false, job);

        for (uint64_t i = 0; i < ITERATIONS; ++i) {
            if (!(top.soft_valid_o >> i & 1)) continue;
            if (soft_seen[i] == sent) return kStraySoft;
            std::memcpy(job->soft + (soft_seen[i] * ITERATIONS + i) * FRAME_BYTES,
                        soft_port + i * FRAME_BYTES, FRAME_BYTES);
            ++soft_seen[i];
        }

        uint8_t* word = job->words + job->received * WORD_BYTES;
        if (word_waiting && (!top.out_valid_o || std::memcmp(word, &top.out_word_o, WORD_BYTES))) {
            return kUnstable;
        }
        word_waiting = top.out_valid_o && !top.out_ready_i;
        if (top.out_valid_o) {
            if (job->received == sent) return kStrayWord;
            for (uint64_t seen : soft_seen) {
                if (seen <= job->received) return kMissingSoft;
            }
            std::memcpy(word, &top.out_word_o, WORD_BYTES);
            if (top.out_ready_i) job->left[job->received++] = cycle;
            waited = 0;
        }

        entering = top.in_valid_i && top.in_ready_o;
        if (entering) {
            job->entered[sent++] = cycle;
            gap = sent < job->count ? job->gaps[sent] : 0;
            waited = 0;
        }
        if (!idling && job->received < job->count && ++waited > job->patience) return kStuck;
        core->settle(true, job);
    }
    return kDone;
}
