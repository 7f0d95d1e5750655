// Read before everything else in a model, Verilator's runtime included. Whatever the Verilog prints
// goes to stderr, and whatever would end the process ends only the call from the host.
#pragma once

#define VL_PRINTF reedbed_print
#define VL_USER_FINISH
#define VL_USER_STOP
#define VL_USER_STOP_MAYBE
#define VL_USER_FATAL

int reedbed_print(const char* format, ...);

// Thrown through the model at $finish, $stop, $error, $fatal or a failed assertion.
struct Halt {};

// The reason for this thread's latest Halt.
const char* reedbed_halt_reason();

// Until its first reset has acted, a design's registers are random and its complaints mean nothing.
void reedbed_ignore_complaints(bool ignore);

// Verilator calls this hook without declaring it.
void vl_stop_maybe(const char* file, int line, const char* scope, bool maybe);

// These are here so that they are compiled once, with this header, for all models.
#include <atomic>
#include <chrono>

#include "verilated.h"
