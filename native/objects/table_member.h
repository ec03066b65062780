// A thread's membership of a set or a map.
#pragma once

#include "objects/shared_object.h"
#include "tables/table.h"

namespace dwcas {

// Where bytes that are read from a table go. They are left out if they do not fit.
class Reading {
 public:
  static constexpr auto kKey = static_cast<uint32_t>(Tag::kStructured);

  // The place for a value with that tag, or for a kKey; null if there is none long enough.
  virtual std::byte* place(uint32_t tag, size_t length) = 0;

 protected:
  ~Reading() = default;
};

// Each returns as Table's member of that name does.
class TableMember : public Member {
 public:
  static constexpr Family kFamily = Family::kTable;

  TableMember() : Member(kFamily) {}

  virtual bool has(const Key& key) = 0;
  virtual bool get(const Key& key, EntryView& entry, Reading& reading) = 0;
  virtual Status put(const Key& key, Value value, const Version* expected) = 0;
  virtual Status add(const Key& key, double& number) = 0;
  virtual bool remove(const Key& key) = 0;
  virtual bool next(const Key& key, Reading& reading) = 0;
  virtual uint64_t size() = 0;
};

static_assert(static_cast<uint32_t>(Tag::kNumber) == kNumberTag);

// What maps and caches do alike.
template <class Structure>
class KeyedMember : public TableMember {
 public:
  using Shared = Structure;

  KeyedMember(Shared& shared, const Participant& participant) : table_(shared), gate_(participant.gate) {
    local_.caller = {participant.id, &participant.wakeups};
  }

  bool remove(const Key& key) final {
    const GateScope inside(gate_);
    return table_.remove(local_, key);
  }

  bool next(const Key& key, Reading& reading) final {
    const GateScope inside(gate_);
    return table_.next(local_, key,
                       [&](size_t length) { return reading.place(Reading::kKey, length); });
  }

  uint64_t weight() final { return table_.touched_bytes(); }

 protected:
  Shared table_;
  typename Shared::Local local_{};
  SweepGate* gate_;
};

template <class Index>
class TableMemberOf final : public KeyedMember<Table<Machine, Index>> {
  using Base = KeyedMember<Table<Machine, Index>>;
  using Base::gate_;
  using Base::local_;
  using Base::table_;

 public:
  using Base::Base;

  bool has(const Key& key) override {
    const GateScope inside(gate_);
    return table_.has(local_, key);
  }

  bool get(const Key& key, EntryView& entry, Reading& reading) override {
    const GateScope inside(gate_);
    const auto place = [&](uint32_t tag, size_t length) { return reading.place(tag, length); };
    return table_.get(local_, key, entry, place);
  }

  Status put(const Key& key, Value value, const Version* expected) override {
    const GateScope inside(gate_);
    return table_.put(local_, key, value, expected);
  }

  Status add(const Key& key, double& number) override {
    const GateScope inside(gate_);
    return table_.add(local_, key, number);
  }

  void trim() override {
    const GateScope inside(gate_);
    table_.trim();
  }

  uint64_t size() override { return table_.size(local_); }
};

inline HashSeed seed_from(std::string_view token) {
  const Key bytes(std::as_bytes(std::span(token)));
  return {hash(bytes, {0, 0}), hash(bytes, {0, 1})};
}

}  // namespace dwcas
