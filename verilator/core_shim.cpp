// Drives the ports of a core for host/hardware/sim/core.rs, and holds it to the rules of docs/core.md. The
// clock loop is here because a call from Rust for every cycle would cost more than a small core
// takes to simulate.
#include <algorithm>
#include <atomic>
#include <chrono>
#include <cstring>
#include <vector>

#include "simulation.h"
#if VM_TRACE
#include "verilated_vcd_c.h"
#endif
#if VM_COVERAGE
#include "verilated_cov.h"
#endif

#define FRAME_BYTES ((FRAME_BITS + 7) / 8)

// These three mirror their namesakes in host/hardware/sim/core.rs.
enum Status : uint32_t {
    kDone, kStuck, kStrayWord, kStraySoft, kUnstable, kMissingSoft, kFollowed, kReadyInReset, kHalted
};
enum Port : uint32_t {
    kNoPort, kClock, kReset, kInValid, kInLlr, kOutReady, kInReady, kOutValid, kOutWord, kSoftValid
};

// Frames and words are little-endian bit strings, as are Verilator's ports on the machines that we
// run on.
struct Job {
    const uint8_t* frames;
    const uint32_t* gaps;  // idle cycles before each frame
    uint8_t* words;
    uint8_t* soft;  // [frame][tap]
    uint64_t* entered;
    uint64_t* left;
    const std::atomic<bool>* cancel;  // another thread sets it to end the job early
    void* vhdl;  // for a core in VHDL: its simulation, and the call that returns false once that has ended
    bool (*exchange)(void* vhdl, const uint32_t* inputs, uint32_t* values, uint32_t* unknowns);
    uint64_t count;
    uint64_t reset_cycles;  // 0 goes on from the job before
    uint64_t wave_from;     // the cycle since power-up in which the waveform starts
    uint64_t stall_percent;
    uint64_t stall_cycles;  // how long out_ready_i keeps each value
    uint64_t stall_seed;
    uint64_t first_stall;  // cycles at the start in which out_ready_i is low
    uint64_t stop_at;      // return in this cycle, with frames in flight
    uint64_t patience;     // cycles that the core may keep us waiting
    uint64_t linger;       // cycles to watch for stray output at the end
    uint64_t received;     // result: words that came out
    uint64_t model_ns;     // result: time inside the model, if `profile` is set
    uint64_t first_cycle, end_cycle;       // result: counted from power-up
    uint64_t longest_stall, longest_idle;  // result: cycles on end that we kept the core waiting
    Port output, input;    // result: with kFollowed, what followed what
    bool ready_after_valid;
    bool probe;    // move the inputs between clock edges
    bool relaxed;  // reset may be asynchronous, and in_ready_o may follow the inputs
    bool profile;
};

static thread_local Job* running;

// The module that stands in for VHDL calls this. host/verilog/vhdl/bench.rs writes that module.
extern "C" void reedbed_vhdl_exchange(const uint32_t* inputs, uint32_t* values, uint32_t* unknowns) {
    if (!running->exchange(running->vhdl, inputs, values, unknowns)) throw Halt{};
}

// The outputs, as far as they mean anything.
struct Outputs {
    bool in_ready, out_valid;
    uint8_t word[WORD_BYTES];
    uint64_t soft_valid = 0;

    explicit Outputs(const Vtop& top) : in_ready(top.in_ready_o), out_valid(top.out_valid_o) {
        std::memcpy(word, &top.out_word_o, WORD_BYTES);
#if SOFT_TAPS
        soft_valid = top.soft_valid_o;
#endif
    }

    Port first_change(const Outputs& now, bool mind_ready) const {
        if (out_valid != now.out_valid) return kOutValid;
        if (out_valid && std::memcmp(word, now.word, WORD_BYTES)) return kOutWord;
        if (soft_valid != now.soft_valid) return kSoftValid;
        return mind_ready && in_ready != now.in_ready ? kInReady : kNoPort;
    }
};

constexpr uint64_t kHalfPeriod = 5;
// Moving the inputs is slow, so a wait that lasts longer than this is probed only now and then.
// rst_i is then left alone, since it might clear a timer that the wait is meant to run out.
constexpr uint64_t kProbedWait = 32;

struct Inputs {
    bool in_valid, out_ready;
    uint8_t llrs[FRAME_BYTES];

    explicit Inputs(const Vtop& top) : in_valid(top.in_valid_i), out_ready(top.out_ready_i) {
        std::memcpy(llrs, &top.in_llr_i, FRAME_BYTES);
    }
};

struct Core : Simulation {
    using Simulation::Simulation;
    bool was_reset = false;
#if VM_TRACE
    VerilatedVcdC wave;
#endif

    uint64_t cycles() { return context.time() / (2 * kHalfPeriod); }

    uint8_t* llr_port() { return reinterpret_cast<uint8_t*>(&top->in_llr_i); }

    void invert_llrs() {
        for (uint64_t b = 0; b < FRAME_BITS / 8; ++b) llr_port()[b] ^= 0xff;
        // Verilator relies on zeros above a port's top bit.
        if (FRAME_BITS % 8) llr_port()[FRAME_BITS / 8] ^= (1 << FRAME_BITS % 8) - 1;
    }

    void settle(bool clock, Job& job) {
        using Clock = std::chrono::steady_clock;
        const auto start = job.profile ? Clock::now() : Clock::time_point{};
        top->clk_i = clock;
        top->eval();
        if (job.profile) job.model_ns += std::chrono::nanoseconds(Clock::now() - start).count();
#if VM_TRACE
        if (wave.isOpen() && cycles() >= job.wave_from) wave.dump(context.time());
#endif
        context.timeInc(kHalfPeriod);
    }

    // The other inputs are left as they were. A core that was never reset gets at least one cycle.
    void reset(Job& job) {
        context.assertOn(was_reset);
        for (uint64_t cycle = 0; cycle < std::max<uint64_t>(job.reset_cycles, !was_reset); ++cycle) {
            top->rst_i = 1;
            settle(false, job);
            reedbed_ignore_complaints(!was_reset);
            settle(true, job);
        }
        reedbed_ignore_complaints(false);
        context.assertOn(true);
#if VM_COVERAGE
        // What the registers' random first values reached is no stimulus.
        if (!was_reset) context.coveragep()->zero();
#endif
        was_reset = true;
        top->rst_i = top->in_valid_i = 0;
        top->eval();
    }

    // Whether an output differs from `before`, now that `input` has moved.
    bool followed(const Outputs& before, Port input, Job& job) {
        top->eval();
        job.input = input;
        job.output = before.first_change(Outputs(*top), input == kClock || (!job.relaxed && input != kReset));
        return job.output != kNoPort;
    }

    // Between two rising edges, moves each input in turn and puts it back. No output may follow.
    Status probe(const Outputs& before, bool with_reset, Job& job) {
        top->clk_i = 0;
        if (followed(before, kClock, job)) return kFollowed;
        top->in_valid_i ^= 1;
        if (followed(before, kInValid, job)) return kFollowed;
        top->in_valid_i ^= 1;
        top->out_ready_i ^= 1;
        if (followed(before, kOutReady, job)) return kFollowed;
        top->out_ready_i ^= 1;
        invert_llrs();
        if (followed(before, kInLlr, job)) return kFollowed;
        invert_llrs();
        if (job.relaxed || !with_reset) return kDone;
        top->rst_i = 1;
        if (followed(before, kReset, job)) return kFollowed;
        if (top->in_ready_o) return kReadyInReset;
        top->rst_i = 0;
        return kDone;
    }

    // An output has moved in a cycle that was not probed. Puts the inputs back one at a time, to name
    // the one that it followed. If it stays where it is, it followed the falling edge.
    Status name_the_input(const Outputs& before, const Inputs& earlier, Job& job) {
        const auto output = job.output;
        const auto input = [&] {
            top->in_valid_i = earlier.in_valid;
            if (!followed(before, kInValid, job)) return kInValid;
            top->out_ready_i = earlier.out_ready;
            if (!followed(before, kOutReady, job)) return kOutReady;
            std::memcpy(llr_port(), earlier.llrs, FRAME_BYTES);
            return followed(before, kInLlr, job) ? kClock : kInLlr;
        }();
        job.input = input;
        job.output = output;
        return kFollowed;
    }

    Status run(Job& job);
};

Status Core::run(Job& job) {
    Vtop& ports = *top;
    Random stalls{job.stall_seed}, probes{~job.stall_seed};
    std::vector<uint64_t> soft_seen(SOFT_TAPS);
    uint64_t sent = 0, waited = 0, lingered = 0, stalled = 0, idled = 0;
    uint32_t gap = job.count ? job.gaps[0] : 0;
    bool word_waiting = false, entering = false, willing = true;
    reset(job);
    job.first_cycle = cycles();

    for (uint64_t cycle = 0; cycle != job.stop_at; ++cycle) {
        if (job.cancel->load(std::memory_order_relaxed)) break;
        if (job.received == job.count && lingered++ == job.linger) break;
        const Outputs before(ports);
        const Inputs earlier(ports);
        const bool waiting_long = stalled + idled >= kProbedWait;
        const bool may_handshake = (before.in_ready || before.out_valid) && !waiting_long;
        if (job.probe && (may_handshake || probes.chance(10))) {
            if (const Status status = probe(before, !waiting_long, job)) return status;
        }
        if (entering) {
            // A core that reads its input late must not find the frame still there.
            invert_llrs();
            ports.in_valid_i = 0;
        }
        const bool idling = gap > 0;
        if (idling) {
            --gap;
        } else if (sent < job.count && !ports.in_valid_i) {
            std::memcpy(llr_port(), job.frames + sent * FRAME_BYTES, FRAME_BYTES);
            ports.in_valid_i = 1;
        }
        if (cycle % job.stall_cycles == 0) willing = !stalls.chance(job.stall_percent);
        ports.out_ready_i = willing && cycle >= job.first_stall && (word_waiting || !job.ready_after_valid);
        settle(false, job);
        if (job.probe && followed(before, kInValid, job)) return name_the_input(before, earlier, job);

#if SOFT_TAPS
        const auto* soft_port = reinterpret_cast<const uint8_t*>(&ports.soft_llr_o);
        for (uint64_t tap = 0; tap < SOFT_TAPS; ++tap) {
            if (!(ports.soft_valid_o >> tap & 1)) continue;
            if (soft_seen[tap] == sent) return kStraySoft;
            std::memcpy(job.soft + (soft_seen[tap] * SOFT_TAPS + tap) * FRAME_BYTES,
                        soft_port + tap * FRAME_BYTES, FRAME_BYTES);
            ++soft_seen[tap];
        }
#endif

        uint8_t* word = job.words + job.received * WORD_BYTES;
        if (word_waiting && (!ports.out_valid_o || std::memcmp(word, &ports.out_word_o, WORD_BYTES))) {
            return kUnstable;
        }
        word_waiting = ports.out_valid_o && !ports.out_ready_i;
        stalled = word_waiting ? stalled + 1 : 0;
        idled = !ports.in_valid_i && job.received == sent ? idled + 1 : 0;
        job.longest_stall = std::max(job.longest_stall, stalled);
        job.longest_idle = std::max(job.longest_idle, idled);
        if (ports.out_valid_o) {
            if (job.received == sent) return kStrayWord;
            for (uint64_t seen : soft_seen) {
                if (seen <= job.received) return kMissingSoft;
            }
            std::memcpy(word, &ports.out_word_o, WORD_BYTES);
            if (ports.out_ready_i) job.left[job.received++] = cycle;
            waited = 0;
        }

        entering = ports.in_valid_i && ports.in_ready_o;
        if (entering) {
            job.entered[sent++] = cycle;
            gap = sent < job.count ? job.gaps[sent] : 0;
            waited = 0;
        }
        if (!idling && job.received < job.count && ++waited > job.patience) return kStuck;
        settle(true, job);
    }
    return kDone;
}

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

// Does the job. After kHalted the core must not be run again.
REEDBED_EXPORT Status reedbed_core_run(Core* core, Job* job) {
    core->enter();
    running = job;
    Status status = kHalted;
    try {
        status = core->run(*job);
    } catch (const Halt&) {
        reedbed_ignore_complaints(false);
    }
    job->end_cycle = core->cycles();
    return status;
}

#if VM_COVERAGE
// Writes what `core` has reached since its first reset. With no core, it writes what runs before the
// first clock edge, in a core whose registers start at 0 and so reach nothing by chance.
REEDBED_EXPORT void reedbed_core_write_coverage(Core* core, const char* path) {
    try {
        if (core) {
            core->enter();
            return core->context.coveragep()->write(path);
        }
        VerilatedContext context;
        Verilated::threadContextp(&context);
        context.threads(1);
        context.assertOn(false);
        Vtop top(&context);
        top.rst_i = 1;
        top.eval();
        context.coveragep()->write(path);
    } catch (const Halt&) {
        // The file stays empty, and the regression reports the halt.
    }
}
#endif
