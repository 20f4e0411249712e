// Threads that join in a job if they get a core in time.
//
// OpenMP waits at the end of each job for every thread, even one that has had no core and so no
// task. On a busy machine that wait is far longer than the job.
#pragma once

#include "base/base.h"

namespace kmed {

class ThreadPool {
 public:
  // It is never destroyed: a forked child has none of its threads, and would wait for them forever.
  static ThreadPool& shared() {
    static auto* const pool = new ThreadPool;
    return *pool;
  }

  // From 1 on a helper, and 0 on the thread that shares a job.
  static int& seat() {
    thread_local int number = 0;
    return number;
  }

  // Runs `job`, which must not throw, here and on up to so many helpers.
  void share(const int helpers, const std::function<void()>& job) {
    start_threads(helpers);
    job_ = &job;
    finished_ = 0;
    free_seats_ = helpers;
    wake_sleepers();
    job();
    const int seated = helpers - free_seats_.exchange(0);
    await([&] { return finished_ == seated; });
  }

 private:
  // The next job usually comes sooner than a sleeping thread would wake.
  static constexpr std::chrono::microseconds kWatch{300};

  void start_threads(const int count) {
    try {
      for (; threads_ < count; ++threads_) std::thread([this] { serve(); }).detach();
    } catch (const std::system_error&) {
      // The system has no more threads to give, and the job needs none.
      return;
    }
  }

  // A helper waits for jobs for the life of the process.
  [[noreturn]] void serve() {
    for (;;) {
      await([&] { return free_seats_ > 0; });
      seat() = free_seats_;
      if (seat() == 0 || !free_seats_.compare_exchange_strong(seat(), seat() - 1)) continue;
      (*job_)();
      ++finished_;
      wake_sleepers();
    }
  }

  // The lock waits for any thread that has seen the old state and is about to sleep.
  void wake_sleepers() {
    const std::lock_guard<std::mutex> lock(mutex_);
    changed_.notify_all();
  }

  // While it watches, it gives way to any other thread that wants the core.
  template <class Condition>
  void await(const Condition& is_met) {
    const auto end = std::chrono::steady_clock::now() + kWatch;
    while (std::chrono::steady_clock::now() < end) {
      if (is_met()) return;
      std::this_thread::yield();
    }
    std::unique_lock<std::mutex> lock(mutex_);
    changed_.wait(lock, is_met);
  }

  std::mutex mutex_;
  std::condition_variable changed_;
  const std::function<void()>* job_ = nullptr;
  std::atomic<int> free_seats_{0};
  std::atomic<int> finished_{0};
  int threads_ = 0;
};

}  // namespace kmed
