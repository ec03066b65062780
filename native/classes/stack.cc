// Stack: its members, the planner of each algorithm, and the calls behind popAll.
#include "calls/dispatch.h"
#include "classes/popping.h"
#include "containers/dual_stack.h"
#include "containers/elimination.h"
#include "containers/llsc.h"
#include "containers/tagged.h"
#include "containers/treiber.h"
#include "objects/layout.h"
#include "sync/flavours/dual.h"

namespace dwcas {

class StackMember : public Implements<StackMember, ContainerMember> {
 public:
  using Implements::Implements;

  // Removes every item. They are then the thread's own, for pop_taken() to read.
  virtual void take_all() = 0;
  virtual Status pop_taken(PopRequest& request) = 0;
};

// If JavaScript could not read all that take_all() removed, for want of memory, the rest comes
// before anything else that the thread pops.
template <class Flavoured>
class StackMemberOf final : public ContainerMemberOf<Flavoured, StackMember> {
  using Base = ContainerMemberOf<Flavoured, StackMember>;
  using Base::local_;
  using Base::shared_;

 public:
  using Base::Base;

  ~StackMemberOf() override {
    for (PopRequest request{kAnything, {}}; pop_taken(request) == Status::kOk;) {
    }
  }

  void take_all() override {
    if (taken_ == 0) taken_ = shared_.take_all(local_);
  }

  DWCAS_NEVER_INLINE Status pop_taken(PopRequest& request) override {
    return shared_.pop_taken(local_, taken_, request.item, request.wanted, request.to);
  }

  Status pop(PopRequest& request) override {
    return taken_ == 0 ? Base::pop(request) : pop_taken(request);
  }

  Status pop_numbers(std::byte* numbers, size_t& count) override {
    if (taken_ == 0) return Base::pop_numbers(numbers, count);
    count = 0;
    return Status::kUnwanted;
  }

 private:
  Ref taken_ = 0;
};

namespace {

// Before version 19, Clang does not match `template <class>` to a template with a defaulted
// second parameter.
template <template <class...> class Algorithm,
          template <class, class> class Flavoured = LinkedFlavour>
Plan plan_stack(const ObjectSpec& spec) {
  using Concrete = StackMemberOf<Flavoured<Machine, Algorithm<Machine>>>;
  return spec.count_is_capacity() ? for_one_process<Concrete>(spec.count, spec.limit) : nullptr;
}

}  // namespace

Plan plan_treiber(const ObjectSpec& spec) { return plan_stack<TreiberStack>(spec); }
Plan plan_elimination(const ObjectSpec& spec) { return plan_stack<EliminationStack>(spec); }
Plan plan_dual_stack(const ObjectSpec& spec) { return plan_stack<DualStack, DualFlavour>(spec); }
Plan plan_llsc(const ObjectSpec& spec) { return plan_stack<LlscStack>(spec); }
Plan plan_tagged(const ObjectSpec& spec) { return plan_stack<TaggedStack>(spec); }

Status calls::TakeAll::run(Call& /*call*/, StackMember& stack) {
  stack.take_all();
  return Status::kOk;
}

Status calls::PopTaken::run(Call& call, StackMember& stack, const RoomOperand& room) {
  PopRequest request{kAnything, {}};
  return pop_to_room(call, room, request, [&] { return stack.pop_taken(request); });
}

void export_stacks(const Exports& exports) { exports.add(calls::Stacks{}); }

}  // namespace dwcas
