// An FT232H in synchronous FIFO mode, at the level of its pins. Its flags rise at random edges,
// for as little as one cycle, it holds 1 KiB each way, and it notes any breach of the bus's rules.
#pragma once

#include <cstdint>
#include <deque>

#include "simulation.h"

class FifoModel {
public:
    enum Breach : uint32_t { kNone, kContention, kReadBeforeEnable, kWriteUndriven };
    // Mirrors `Host` in host/hardware/sim/firmware.rs. Without a host the chip is not in this mode: its
    // clock stops, wherever the design is, and its buffers are lost.
    enum Host : uint32_t { kReading, kNotReading, kGone };
    static constexpr size_t kBufferBytes = 1024, kPacketBytes = 512;

    std::deque<uint8_t> to_board, from_board;  // on the host's side of the cable
    bool rxf_n = true, txe_n = true;
    uint8_t data = 0;
    Breach breach = kNone;

    explicit FifoModel(uint64_t seed) : random_{seed} {}

    bool clock_runs() const { return host_ != kGone; }
    size_t bytes_on_their_way() const { return to_board.size() + received_.size(); }

    void set_host(Host host) {
        host_ = host;
        if (host != kGone) return;
        for (auto* bytes : {&to_board, &received_, &unsent_}) bytes->clear();
        rxf_n = txe_n = true;
    }

    // Call at each rising edge with the design's pins as they stood before it.
    void edge(bool rd_n, bool wr_n, bool oe_n, bool driven, uint8_t written) {
        if (driven && (!oe_n || was_enabled_)) breach = kContention;
        if (!rd_n && (oe_n || !was_enabled_)) breach = kReadBeforeEnable;
        // Pads that are enabled in the very cycle of a write miss the chip's set-up time.
        if (!wr_n && !(driven && was_driven_)) breach = kWriteUndriven;
        was_enabled_ = !oe_n;
        was_driven_ = driven;

        if (!rxf_n && !rd_n) received_.pop_front();
        if (!txe_n && !wr_n) unsent_.push_back(written);
        exchange_with_host();
        rxf_n = received_.empty() || random_.chance(rxf_n ? 50 : 5);
        txe_n = unsent_.size() == kBufferBytes || random_.chance(txe_n ? 50 : 10);
        data = rxf_n || oe_n ? random_.next() : received_.front();
    }

private:
    Random random_;
    Host host_ = kGone;
    std::deque<uint8_t> received_, unsent_;
    bool was_enabled_ = false, was_driven_ = false;

    static void move(std::deque<uint8_t>& from, std::deque<uint8_t>& to, size_t most) {
        for (; most > 0 && !from.empty(); --most, from.pop_front()) to.push_back(from.front());
    }

    void exchange_with_host() {
        if (received_.size() <= kBufferBytes - kPacketBytes) move(to_board, received_, kPacketBytes);
        if (host_ == kReading) move(unsent_, from_board, kPacketBytes);
    }
};
