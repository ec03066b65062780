// Where a region's memory comes from.
#pragma once

#include <cstddef>
#include <cstdint>

#include "os/os.h"
#include "os/testing.h"

namespace dwcas {

class Backing {
 public:
  // Must succeed before reserved bytes are first touched. May be repeated, from any thread.
  virtual bool commit(void* start, size_t bytes) = 0;

  // For an array with `stride` bytes for each thread id. A backing may put off each id's part until
  // it gives that id out.
  virtual bool commit_per_thread(void* start, size_t stride, uint32_t threads) {
    return commit(start, stride * threads);
  }

  // Call once some bytes have been made unreachable. If true, they can be discarded, and
  // end_discarding() must follow. If false, a stale reader could be harmed by that for now.
  virtual bool begin_discarding() { return true; }

  // Returns the memory of unreachable bytes to the OS. They must then be committed again before
  // they are written.
  virtual void discard(void* start, size_t bytes) = 0;

  virtual void end_discarding() {}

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
