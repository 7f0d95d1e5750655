// What both shims share: a Verilated model whose registers start at seeded random values.
#pragma once

#include <cstdint>
#include <memory>
#include <mutex>

#include "Vtop.h"
#include "verilated.h"

#define REEDBED_EXPORT extern "C" __attribute__((visibility("default")))

REEDBED_EXPORT const char* reedbed_why_halted() { return reedbed_halt_reason(); }

// The 256 seeds from each of these start every register at 0, or at 1. They still draw the X values.
// host/signoff/regress/unknowns.rs has the same two numbers.
constexpr uint32_t kZeroSeeds = 0xfffffe00, kOneSeeds = 0xffffff00;

struct Simulation {
    VerilatedContext context;
    std::unique_ptr<Vtop> top;

    explicit Simulation(uint32_t seed) {
        // Seeding a context reseeds every thread, so models are built one at a time.
        static std::mutex building;
        const std::lock_guard<std::mutex> lock(building);
        enter();
        context.threads(1);
        context.randReset(seed >= kOneSeeds ? 1 : seed >= kZeroSeeds ? 0 : 2);
        context.randSeed(static_cast<int>(seed % 0x7ffffffe + 1));
        context.traceEverOn(VM_TRACE);
        top = std::make_unique<Vtop>(&context);
        // Old versions draw the X values in the first eval(), by the rule for registers. Their
        // first numbers after a seed are poor: the very first is always even.
        context.randReset(2);
        for (int draw = 0; draw < 32 && seed >= kZeroSeeds; ++draw) VL_RANDOM_I();
    }

    ~Simulation() { enter(); }

    // The host may call from any thread, and Verilator keeps its context by thread.
    void enter() { Verilated::threadContextp(&context); }
};

// SplitMix64, so that a seed gives the same pin timing with every C++ library.
struct Random {
    uint64_t state;

    uint64_t next() {
        uint64_t z = state += 0x9e3779b97f4a7c15;
        z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9;
        z = (z ^ z >> 27) * 0x94d049bb133111eb;
        return z ^ z >> 31;
    }

    bool chance(uint32_t percent) { return next() % 100 < percent; }
};
