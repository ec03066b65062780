// A thread's membership of a cache.
#pragma once

#include "classes/table.h"
#include "objects/waiter.h"
#include "tables/cache.h"

namespace dwcas {

// The operations are those of Cache, in tables/cache.h, which describes them.
class CacheMember final
    : public TableMemberOf<Implements<CacheMember, TableMember>, Cache<Machine, Machine>> {
 public:
  CacheMember(Shared& shared, const Participant& participant)
      : TableMemberOf(shared, participant), waiter_(shared.loads(), participant) {}

  Waiter* waiter() override { return &waiter_; }

  // When the key's entry expires, or 0 if it has none.
  uint64_t deadline_of(const Key& key) {
    EntryView entry{};
    uint64_t deadline = 0;
    table_.get(local_, key, Touch::kPeek, entry, deadline,
               [](uint32_t, size_t) { return nullptr; });
    return deadline;
  }

  bool has(const Key& key) override { return deadline_of(key) != 0; }

  bool get(const Key& key, Touch touch, EntryView& entry, ReadTarget& target) {
    uint64_t deadline = 0;
    const auto place = [&](uint32_t tag, size_t length) { return target.place(tag, length); };
    return table_.get(local_, key, touch, entry, deadline, place);
  }

  Status set(const Key& key, Value value, uint64_t ttl) {
    return table_.set(local_, key, value, ttl);
  }

  Status add(const Key& key, double& number, uint64_t ttl) {
    return table_.add(local_, key, number, ttl);
  }

  Status claim(const Key& key) { return table_.claim(local_, key); }
  void end_claim(const Key& key) { table_.end_claim(local_, key); }
  uint64_t purge(uint64_t most) { return table_.purge(local_, most); }

  void trim() override {
    table_.purge(local_, UINT64_MAX);
    table_.trim();
  }

  CacheSettings settings() { return table_.settings(); }
  void reconfigure(CacheSettings wanted) { table_.reconfigure(local_, wanted); }
  uint32_t loads_ended() { return table_.loads().ended(); }
  CacheStats stats() { return table_.stats(local_.caller); }

 private:
  // What a thread waits for in a cache is the end of another's load.
  struct LoadWaiter final : WaiterOf<Loads<Machine>> {
    using WaiterOf::WaiterOf;
  };

  LoadWaiter waiter_;
};

}  // namespace dwcas
