// Runs independent tasks on several threads. Tasks never share a sum, so the thread count cannot
// change a result.
#pragma once

#include "base/thread_pool.h"

namespace kmed {

// A block of a range, and its place among the blocks.
struct Chunk {
  Index number;
  Index first;
  Index last;

  Index size() const { return last - first; }
};

// The range 0, ..., total - 1, cut into blocks. All but the last have the given size.
struct Chunks {
  Index total;
  Index size;

  Index count() const { return ceil_div(total, size); }
  Chunk operator[](const Index c) const { return {c, c * size, std::min(total, (c + 1) * size)}; }
};

// Blocks of at most `most`, and enough of them to keep threads evenly busy on a short table.
// They hold whole tiles of every kernel.
inline Chunks shared_out(const Index total, const Index most) {
  constexpr Index kTile = 64;
  return {total, kTile * std::max<Index>(1, std::min(most / kTile, ceil_div(total, 8 * kTile)))};
}

class Executor {
 public:
  // `poll` runs now and then, and throws to stop the work. It may call R, which "Writing R
  // Extensions" warns against in threaded code, so it never runs inside a parallel region.
  explicit Executor(const int threads = 1, std::function<void()> poll = {})
      : threads_(threads), poll_(std::move(poll)) {}

  // Calls task(0), ..., task(count - 1). `work` is roughly the number of values that they visit.
  template <class Task>
  void run(const Index count, const double work, const Task& task) const {
    const int threads = work < kLeastThreadedWork || in_region_ ? 1 : threads_for(count);
    for (Index next = 0; next < count; poll()) {
      if (threads > 1) {
        next = run_slice(next, count, threads, task);
      } else {
        task(next++);
      }
    }
  }

  // The same for each Chunk.
  template <class Task>
  void run(const Chunks chunks, const double work, const Task& task) const {
    run(chunks.count(), work, [&](const Index c) { task(chunks[c]); });
  }

  // Gives the caller a chance to interrupt. It does nothing in a task that runs beside others.
  void poll() const {
    if (!poll_ || in_region_) return;
    const Clock::time_point now = Clock::now();
    if (now - last_poll_ < kPollInterval) return;
    last_poll_ = now;
    poll_();
  }

  // The most threads that `count` tasks get.
  int threads_for(const Index count) const {
    // Threads stay for the life of the process, so absurd requests are capped.
    static const int most = std::max(8, static_cast<int>(std::thread::hardware_concurrency()));
    return static_cast<int>(std::min(count, static_cast<Index>(std::min(threads_, most))));
  }

  // The number of the thread that runs the calling task.
  static int thread() { return ThreadPool::seat(); }

 private:
  using Clock = std::chrono::steady_clock;

  // Below this, waking a thread costs more than it saves.
  static constexpr double kLeastThreadedWork = 5e4;
  static constexpr std::chrono::milliseconds kPollInterval{50};
  // Threads wait for each other at the end of a slice, so it is long against a task.
  static constexpr std::chrono::milliseconds kSlice{250};

  // Runs tasks from `first` on until the slice is over, and returns the first that has not run.
  // An exception must not leave a parallel region: the first is kept, and thrown afterwards.
  template <class Task>
  Index run_slice(const Index first, const Index count, const int threads, const Task& task) const {
    const Clock::time_point end = Clock::now() + kSlice;
    std::atomic<Index> next{first};
    std::atomic<bool> failed{false};
    std::exception_ptr failure;
    in_region_ = true;
    ThreadPool::shared().share(threads - 1, [&] {
      try {
        for (Index i = next++; i < count; i = next++) {
          task(i);
          if (failed || Clock::now() > end) break;
        }
      } catch (...) {
        if (!failed.exchange(true)) failure = std::current_exception();
      }
    });
    in_region_ = false;
    if (failure) std::rethrow_exception(failure);
    return next;
  }

  int threads_;
  std::function<void()> poll_;
  mutable Clock::time_point last_poll_ = Clock::now();
  mutable bool in_region_ = false;
};

}  // namespace kmed
