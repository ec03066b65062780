#include "containers/dual_stack.h"
#include "containers/elimination.h"
#include "containers/llsc.h"
#include "containers/tagged.h"
#include "containers/treiber.h"
#include "objects/container_member.h"
#include "sync/flavours/dual.h"

namespace dwcas {
namespace {

// What take_all() removed is the thread's own. If JavaScript could not read it all, for want of
// memory, the rest comes before anything else that the thread pops.
template <class Algorithm, template <class, class> class Flavoured = LinkedFlavour>
class StackMember final : public ContainerMemberOf<Flavoured<Machine, Algorithm>> {
  using Base = ContainerMemberOf<Flavoured<Machine, Algorithm>>;
  using Base::local_;
  using Base::shared_;

 public:
  using Base::Base;

  ~StackMember() override {
    for (Item item{}; shared_.pop_taken(local_, taken_, item, kAnything) == Status::kOk;) {
    }
  }

  Status take_all() override {
    if (taken_ == 0) taken_ = shared_.take_all(local_);
    return Status::kOk;
  }

  Status pop(Pop& request) override {
    if (taken_ == 0 && (request.mode & kModeTaken) == 0) return Base::pop(request);
    return shared_.pop_taken(local_, taken_, request.item, request.wanted, request.to);
  }

  Status pop_numbers(std::byte* numbers, size_t& count) override {
    if (taken_ == 0) return Base::pop_numbers(numbers, count);
    count = 0;
    return Status::kDeclined;
  }

 private:
  Ref taken_ = 0;
};

}  // namespace

Status build_stack(const Blueprint& blueprint, std::unique_ptr<SharedObject>& built) {
  switch (blueprint.structure) {
    case Structure::kTreiber:
      return build<StackMember<TreiberStack<Machine>>>(built, blueprint.count, blueprint.limit);
    case Structure::kElimination:
      return build<StackMember<EliminationStack<Machine>>>(built, blueprint.count, blueprint.limit);
    case Structure::kDualStack:
      return build<StackMember<DualStack<Machine>, DualFlavour>>(built, blueprint.count,
                                                                 blueprint.limit);
    case Structure::kLlsc:
      return build<StackMember<LlscStack<Machine>>>(built, blueprint.count, blueprint.limit);
    case Structure::kTagged:
      return build<StackMember<TaggedStack<Machine>>>(built, blueprint.count, blueprint.limit);
    default:
      return Status::kInvalid;
  }
}

}  // namespace dwcas
