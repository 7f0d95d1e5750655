// An FT232H in synchronous FIFO mode, at the level of its pins. Its flags rise at random edges,
// for as little as one cycle, and it notes any breach of the bus's rules.
#pragma once

#include <cstdint>
#include <deque>

#include "simulation.h"

class FifoModel {
public:
    enum Breach : uint32_t { kNone, kContention, kReadBeforeEnable, kWriteUndriven };

    std::deque<uint8_t> to_board, from_board;
    bool rxf_n = true, txe_n = true;
    uint8_t data = 0;
    Breach breach = kNone;

    explicit FifoModel(uint64_t seed) : random_{seed} {}

    // Call at each rising edge with the design's pins as they stood before it.
    void edge(bool rd_n, bool wr_n, bool oe_n, bool driven, uint8_t written) {
        if (driven && (!oe_n || was_enabled_)) breach = kContention;
        if (!rd_n && (oe_n || !was_enabled_)) breach = kReadBeforeEnable;
        if (!wr_n && !driven) breach = kWriteUndriven;
        was_enabled_ = !oe_n;

        if (!rxf_n && !rd_n) to_board.pop_front();
        if (!txe_n && !wr_n) from_board.push_back(written);
        rxf_n = to_board.empty() || random_.chance(rxf_n ? 50 : 5);
        txe_n = random_.chance(txe_n ? 50 : 10);
        data = rxf_n || oe_n ? random_.next() : to_board.front();
    }

private:
    Random random_;
    bool was_enabled_ = false;
};
