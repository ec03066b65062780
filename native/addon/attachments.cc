#include "addon/attachments.h"

namespace dwcas {
namespace {

// What V8 is told that an attachment weighs. A region grows unseen as it is used, so this is a
// figure that makes it collect after some tens of new objects, not a measurement.
constexpr int64_t kNominalBytes = int64_t{1} << 20;

constexpr int kSlotsSweptPerAttach = 32;

}  // namespace

Attachments::~Attachments() {
  for (uint32_t slot = 1; slot < slots_.size(); ++slot) detach(slot);
}

uint32_t Attachments::attach(std::shared_ptr<Registered> registered, napi_value owner) {
  sweep_some();
  if (const auto known = slot_of_.find(registered.get()); known != slot_of_.end()) {
    return known->second;
  }
  // Whatever can throw comes first, and detach() is left nothing to allocate.
  auto member = registered->object->join(thread_);
  if (free_slots_.empty()) {
    slots_.emplace_back();
    free_slots_.reserve(slots_.capacity());
    free_slots_.push_back(static_cast<uint32_t>(slots_.size() - 1));
  }
  const uint32_t slot = free_slots_.back();
  slot_of_[registered.get()] = slot;
  free_slots_.pop_back();

  if (slot < rings_.size() && member->is_ring()) rings_[slot] = member.get();
  slots_[slot] = {std::move(registered), std::move(member), nullptr};
  napi_create_reference(env_, owner, 0, &slots_[slot].owner);
  int64_t total = 0;
  napi_adjust_external_memory(env_, kNominalBytes, &total);
  return slot;
}

void Attachments::detach(uint32_t slot) {
  if (member(slot) == nullptr) return;
  Slot& entry = slots_[slot];
  if (entry.owner != nullptr) napi_delete_reference(env_, entry.owner);
  slot_of_.erase(entry.registered.get());
  if (slot < rings_.size()) rings_[slot] = nullptr;
  entry.member.reset();  // While the region is still there.
  entry = {};
  free_slots_.push_back(slot);
  int64_t total = 0;
  napi_adjust_external_memory(env_, -kNominalBytes, &total);
}

void Attachments::detach_if_collected(uint32_t slot) {
  if (member(slot) == nullptr || slots_[slot].owner == nullptr) return;
  napi_value owner = nullptr;
  if (napi_get_reference_value(env_, slots_[slot].owner, &owner) == napi_ok && owner == nullptr) {
    detach(slot);
  }
}

// Finalizers wait for the event loop. This frees what a loop that never yields has dropped.
void Attachments::sweep_some() {
  for (int i = 0; i < kSlotsSweptPerAttach; ++i) {
    sweep_at_ = (sweep_at_ + 1) % static_cast<uint32_t>(slots_.size());
    detach_if_collected(sweep_at_);
  }
}

}  // namespace dwcas
