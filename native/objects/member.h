// One thread's membership of a shared object, with the structure's type erased.
#pragma once

#include <utility>

#include "generated/classes.h"
#include "processes/participants.h"
#include "threads/wakeups.h"

namespace dwcas {

// A thread as one object knows it.
struct Participant {
  uint32_t id;
  Wakeups& wakeups;
  SweepGate* gate = nullptr;  // Only between processes.
};

class Waiter;

// Destroying a member gives up whatever its thread held or awaited.
class Member {
 public:
  explicit Member(const Participant& participant) : gate_(participant.gate) {}
  Member(const Member&) = delete;
  Member& operator=(const Member&) = delete;
  virtual ~Member() = default;

  // The kInterfaceBit of each class that it is.
  [[nodiscard]] uint32_t interfaces() const { return interfaces_; }

  // Null for an object of one process.
  [[nodiscard]] SweepGate* gate() const { return gate_; }

  // Null unless the object can be waited on.
  virtual Waiter* waiter() { return nullptr; }

  // Whether the thread holds something that it must keep even if JavaScript drops the object.
  [[nodiscard]] virtual bool outlives_owner() const { return false; }

  // Roughly how much memory the object has come to use.
  virtual uint64_t weight() { return 0; }

  // Returns unused memory to the OS.
  virtual void trim() {}

 protected:
  uint32_t interfaces_ = kInterfaceBit<Member>;

 private:
  SweepGate* gate_;
};

// The base of each class that protocol/ lists among its interfaces. It lets the dispatcher check a
// member's class without a virtual call.
template <class Interface, class Base = Member>
class Implements : public Base {
  static_assert(kInterfaceBit<Interface> != 0, "It is not among the interfaces in protocol/");

 public:
  template <class... Arguments>
  explicit Implements(Arguments&&... arguments) : Base(std::forward<Arguments>(arguments)...) {
    this->interfaces_ |= kInterfaceBit<Interface>;
  }
};

// A member during the call `Op`. It is inside the sweep gate, unless protocol/ exempts that call.
template <class Op, class Target = typename Op::Target>
class Admitted {
 public:
  explicit Admitted(Target& member) : member_(member), inside_(gate_of(member)) {}

  Target* operator->() const { return &member_; }
  Target& operator*() const { return member_; }

 private:
  static SweepGate* gate_of([[maybe_unused]] Target& member) {
    if constexpr (Op::kGated) {
      return member.gate();
    } else {
      return nullptr;
    }
  }

  Target& member_;
  GateScope inside_;
};

}  // namespace dwcas
