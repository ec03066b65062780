// What to build, and how: a structure and its class of member, with both types erased.
//
// Each structure in protocol/ has a planner in classes/, which checks an ObjectSpec and returns a
// Layout. The same Layout serves for a region of this process and for a shared file.
#pragma once

#include <memory>
#include <optional>
#include <string_view>
#include <tuple>

#include "objects/member.h"
#include "processes/recovery.h"

namespace dwcas {

// The meaning of the numbers depends on the structure.
struct ObjectSpec {
  Structure structure;
  uint32_t count;          // Capacity, permits, spinners, slots or entries.
  uint64_t limit;          // Payload bytes, or the most permits. It is at most kMaxBudgetBytes.
  uint64_t extra;          // For a cache, its time to live and whether reads renew that.
  std::string_view token;  // Random, so it can seed a hash.
  bool between_processes;

  [[nodiscard]] bool count_is_capacity() const { return count != 0 && count <= kMaxCapacity; }
};

class Layout {
 public:
  Layout() = default;
  Layout(const Layout&) = delete;
  Layout& operator=(const Layout&) = delete;
  virtual ~Layout() = default;

  // Places the structure in a region. It is called once to measure, and once more with memory.
  virtual void carve(Arena& arena) = 0;

  // The member must not outlive the layout or the region.
  virtual std::unique_ptr<Member> join(const Participant& participant) = 0;

  // Null if processes cannot share the structure.
  virtual Recovery* recovery() { return nullptr; }
};

// Null if the spec is out of range.
using Plan = std::unique_ptr<Layout>;
using Planner = Plan(const ObjectSpec& spec);

#define DWCAS_DECLARE(structure, planner) Planner planner;
DWCAS_STRUCTURES(DWCAS_DECLARE)
#undef DWCAS_DECLARE

// Calls the planner of the spec's structure.
Plan plan(const ObjectSpec& spec);

// A ConcreteMember::Shared, which is constructed from an arena and the `Arguments`.
template <class ConcreteMember, class... Arguments>
class LayoutOf : public Layout {
 public:
  explicit LayoutOf(Arguments... arguments) : arguments_(arguments...) {}

  void carve(Arena& arena) override {
    std::apply([&](auto... arguments) { structure_.emplace(arena, arguments...); }, arguments_);
  }

  std::unique_ptr<Member> join(const Participant& participant) final {
    return std::unique_ptr<Member>(new ConcreteMember(*structure_, participant));
  }

 protected:
  std::optional<typename ConcreteMember::Shared> structure_;

 private:
  std::tuple<Arguments...> arguments_;
};

template <class ConcreteMember, class... Arguments>
class RecoverableLayoutOf final : public LayoutOf<ConcreteMember, Arguments...>, Recovery {
  using Base = LayoutOf<ConcreteMember, Arguments...>;
  using Base::structure_;

 public:
  using Base::Base;

  Recovery* recovery() override { return this; }

 private:
  void carve(Arena& arena) override { Base::carve(arena); }
  void reap(const Caller& caller, uint32_t id) override { structure_->reap(caller, id); }
  bool sweep(Caller& caller, Sweep& sweep) override { return structure_->sweep(caller, sweep); }
  void wake_all(const Caller& caller) override { structure_->wake_all(caller); }

  void drop_stalled_waiters(const Caller& caller) override {
    structure_->drop_stalled_waiters(caller);
  }
};

// The plan of a structure that only the threads of one process can share.
template <class ConcreteMember, class... Arguments>
Plan for_one_process(Arguments... arguments) {
  return Plan(new LayoutOf<ConcreteMember, Arguments...>(arguments...));
}

// The plan of a structure that processes can share too.
template <class ConcreteMember, class... Arguments>
requires Recoverable<typename ConcreteMember::Shared> Plan for_any_scope(Arguments... arguments) {
  return Plan(new RecoverableLayoutOf<ConcreteMember, Arguments...>(arguments...));
}

}  // namespace dwcas
