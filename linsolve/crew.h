// The state that a team's threads share: one job at a time, whose tasks they take in order.
#pragma once
#include <cstdint>

#include "bell.h"

class Crew {
    using Task = void (*)(void*, int);

    // The job's number of tasks in the high half and its next task in the low half, so that one
    // addition both claims a task and tells whether it exists.
    std::atomic<uint64_t> ticket{0};
    std::atomic<int> unfinished{0};
    std::atomic<unsigned> jobs{0};
    std::atomic<bool> in_use{false};
    Task task = nullptr;
    void* context = nullptr;
    Bell posted, finished;

    static bool is_task(uint64_t ticket) { return uint32_t(ticket) < (ticket >> 32); }

    void take_tasks() {
        while (is_task(ticket)) {
            uint64_t mine = ticket++;
            if (!is_task(mine)) return;
            task(context, int(uint32_t(mine)));
            if (--unfinished == 0) finished.ring();
        }
    }

   public:
    std::atomic<int> workers{0};

    // Offer a job to the workers, unless they have one already.
    bool post(Task new_task, void* new_context, int count) {
        if (in_use.exchange(true)) return false;
        task = new_task;
        context = new_context;
        unfinished = count;
        ticket = uint64_t(count) << 32;
        ++jobs;
        posted.ring();
        return true;
    }

    // Work on the posted job, and return when all of it is done.
    void finish() {
        take_tasks();
        finished.wait([this] { return unfinished == 0; });
        in_use = false;
    }

    // A worker's life, which ends after a second without a job.
    void serve() {
        // A job that ends before this worker wakes counts too, since more are likely to follow.
        unsigned seen;
        do {
            seen = jobs;
            take_tasks();
        } while (posted.idle([&] { return jobs != seen; }, std::chrono::seconds(1)));
    }
};
