// One client's members, by slot number. Slot 0 is never used.
#pragma once

#include <node_api.h>

#include <map>
#include <memory>
#include <vector>

#include "objects/registry.h"

namespace dwcas {

class Members {
 public:
  Members(napi_env env, uint32_t thread) : env_(env), thread_(thread), slots_(1) {}
  Members(const Members&) = delete;
  Members& operator=(const Members&) = delete;
  ~Members();

  // Returns the object's slot, which it may have already. A new slot is released once `owner` has
  // been collected.
  uint32_t attach(std::shared_ptr<Registered> registered, napi_value owner);

  // The slot of the object with that token, or 0 if there is none.
  [[nodiscard]] uint32_t slot_of(const std::string& token) const {
    const auto known = slot_of_.find(token);
    return known == slot_of_.end() ? 0 : known->second;
  }

  // Every slot that is in use is below this.
  [[nodiscard]] uint32_t slot_limit() const { return static_cast<uint32_t>(slots_.size()); }

  void detach(uint32_t slot);

  // Detaches every member whose owner has been collected. Returns whether none is left.
  bool sweep_all();

  // The member in a slot, or its Waiter. Null if the slot is not in use, or holds no such thing.
  template <class T = Member>
  [[nodiscard]] DWCAS_ALWAYS_INLINE T* find(uint32_t slot) const {
    if constexpr (std::is_same_v<T, Waiter>) {
      Member* member = find(slot);
      return member == nullptr ? nullptr : member->waiter();
    } else {
      const bool matches =
          slot < slots_.size() && (slots_[slot].interfaces & kInterfaceBit<T>) != 0;
      return matches ? static_cast<T*>(slots_[slot].member.get()) : nullptr;
    }
  }

  // The registry's record of the object in `slot`, which must be in use.
  [[nodiscard]] const Registered& registered(uint32_t slot) const {
    return *slots_[slot].registered;
  }

 private:
  struct Slot {
    std::shared_ptr<Registered> registered;
    std::unique_ptr<Member> member;
    uint32_t interfaces = 0;   // A copy of the member's, which saves every call a dependent load.
    int64_t nominal = 0;       // What V8 is told that it weighs beyond its memory.
    napi_ref owner = nullptr;  // Weak.
    int64_t weight = 0;        // What V8 was last told that it weighs.
  };

  void watch(uint32_t slot, napi_value owner);
  void detach_if_collected(uint32_t slot);
  void sweep_some();
  void set_weight(Slot& entry, int64_t weight);
  void weigh(uint32_t slot);

  // Finalizers hold this weakly, since they also run after the thread's state has gone.
  std::shared_ptr<Members*> self_ = std::make_shared<Members*>(this);
  napi_env env_;
  uint32_t thread_;
  std::vector<Slot> slots_;
  std::vector<uint32_t> free_slots_;
  std::map<std::string, uint32_t> slot_of_;  // By token.
  uint32_t sweep_at_ = 0;
  uint32_t newest_ = 0;
};

}  // namespace dwcas
