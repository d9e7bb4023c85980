// How one thread waits for another: it spins briefly, then sleeps until the bell is rung.
#pragma once
#include <atomic>
#include <chrono>
#include <condition_variable>
#include <mutex>
#include <thread>

#if defined(__x86_64__) || defined(_M_X64)
#include <emmintrin.h>
static inline void relax() { _mm_pause(); }
#else
static inline void relax() {}
#endif

class Bell {
    using Clock = std::chrono::steady_clock;
    // About the time that it takes to wake a sleeping thread.
    static Clock::duration spin_time() { return std::chrono::microseconds(50); }

    std::mutex mutex;
    std::condition_variable rung;
    std::atomic<int> sleepers{0};

   public:
    // Call this after changing an atomic that a waiting thread's `ready` reads.
    void ring() {
        if (sleepers == 0) return;
        {
            std::lock_guard<std::mutex> held(mutex);
        }
        rung.notify_all();
    }

    // Wait for a result that is on its way.
    template <class Ready>
    void wait(Ready ready) {
        if (spin(ready, relax)) return;
        while (!sleep(ready, std::chrono::seconds(1))) {
        }
    }

    // Wait for work that may never come, giving the core to any thread that wants it.
    template <class Ready>
    bool idle(Ready ready, Clock::duration patience) {
        return spin(ready, std::this_thread::yield) || sleep(ready, patience);
    }

   private:
    template <class Ready, class Pause>
    static bool spin(Ready ready, Pause pause) {
        if (ready()) return true;
        for (auto end = Clock::now() + spin_time(); Clock::now() < end; pause()) {
            if (ready()) return true;
        }
        return false;
    }

    template <class Ready>
    bool sleep(Ready ready, Clock::duration patience) {
        std::unique_lock<std::mutex> held(mutex);
        ++sleepers;
        bool came = rung.wait_for(held, patience, ready);
        --sleepers;
        return came;
    }
};
