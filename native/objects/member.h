// One thread's membership of a shared object, with the structure's type erased.
#pragma once

#include <chrono>
#include <optional>
#include <utility>

#include "processes/participants.h"
#include "protocol.h"
#include "sync/sleeper.h"
#include "threads/loop_waits.h"
#include "threads/thread_table.h"

namespace dwcas {

// Says which subclass a Member is, and so which calls may be made on it.
enum class Family : uint8_t { kContainer, kLock, kTable, kFreeList };

// A thread as one object knows it.
struct Participant {
  uint32_t id;
  Wakeups& wakeups;
  SweepGate* gate = nullptr;  // Only between processes.
};

class WaitingMember;
class CacheMember;

// Destroying a member gives up whatever its thread held or awaited.
class Member {
 public:
  explicit Member(Family family) : family_(family) {}
  Member(const Member&) = delete;
  Member& operator=(const Member&) = delete;
  virtual ~Member() = default;

  [[nodiscard]] bool is(Family family) const { return family_ == family; }
  [[nodiscard]] virtual bool is_ring() const { return false; }
  [[nodiscard]] virtual bool holds_mutex() const { return false; }

  virtual WaitingMember* waiting() { return nullptr; }
  virtual CacheMember* cache() { return nullptr; }

  // Roughly how much memory the object has come to use.
  virtual uint64_t weight() { return 0; }
  virtual void trim() {}

 private:
  Family family_;
};

// See sync/wait_set.h for what these do.
class WaitingMember : public Member {
 public:
  WaitingMember(Family family, Wakeups& threads) : Member(family), wakeups(threads) {}

  ~WaitingMember() override {
    if (blocked_since) ThreadTable::instance().hurry();
  }

  WaitingMember* waiting() final { return this; }

  virtual const Caller& caller() = 0;
  virtual WaitSet<Machine>& waiters(Side side) = 0;
  virtual Status expect(uint32_t takes) = 0;
  virtual bool withdraw(uint32_t index) = 0;
  virtual void stop_giving() = 0;

  // How many items the thread has pushed and popped. One with a payload counts as four.
  virtual uint64_t moved() { return 0; }
  virtual uint64_t size() { return 0; }

  Wakeups& wakeups;

  // The state of calls/wait_calls.cc.
  uint64_t moved_at_last_miss = 0;
  std::optional<std::chrono::steady_clock::time_point> blocked_since;
  Sleeper<Machine> sleeper;
  std::array<LoopWaits::Wait, 2> loop_waits;  // By side.
};

// Implements WaitingMember, as the base of `Interface`, for any structure that can be waited on.
template <class Interface, class Waitable>
class WaitingMemberOf : public Interface {
 public:
  using Shared = Waitable;

  WaitingMemberOf(Waitable& shared, const Participant& participant)
      : Interface(participant.wakeups), shared_(shared), gate_(participant.gate) {
    shared_.join(local_, participant.id, participant.wakeups);
  }

  ~WaitingMemberOf() override {
    this->sleeper.stop(local_.caller, false);
    shared_.leave(local_);
  }

  const Caller& caller() final { return local_.caller; }
  WaitSet<Machine>& waiters(Side side) final { return shared_.waiters(local_, side); }
  Status expect(uint32_t takes) final { return shared_.expect(local_, takes); }
  bool withdraw(uint32_t index) final { return shared_.withdraw(local_, index); }
  void stop_giving() final { shared_.stop_giving(local_); }

 protected:
  // A copy, which a view allows: it saves a dependent load before every operation.
  Waitable shared_;
  typename Waitable::Local local_{};
  SweepGate* gate_;
};

}  // namespace dwcas
