// The threads that use one shared file, by participant id, and the gate that a sweep closes on
// them.
//
// A thread holds the file's lock for its id, so taking that lock proves it dead, and makes the
// taker its one reaper. Its pid, or a heartbeat, could not tell death from a stop.
//
//   kFree -> kTaken -> kFree                     it left, or died outside the gate
//                   -> kQuarantined -> kFree     it died inside, and a sweep has since ended
#pragma once

#include <array>
#include <atomic>

#include "base/assert.h"
#include "generated/constants.h"
#include "os/machine.h"
#include "sync/parker.h"

namespace dwcas {

struct ParticipantTable {
  enum class State : uint32_t { kFree, kTaken, kQuarantined };

  struct Record {
    // How often the thread has entered or left the gate, so odd while it is inside. Only that
    // thread writes it, on every call, so it has a cache line of its own.
    alignas(arch::kFalseSharingRange) std::atomic<uint32_t> crossings;
    alignas(arch::kCacheLine) std::atomic<State> state;
    Parker<Machine> parker;
    std::atomic<uint64_t> doorbell;  // What to ring to wake its event loop; see doorbell_file.h.
    std::atomic<bool> discarding;    // It is inside the gate only to return memory to the OS.

    [[nodiscard]] bool is_inside() const { return crossings.load() % 2 != 0; }

    // Whether it may be alive, and has been inside ever since its count was `seen`.
    [[nodiscard]] bool is_still_inside(uint32_t seen) const {
      return seen % 2 != 0 && crossings.load() == seen && state.load() == State::kTaken;
    }
  };

  // The values of `sweep`. The gate is open while it is 0. Otherwise it is kMarking or kWriting
  // plus a multiple of kHeartbeat, which the sweeper keeps adding to show that it is running.
  static constexpr uint64_t kMarking = 1;  // Any thread may call the sweep off.
  static constexpr uint64_t kWriting = 2;
  static constexpr uint64_t kHeartbeat = 4;

  alignas(arch::kFalseSharingRange) std::atomic<uint64_t> sweep;
  std::atomic<uint32_t> high_water;
  std::atomic<uint32_t> called_off;  // How many sweeps in a row have been.
  // Only those below `high_water` have memory behind them.
  std::array<Record, kMaxParticipants> records;
};

// A thread that would not leave the gate, so that nobody need wait for it a second time.
struct StuckThread {
  uint32_t id = 0;
  uint32_t crossings = 0;

  [[nodiscard]] bool is_still_inside(const ParticipantTable& participants) const {
    return participants.records[id].is_still_inside(crossings);
  }
};

// Keeps a sweep and ordinary calls apart. A thread must be inside the gate while it touches a Pool,
// a Budget or a ShardedCounter.
class SweepGate {
 public:
  // Each side writes and then reads, so either the sweeper sees the thread or the thread the sweep.
  void enter() {
    for (;;) {
      const uint32_t crossings = crossings_->load(std::memory_order_relaxed);
      DWCAS_ASSERT(crossings % 2 == 0, "a thread enters the gate only from outside");
      crossings_->store(crossings + 1);
      if (sweep_->load() == 0) [[likely]] {
        return;
      }
      leave();
      wait_for_sweep();
    }
  }

  // Release, paired with the sweeper's load in is_inside().
  void leave() {
    const uint32_t crossings = crossings_->load(std::memory_order_relaxed);
    DWCAS_ASSERT(crossings % 2 == 1, "a thread leaves the gate only from inside");
    crossings_->store(crossings + 1, std::memory_order_release);
  }

 protected:
  ~SweepGate() = default;

  void place_gate(ParticipantTable& participants, uint32_t id) {
    crossings_ = &participants.records[id].crossings;
    sweep_ = &participants.sweep;
  }

  virtual void wait_for_sweep() = 0;

 private:
  std::atomic<uint32_t>* crossings_ = nullptr;
  std::atomic<uint64_t>* sweep_ = nullptr;
};

// Inside a gate for one scope. An object of one process has no gate.
class GateScope {
 public:
  explicit GateScope(SweepGate* gate) : gate_(gate) {
    if (gate_ != nullptr) gate_->enter();
  }

  GateScope(const GateScope&) = delete;
  GateScope& operator=(const GateScope&) = delete;

  ~GateScope() {
    if (gate_ != nullptr) gate_->leave();
  }

 private:
  SweepGate* gate_;
};

}  // namespace dwcas
