// A thread's membership of a set or a map.
#pragma once

#include "objects/shared_object.h"
#include "tables/entries.h"

namespace dwcas {

// Where bytes that are read from a table go. They are left out if they do not fit.
class Reading {
 public:
  // The place for a value with that tag, or for a key; null if there is none long enough.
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

}  // namespace dwcas
