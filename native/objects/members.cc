#include "objects/members.h"

namespace dwcas {
namespace {

// V8 is told that a member weighs more than it does, so that it collects after some tens of new
// objects even if they hold only address space. The more there are, the less each adds. Collections
// then come each time that their number multiplies, and creating any number takes linear time.
int64_t nominal_bytes(size_t members) {
  return (int64_t{64} << 20) / static_cast<int64_t>(64 + members);
}

constexpr int kSlotsSweptPerAttach = 32;

}  // namespace

Members::~Members() {
  for (uint32_t slot = 1; slot < slots_.size(); ++slot) detach(slot);
}

uint32_t Members::attach(std::shared_ptr<Registered> registered, napi_value owner) {
  sweep_some();
  if (const uint32_t known = slot_of(registered->token)) return known;
  // Whatever can throw comes first, and detach() is left nothing to allocate.
  auto member = registered->object->join(thread_);
  if (free_slots_.empty()) {
    slots_.emplace_back();
    free_slots_.reserve(slots_.capacity());
    free_slots_.push_back(static_cast<uint32_t>(slots_.size() - 1));
  }
  const uint32_t slot = free_slots_.back();
  slot_of_[registered->token] = slot;
  free_slots_.pop_back();

  const uint32_t interfaces = member->interfaces();
  slots_[slot] = {std::move(registered), std::move(member), interfaces,
                  nominal_bytes(slot_of_.size())};
  watch(slot, owner);
  newest_ = slot;
  return slot;
}

void Members::detach(uint32_t slot) {
  if (find(slot) == nullptr) return;
  Slot& entry = slots_[slot];
  if (entry.owner != nullptr) napi_delete_reference(env_, entry.owner);
  slot_of_.erase(entry.registered->token);
  entry.member.reset();  // While the region is still there.
  set_weight(entry, 0);
  entry = {};
  free_slots_.push_back(slot);
}

// If any of this fails, the object stays until it is disposed or the thread ends. JavaScript's
// FinalizationRegistry would be simpler, but Node 20 aborts the process when one has work to do
// during the last collection of a worker that is ending.
void Members::watch(uint32_t slot, napi_value owner) {
  struct Watch {
    std::weak_ptr<Members*> members;
    uint32_t slot;
  };
  const napi_finalize collected = [](napi_env /*env*/, void* data, void* /*hint*/) {
    const std::unique_ptr<Watch> watch(static_cast<Watch*>(data));
    if (const auto self = watch->members.lock()) (*self)->detach_if_collected(watch->slot);
  };
  napi_create_reference(env_, owner, 0, &slots_[slot].owner);
  auto* watch = new (std::nothrow) Watch{self_, slot};
  if (watch != nullptr &&
      napi_add_finalizer(env_, owner, watch, collected, nullptr, nullptr) != napi_ok) {
    delete watch;
  }
}

// The slot may have gone to another owner since a finalizer was set for it.
void Members::detach_if_collected(uint32_t slot) {
  if (find(slot) == nullptr || slots_[slot].owner == nullptr) return;
  // A mutex that others can reach stays with its thread, even if the facade that locked it is gone.
  const auto& registered = slots_[slot].registered;
  if (find(slot)->outlives_owner() &&
      (!registered->name.empty() || registered.use_count() > 1 || registered->in_file))
    return;
  napi_value owner = nullptr;
  if (napi_get_reference_value(env_, slots_[slot].owner, &owner) == napi_ok && owner == nullptr) {
    detach(slot);
  }
}

bool Members::sweep_all() {
  for (uint32_t slot = 1; slot < slots_.size(); ++slot) detach_if_collected(slot);
  return slot_of_.empty();
}

// Finalizers wait for the event loop. This frees what a loop that never yields has dropped.
void Members::sweep_some() {
  weigh(newest_);
  for (int i = 0; i < kSlotsSweptPerAttach; ++i) {
    sweep_at_ = (sweep_at_ + 1) % static_cast<uint32_t>(slots_.size());
    detach_if_collected(sweep_at_);
    weigh(sweep_at_);
  }
}

// A region grows unseen as it is used, so it is weighed again whenever new objects are made.
void Members::weigh(uint32_t slot) {
  if (Member* found = find(slot)) {
    set_weight(slots_[slot], slots_[slot].nominal + static_cast<int64_t>(found->weight()));
  }
}

void Members::set_weight(Slot& entry, int64_t weight) {
  const int64_t change = weight - std::exchange(entry.weight, weight);
  int64_t total = 0;
  if (change != 0) napi_adjust_external_memory(env_, change, &total);
}

}  // namespace dwcas
