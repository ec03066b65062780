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

class CacheMember final : public KeyedMember<Cache<Machine, MachineClock>> {
 public:
  CacheMember(Shared& shared, const Participant& participant)
      : KeyedMember(shared, participant), waiter_(shared.loads(), participant) {}

  // How the next get() counts, and the time to live of the next put() or add().
  Touch touch = Touch::kUse;
  uint64_t ttl = 0;

  WaitingMember* waiting() override { return &waiter_; }
  CacheMember* cache() override { return this; }

  // When the key's entry expires, or 0 if it has none.
  uint64_t deadline_of(const Key& key) {
    const GateScope inside(gate_);
    EntryView entry{};
    uint64_t deadline = 0;
    table_.get(local_, key, Touch::kPeek, entry, deadline,
               [](uint32_t, size_t) { return nullptr; });
    return deadline;
  }

  bool has(const Key& key) override { return deadline_of(key) != 0; }

  bool get(const Key& key, EntryView& entry, Reading& reading) override {
    const GateScope inside(gate_);
    uint64_t deadline = 0;
    const auto place = [&](uint32_t tag, size_t length) { return reading.place(tag, length); };
    return table_.get(local_, key, touch, entry, deadline, place);
  }

  Status put(const Key& key, Value value, const Version* /*expected*/) override {
    const GateScope inside(gate_);
    return table_.set(local_, key, value, ttl);
  }

  Status add(const Key& key, double& number) override {
    const GateScope inside(gate_);
    return table_.add(local_, key, number, ttl);
  }

  Status claim(const Key& key) {
    const GateScope inside(gate_);
    return table_.claim(local_, key);
  }

  void end_claim(const Key& key) {
    const GateScope inside(gate_);
    table_.end_claim(local_, key);
  }

  uint64_t purge(uint64_t most) {
    const GateScope inside(gate_);
    return table_.purge(local_, most);
  }

  void trim() override {
    const GateScope inside(gate_);
    table_.purge(local_, UINT64_MAX);
    table_.trim();
  }

  uint64_t size() override {
    const GateScope inside(gate_);
    return table_.size(local_);
  }

  uint32_t loads_ended() { return table_.loads().ended(); }
  CacheStats stats() { return table_.stats(local_.caller); }

 private:
  struct LoadWaiter : WaitingMember {
    explicit LoadWaiter(Wakeups& threads) : WaitingMember(Family::kTable, threads) {}
  };

  WaitingMemberOf<LoadWaiter, Loads<Machine>> waiter_;
};

}  // namespace dwcas
