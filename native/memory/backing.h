// Where a region's memory comes from.
#pragma once

#include <cstddef>

#include "os/os.h"
#include "os/testing.h"

namespace dwcas {

class Backing {
 public:
  // Must succeed before reserved bytes are first touched. May be repeated, from any thread.
  virtual bool commit(void* start, size_t bytes) = 0;

  // Gives back the memory of bytes that only stale readers still read. They must then be committed
  // again before they are written.
  virtual void discard(void* start, size_t bytes) = 0;

 protected:
  ~Backing() = default;
};

// The process's own memory.
class PrivateBacking final : public Backing {
 public:
  static Backing& instance() {
    static constinit PrivateBacking backing;
    return backing;
  }

  bool commit(void* start, size_t bytes) override {
    return !testing::refuses_commit() && os::commit(start, bytes);
  }

  void discard(void* start, size_t bytes) override { os::discard(start, bytes); }
};

}  // namespace dwcas
