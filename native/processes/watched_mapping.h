// A FileMapping with the two helper threads that a JavaScript thread needs beside it.
//
// One watcher for the whole process looks for dead peers, and ends with the process's last
// mapping. No system can wake an event loop from another process as cheaply as it can a futex, so
// a mapping whose thread awaits also has a forwarder, which sleeps on a futex in the file and
// rings the loop's doorbell.
#pragma once

#include <thread>

#include "processes/file_mapping.h"

namespace dwcas {

class WatchedMapping final : public FileMapping {
 public:
  // `thread` is its id in the ThreadTable.
  explicit WatchedMapping(uint32_t thread) : thread_(thread) {}
  ~WatchedMapping() override;

  // Adds the mapping to the watcher, once claim_id() has succeeded. False if the system refuses a
  // thread.
  bool start_watching();

  bool expect_async() override;

  // The watcher's periodic work on this mapping. If `probing`, it also looks for dead peers.
  void tick(bool probing);

 private:
  uint32_t thread_;
  bool watched_ = false;
  std::atomic<bool> awaiting_{false};
  std::atomic<bool> ending_{false};
  std::thread forwarder_;
};

}  // namespace dwcas
