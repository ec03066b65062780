// A thread's membership of a set or a map, and what a cache has in common with those.
#pragma once

#include "objects/member.h"
#include "tables/table.h"

namespace dwcas {

// Where the bytes that are read from a table go.
class ReadTarget {
 public:
  // A key is placed as a value with this tag would be.
  static constexpr auto kKey = static_cast<uint32_t>(Tag::kStructured);

  // The place for a value with that tag. If it is null, the bytes are not copied.
  virtual std::byte* place(uint32_t tag, size_t length) = 0;

 protected:
  ~ReadTarget() = default;
};

// The operations are those of Table, in tables/table.h, which describes them.
class TableMember : public Implements<TableMember> {
 public:
  using Implements::Implements;

  virtual bool has(const Key& key) = 0;
  virtual bool remove(const Key& key) = 0;
  virtual bool next(const Key& key, ReadTarget& target) = 0;
  virtual uint64_t size() = 0;
};

// A set is a map whose values are all 0.
class MapMember : public Implements<MapMember, TableMember> {
 public:
  using Implements::Implements;

  virtual bool get(const Key& key, EntryView& entry, ReadTarget& target) = 0;
  virtual Status put(const Key& key, Value value, const Version* expected) = 0;
  virtual Status add(const Key& key, double& number) = 0;
};

// An `Interface`, which is a kind of TableMember, with what maps and caches do alike.
template <class Interface, class Keyed>
class TableMemberOf : public Interface {
 public:
  using Shared = Keyed;

  TableMemberOf(Shared& shared, const Participant& participant)
      : Interface(participant), table_(shared) {
    local_.caller = {participant.id, &participant.wakeups};
  }

  bool remove(const Key& key) final { return table_.remove(local_, key); }

  bool next(const Key& key, ReadTarget& target) final {
    return table_.next(local_, key,
                       [&](size_t length) { return target.place(ReadTarget::kKey, length); });
  }

  uint64_t size() final { return table_.size(local_); }
  uint64_t weight() final { return table_.touched_bytes(); }

 protected:
  Shared table_;
  typename Shared::Local local_{};
};

// Every thread and process derives the same seed from the object's random token.
inline HashSeed seed_from(std::string_view token) {
  const Key bytes(std::as_bytes(std::span(token)));
  return {hash(bytes, {0, 0}), hash(bytes, {0, 1})};
}

}  // namespace dwcas
