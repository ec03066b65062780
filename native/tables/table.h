// A set or a map: a Harris-Michael list under one of the indexes. A set's values are all alike.
// Every operation on a key is linearizable and lock-free.
#pragma once

#include "tables/indexes.h"

namespace dwcas {

template <class M, class Index, class List = HarrisMichaelList<M>>
class Table {
 public:
  struct Local {
    Caller caller;
    Version finger;
  };

  Table(Arena& arena, uint64_t max_bytes, HashSeed seed)
      : list_(arena, max_bytes, Index::sentinels(max_bytes)),
        index_(arena, max_bytes, seed),
        size_(arena) {}

  bool has(Local& local, const Key& key) {
    return list_.find(local.caller, locate(local, key)).found;
  }

  // Finds the key's entry. A value with a payload is copied to `place(tag, length)`, unless that is
  // null; it may be asked more than once.
  template <class Place>
  bool get(Local& local, const Key& key, EntryView& entry, Place place) {
    for (const Search search = locate(local, key);;) {
      const auto at = list_.find(local.caller, search);
      if (!at.found) return false;
      entry = at.entry;
      const auto place_value = [&](size_t length) { return place(entry.value.tag, length); };
      if (list_.entries.read_value(entry, place_value)) return true;
    }
  }

  // Sets the key's value: kOk, kFull, kTooLarge or kOutOfMemory. If `expected` is not null, it
  // returns kMismatch unless the key's entry, or its absence, is that version. A failure changes
  // nothing.
  Status put(Local& local, const Key& key, Value value, const Version* expected) {
    const Search search = locate(local, key);
    return put_at(local.caller, search, list_.find(local.caller, search), value, expected);
  }

  // Adds `number` to the key's value, or to 0 if it has none, and sets `number` to the sum. Returns
  // kOk, kFull, kTooLarge, kOutOfMemory, or kNotANumber if the value is not a number.
  Status add(Local& local, const Key& key, double& number) {
    for (const Search search = locate(local, key);;) {
      const auto at = list_.find(local.caller, search);
      if (at.found && at.entry.value.tag != kNumberTag) return Status::kNotANumber;
      const double sum = number + (at.found ? std::bit_cast<double>(at.entry.value.bits) : 0);
      const Version seen = at.found ? at.entry.version : Version{};
      const Status status =
          put_at(local.caller, search, at, {{std::bit_cast<uint64_t>(sum), kNumberTag}, {}}, &seen);
      if (status == Status::kOk) number = sum;
      if (status != Status::kMismatch) return status;
    }
  }

  // False if the key is absent. It allocates nothing, so it works in a full table.
  bool remove(Local& local, const Key& key) {
    for (const Search search = locate(local, key);;) {
      const auto at = list_.find(local.caller, search);
      if (!at.found) return false;
      if (try_remove(local.caller, search, at)) return true;
    }
  }

  // Copies to `place(length)` the key that follows `key`, which need not be present, or the first
  // key if `key` is empty. The order never changes, so a walk meets no key twice and misses none
  // that stays.
  template <class Place>
  bool next(Local& local, const Key& key, Place place) {
    for (const Search search = key.size() == 0 ? Search{0, 0, key} : locate(local, key);;) {
      const auto at = list_.template find<Stop::kAfterKey>(local.caller, search);
      if (!at.found) return false;
      if (list_.entries.read_key(at.entry, place)) return true;
    }
  }

  uint64_t size(Local& local) { return size_.total(local.caller); }
  void trim() { list_.entries.trim(); }
  uint64_t touched_bytes() { return list_.entries.touched_bytes(); }

  // Recovery; see processes/recovery.h. No thread holds or awaits anything in a table, so only the
  // sweep has work to do.
  void reap(const Caller& /*caller*/, uint32_t /*id*/) {}
  void drop_stalled_waiters(const Caller& /*caller*/) {}
  void wake_all(const Caller& /*caller*/) {}

  bool sweep(Caller& caller, Sweep& sweep) {
    return sweep_visiting(caller, sweep, [](const EntryView& /*entry*/) {});
  }

 protected:
  template <class Visit>
  bool sweep_visiting(Caller& caller, Sweep& sweep, Visit visit) {
    uint64_t count = 0;
    const auto count_and_visit = [&](const EntryView& entry) {
      ++count;
      visit(entry);
    };
    if (!list_.sweep(caller, sweep, index_.buckets(), count_and_visit)) return false;
    size_.rebuild(caller, count);
    return true;
  }

  // Links `fresh` at a place, counts it, and grows the index if the search was long. False if the
  // place has changed.
  bool try_put(Caller& caller, const Search& search, const typename List::Place& at, Ref fresh) {
    if (!list_.try_put(caller, search, at, fresh)) return false;
    if (!at.found) size_.add(caller);
    if (!at.found && at.passed >= kLongSearch) index_.grow_if_needed(list_, caller, size_);
    return true;
  }

  // Deletes the entry at a place, and counts that. False if the entry's link has changed.
  bool try_remove(Caller& caller, const Search& search, const typename List::Place& at) {
    if (!list_.try_remove(caller, search, at)) return false;
    size_.remove(caller);
    return true;
  }

  static constexpr uint32_t kLongSearch = 2;

  Search locate(Local& local, const Key& key) {
    return index_.locate(list_, local.caller, key, local.finger);
  }

  Status put_at(Caller& caller, const Search& search, typename List::Place at, Value value,
                const Version* expected) {
    for (Ref fresh = 0;; at = list_.find(caller, search)) {
      if (expected != nullptr && *expected != (at.found ? at.entry.version : Version{})) {
        if (fresh != 0) list_.entries.free(caller, fresh);
        return Status::kMismatch;
      }
      if (fresh == 0) {
        const Status status = list_.entries.make(caller, search.order, search.key, value, fresh);
        if (status != Status::kOk) return status;
      }
      if (try_put(caller, search, at, fresh)) return Status::kOk;
    }
  }

  List list_;
  Index index_;
  ShardedCounter<M> size_;
};

}  // namespace dwcas
