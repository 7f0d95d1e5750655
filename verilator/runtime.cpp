// Verilator's runtime, with the hooks that runtime.h declares.
#include <cstdarg>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <string>

// The runtime has no hook for $fwrite to descriptor 1, nor for $system, so these names are taken over.
namespace std {
static int system_to_stderr(const char* command) { return system((string("exec 1>&2; ") + command).c_str()); }
}  // namespace std
#include "verilated.h"
#undef stdout
#define stdout stderr
#define system(command) system_to_stderr(command)

#include "verilated.cpp"
#include "verilated_dpi.cpp"
#include "verilated_threads.cpp"
#if VM_TRACE
#include "verilated_vcd_c.cpp"
#endif
#if VM_COVERAGE
#include "verilated_cov.cpp"
#endif

static thread_local bool ignoring = false;
static thread_local std::string complaint, reason;

int reedbed_print(const char* format, ...) {
    va_list arguments, again;
    va_start(arguments, format);
    va_copy(again, arguments);
    char start[400];
    const int length = std::vsnprintf(start, sizeof start, format, arguments);
    // The text of $error, $fatal or an assertion is printed just before the model stops.
    const char* marked = std::strstr(start, "%Error: ");
    if (!marked) marked = std::strstr(start, "%Fatal: ");
    if (marked && !ignoring) complaint.assign(marked + 8, std::strcspn(marked + 8, "\n"));
    if (!(marked && ignoring)) std::vfprintf(stderr, format, again);
    va_end(again);
    va_end(arguments);
    return length;
}

[[noreturn]] static void halt(const char* what, const char* file, int line) {
    reason = complaint.empty() ? std::string(file) + ":" + std::to_string(line) + ": " + what : complaint;
    complaint.clear();
    throw Halt{};
}

void vl_finish(const char* file, int line, const char*) { halt("$finish", file, line); }
void vl_fatal(const char* file, int line, const char*, const char* what) { halt(what, file, line); }
void vl_stop(const char* file, int line, const char*) {
    if (!ignoring) halt("$stop", file, line);
}
void vl_stop_maybe(const char* file, int line, const char* scope, bool) { vl_stop(file, line, scope); }

const char* reedbed_halt_reason() { return reason.c_str(); }
void reedbed_ignore_complaints(bool ignore) { ignoring = ignore; }
