// Drives the pins of reedbed_uart_top or, with LINK_USB, reedbed_usb_top for host/hardware/sim/firmware.rs.
#include <algorithm>
#include <deque>

#include "simulation.h"

#ifdef LINK_USB
#include "fifo_model.h"

struct Board : Simulation {
    FifoModel link;
    bool powered = false;
    double cycles_per_edge = 1, edge_wait = 0;

    explicit Board(uint32_t seed) : Simulation(seed), link(seed) {}
    void set_pace(double cycles) { cycles_per_edge = cycles; }
    uint32_t breach() const { return link.breach; }
    void set_host(uint32_t host) { link.set_host(static_cast<FifoModel::Host>(host)); }

    // The reset of the chip's clock domain is high from the start. In hardware that level clears the
    // registers, but a simulator needs an edge, or the pins would be random when the host comes.
    void release_initial_reset() {
        for (int level : {0, 1, 0, 1}) {
            top->ft_clk_i = level;
            top->eval();
        }
    }

    // The edges of the chip's clock that fall within one cycle of the design's.
    void drive_link() {
        if (!link.clock_runs()) {
            top->ft_clk_i = top->ft_rxf_n_i = top->ft_txe_n_i = 1;
            return;
        }
        for (--edge_wait; edge_wait <= 0; edge_wait += cycles_per_edge) {
            top->ft_clk_i = 0;
            top->eval();
            link.edge(top->ft_rd_n_o, top->ft_wr_n_o, top->ft_oe_n_o, top->ft_drive_o, top->ft_data_o);
            top->ft_clk_i = 1;
            top->eval();
            top->ft_rxf_n_i = link.rxf_n;
            top->ft_txe_n_i = link.txe_n;
            top->ft_data_i = link.data;
        }
    }
};
#else
#include "uart_model.h"

struct Board : Simulation {
    UartModel link;
    bool powered = false;

    using Simulation::Simulation;
    void set_pace(double cycles) { link.cycles_per_bit = cycles; }
    uint32_t breach() const { return 0; }
    void set_host(uint32_t) {}
    void release_initial_reset() {}
    void drive_link() { top->rx_i = link.tick(top->tx_o || top->arst_i); }
};
#endif

static void cycle(Board& board) {
    board.drive_link();
    board.top->clk_i = 0;
    board.top->eval();
    board.top->clk_i = 1;
    board.top->eval();
}

// Mirrors `Activity` in host/hardware/sim/firmware.rs.
struct Activity {
    uint64_t received;
    uint64_t unsent;
    uint32_t busy;
    uint32_t breach;
    uint32_t halted;
};

// Long enough for reset to cross every register on its way, and reach the core.
static void power_up(Board& board) {
    board.top->arst_i = 0;
    board.context.assertOn(false);
    board.top->clk_i = 0;
    board.top->eval();
    reedbed_ignore_complaints(true);
    board.release_initial_reset();
    board.top->arst_i = 1;
    for (int held = 0; held < 16; ++held) cycle(board);
    reedbed_ignore_complaints(false);
    board.context.assertOn(true);
    board.top->arst_i = 0;
    // A host comes only once the board is up.
    board.set_host(0);
    board.powered = true;
}

REEDBED_EXPORT Board* reedbed_board_new(uint32_t seed) { return new Board(seed); }

REEDBED_EXPORT void reedbed_board_free(Board* board) { delete board; }

// Cycles of the design's clock for each bit of the UART, or each cycle of the FIFO's clock.
REEDBED_EXPORT void reedbed_board_pace(Board* board, double cycles) { board->set_pace(cycles); }

REEDBED_EXPORT void reedbed_board_host(Board* board, uint32_t host) { board->set_host(host); }

REEDBED_EXPORT void reedbed_board_send(Board* board, const uint8_t* bytes, uint64_t count) {
    board->link.to_board.insert(board->link.to_board.end(), bytes, bytes + count);
}

REEDBED_EXPORT Activity reedbed_board_run(Board* board, uint64_t cycles, uint8_t* bytes, uint64_t room) {
    board->enter();
    Activity activity{};
    try {
        if (!board->powered) {
            // What the host has sent already must wait for the board.
            std::deque<uint8_t> early;
            early.swap(board->link.to_board);
            power_up(*board);
            early.swap(board->link.to_board);
        }
        for (uint64_t done = 0; done < cycles; ++done) {
            cycle(*board);
            activity.busy |= board->top->busy_o;
        }
    } catch (const Halt&) {
        reedbed_ignore_complaints(false);
        activity.halted = true;
    }
    auto& heard = board->link.from_board;
    activity.received = std::min<uint64_t>(room, heard.size());
    std::copy_n(heard.begin(), activity.received, bytes);
    heard.erase(heard.begin(), heard.begin() + activity.received);
    activity.unsent = board->link.bytes_on_their_way();
    activity.breach = board->breach();
    return activity;
}
