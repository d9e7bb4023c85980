// How one thread waits for another: it keeps its core for a moment, unless some other thread wants
// that core, and then sleeps until the bell is rung.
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
    // A result that is on its way usually comes within this time.
    static Clock::duration spin_time() { return std::chrono::microseconds(20); }
    // This spans the interpreter's work between two jobs. Waking a thread for each costs more
    // than a short job saves.
    static Clock::duration linger_time() { return std::chrono::microseconds(1000); }
    // If a yield takes this long, another thread has run, and so the machine is busy.
    static Clock::duration busy_time() { return std::chrono::microseconds(100); }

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
        if (spin(ready) || linger(ready)) return;
        while (!sleep(ready, std::chrono::seconds(1))) {
        }
    }

    // Wait for work that may never come.
    template <class Ready>
    bool idle(Ready ready, Clock::duration patience) {
        return linger(ready) || sleep(ready, patience);
    }

   private:
    template <class Ready>
    static bool spin(Ready ready) {
        if (ready()) return true;
        for (auto end = Clock::now() + spin_time(); Clock::now() < end; relax()) {
            if (ready()) return true;
        }
        return false;
    }

    template <class Ready>
    static bool linger(Ready ready) {
        for (auto began = Clock::now(), last = began; !ready();) {
            std::this_thread::yield();
            auto now = Clock::now();
            if (now - last > busy_time() || now - began > linger_time()) return false;
            last = now;
        }
        return true;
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
