// The threads that use one shared file, by seat, and the gate that a sweep closes on them.
//
// A thread holds the file's lock for its seat, so taking that lock proves it dead, and makes the
// taker its one reaper. Its pid, or a heartbeat, could not tell death from a stop.
//
//   kFree -> kTaken -> kFree                     it left, or died outside the gate
//                   -> kQuarantined -> kFree     it died inside, and a sweep has since ended
#pragma once

#include <atomic>

#include "os/machine.h"
#include "processes/contents.h"
#include "sync/parker.h"

namespace dwcas {

struct Roster {
  enum class State : uint32_t { kFree, kTaken, kQuarantined };

  struct Seat {
    // Odd while the thread is inside the gate. It alone writes this, so it has a line of its own.
    alignas(arch::kFalseSharingRange) std::atomic<uint32_t> passes;
    alignas(arch::kCacheLine) std::atomic<State> state;
    Parker<Machine> parker;
    Parker<Machine> bell;  // For the thread that forwards wake-ups to its event loop.

    [[nodiscard]] bool is_inside() const { return passes.load() % 2 != 0; }

    // Whether it may be alive, and has been inside ever since its count was `seen`.
    [[nodiscard]] bool lingers(uint32_t seen) const {
      return seen % 2 != 0 && passes.load() == seen && state.load() == State::kTaken;
    }
  };

  // The gate is open while this is 0. Otherwise it is one of these plus a multiple of kBeat, which
  // the sweeper keeps adding to show that it is running.
  static constexpr uint64_t kMarking = 1;  // Any thread may call the sweep off.
  static constexpr uint64_t kWriting = 2;
  static constexpr uint64_t kBeat = 4;

  alignas(arch::kFalseSharingRange) std::atomic<uint64_t> sweep;
  std::atomic<uint32_t> high_water;
  std::array<Seat, kSeats> seats;
};

// A thread passes through this around whatever touches a pool, a budget or a tally.
class Gate {
 public:
  // Each side writes and then reads, so either the sweeper sees the thread or the thread the sweep.
  void enter() {
    for (;;) {
      passes_->store(passes_->load(std::memory_order_relaxed) + 1);
      if (sweep_->load() == 0) [[likely]] {
        return;
      }
      leave();
      wait_for_sweep();
    }
  }

  // Release, paired with the sweeper's load in is_inside().
  void leave() {
    passes_->store(passes_->load(std::memory_order_relaxed) + 1, std::memory_order_release);
  }

 protected:
  ~Gate() = default;

  void place_gate(Roster& roster, uint32_t id) {
    passes_ = &roster.seats[id].passes;
    sweep_ = &roster.sweep;
  }

  virtual void wait_for_sweep() = 0;

 private:
  std::atomic<uint32_t>* passes_ = nullptr;
  std::atomic<uint64_t>* sweep_ = nullptr;
};

// Inside a gate for one scope. An object of one process has no gate.
class Pass {
 public:
  explicit Pass(Gate* gate) : gate_(gate) {
    if (gate_ != nullptr) gate_->enter();
  }

  Pass(const Pass&) = delete;
  Pass& operator=(const Pass&) = delete;

  ~Pass() {
    if (gate_ != nullptr) gate_->leave();
  }

 private:
  Gate* gate_;
};

}  // namespace dwcas
