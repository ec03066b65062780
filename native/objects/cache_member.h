// A thread's membership of a cache.
#pragma once

#include "objects/table_member.h"
#include "tables/cache.h"

namespace dwcas {

// Monotonic, and the same in every process.
struct MachineClock {
  static uint64_t now() {
    const auto time = std::chrono::steady_clock::now().time_since_epoch();
    return std::chrono::duration_cast<std::chrono::microseconds>(time).count() + 1;
  }
};

class CacheMember final : public TableMember {
 public:
  using Shared = Cache<Machine, MachineClock>;

  CacheMember(Shared& shared, const Seat& seat)
      : cache_(shared), gate_(seat.gate), waiter_(shared.loads(), seat) {
    local_.caller = {seat.id, &seat.wakeups};
  }

  // How the next get() counts, and the time to live of the next put() or add().
  Touch touch = Touch::kUse;
  uint64_t ttl = 0;

  WaitingMember* waiting() override { return &waiter_; }
  CacheMember* cache() override { return this; }

  // When the key's entry expires, or 0 if it has none.
  uint64_t deadline_of(const Key& key) {
    const Pass pass(gate_);
    EntryView entry{};
    uint64_t deadline = 0;
    cache_.get(local_, key, Touch::kPeek, entry, deadline,
               [](uint32_t, size_t) { return nullptr; });
    return deadline;
  }

  bool has(const Key& key) override { return deadline_of(key) != 0; }

  bool get(const Key& key, EntryView& entry, Reading& reading) override {
    const Pass pass(gate_);
    uint64_t deadline = 0;
    const auto place = [&](uint32_t tag, size_t length) { return reading.place(tag, length); };
    return cache_.get(local_, key, touch, entry, deadline, place);
  }

  Status put(const Key& key, Value value, const Version* /*expected*/) override {
    const Pass pass(gate_);
    return cache_.set(local_, key, value, ttl);
  }

  Status add(const Key& key, double& number) override {
    const Pass pass(gate_);
    return cache_.add(local_, key, number, ttl);
  }

  bool remove(const Key& key) override {
    const Pass pass(gate_);
    return cache_.remove(local_, key);
  }

  bool next(const Key& key, Reading& reading) override {
    const Pass pass(gate_);
    return cache_.next(local_, key,
                       [&](size_t length) { return reading.place(Reading::kKey, length); });
  }

  Status claim(const Key& key) {
    const Pass pass(gate_);
    return cache_.claim(local_, key);
  }

  void end_claim(const Key& key) {
    const Pass pass(gate_);
    cache_.end_claim(local_, key);
  }

  uint64_t purge(uint64_t most) {
    const Pass pass(gate_);
    return cache_.purge(local_, most);
  }

  void trim() override {
    const Pass pass(gate_);
    cache_.purge(local_, UINT64_MAX);
    cache_.trim();
  }

  uint64_t size() override {
    const Pass pass(gate_);
    return cache_.size(local_);
  }

  uint64_t weight() override { return cache_.touched_bytes(); }
  uint32_t loads_ended() { return cache_.loads().ended(); }
  CacheStats stats() { return cache_.stats(local_.caller); }

 private:
  struct LoadWaiter : WaitingMember {
    explicit LoadWaiter(Wakeups& threads) : WaitingMember(Family::kTable, threads) {}
  };

  Shared cache_;
  Shared::Local local_{};
  Gate* gate_;
  WaitingMemberOf<LoadWaiter, Loads<Machine>> waiter_;
};

}  // namespace dwcas
