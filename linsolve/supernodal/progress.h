// Which panels are done, for the threads that need them.
#pragma once
#include <vector>

#include "../bell.h"

class Progress {
    std::vector<std::atomic<unsigned>> done;  // the last round in which each panel was done
    unsigned round = 0;
    Bell bell;

   public:
    explicit Progress(int panels) : done(panels) {}

    // Start again with no panel done.
    void reset() { ++round; }

    void finish(int begin, int end) {
        for (int t = begin; t < end; ++t) done[t].store(round, std::memory_order_release);
        std::atomic_thread_fence(std::memory_order_seq_cst);
        bell.ring();
    }

    void wait(int panel) {
        if (done[panel] != round) bell.wait([&] { return done[panel] == round; });
    }
};
