// Runs independent tasks on OpenMP threads. Tasks never share a sum, so the thread count cannot
// change a result.
#pragma once

#include "base.h"

#include <atomic>
#include <chrono>
#include <exception>
#include <functional>
#include <thread>
#include <utility>

#ifdef _OPENMP
#include <omp.h>
#endif

namespace kmed {

class Executor {
 public:
  // `poll` runs now and then on the calling thread, and throws to stop the work.
  explicit Executor(const int threads = 1, std::function<void()> poll = {})
      : threads_(threads), poll_(std::move(poll)) {}

  // Calls task(0), ..., task(count - 1). `work` is roughly the number of values that they visit.
  template <class Task>
  void run(const Index count, const double work, const Task& task) const {
    const int threads = work < kLeastThreadedWork ? 1 : threads_for(count);
    if (threads > 1) return run_threaded(count, threads, task);
    for (Index i = 0; i < count; ++i) {
      task(i);
      poll();
    }
  }

  // Gives the caller a chance to interrupt. Long tasks may call this from any thread.
  void poll() const {
    if (stopping_) throw Stopped();
    if (!poll_ || std::this_thread::get_id() != owner_) return;
    const auto now = std::chrono::steady_clock::now();
    if (now - last_poll_ < std::chrono::milliseconds(50)) return;
    last_poll_ = now;
    poll_();
  }

  // The most threads that `count` tasks get.
  int threads_for([[maybe_unused]] const Index count) const {
#ifdef _OPENMP
    // libgomp aborts the process when it cannot start a thread, so absurd requests are capped.
    const int most = std::min(threads_, std::max(8, omp_get_num_procs()));
    return static_cast<int>(std::min(count, static_cast<Index>(most)));
#else
    return std::min(threads_, 1);
#endif
  }

  // The number of the thread that runs the calling task.
  static int thread() {
#ifdef _OPENMP
    return omp_get_thread_num();
#else
    return 0;
#endif
  }

 private:
  struct Stopped {};

  // Below this, waking a thread costs more than it saves.
  static constexpr double kLeastThreadedWork = 2e5;

  // An exception must not leave a parallel region: the first is kept, and thrown afterwards.
  template <class Task>
  void run_threaded(const Index count, [[maybe_unused]] const int threads, const Task& task) const {
    std::exception_ptr failure;
#ifdef _OPENMP
#pragma omp parallel for schedule(dynamic) num_threads(threads)
#endif
    for (Index i = 0; i < count; ++i) {
      if (stopping_) continue;
      try {
        task(i);
        poll();
      } catch (...) {
        if (!stopping_.exchange(true)) failure = std::current_exception();
      }
    }
    stopping_ = false;
    if (failure) std::rethrow_exception(failure);
  }

  int threads_;
  std::function<void()> poll_;
  std::thread::id owner_ = std::this_thread::get_id();
  mutable std::chrono::steady_clock::time_point last_poll_ = std::chrono::steady_clock::now();
  mutable std::atomic<bool> stopping_{false};
};

}  // namespace kmed
