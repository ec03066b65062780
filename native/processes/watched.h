// A Presence with the two helper threads that a JavaScript thread needs beside it.
//
// One watcher for the whole process looks for dead peers, and ends with the process's last
// presence. No system can wake an event loop from another process as cheaply as it can a futex, so
// a presence whose thread awaits also has a forwarder, which sleeps on its bell and rings its
// doorbell.
#pragma once

#include <thread>

#include "processes/presence.h"

namespace dwcas {

class WatchedPresence final : public Presence {
 public:
  // `thread` is its id in the ThreadTable.
  explicit WatchedPresence(uint32_t thread) : thread_(thread) {}
  ~WatchedPresence() override;

  // Once it has a seat. False if the system refuses a thread.
  bool start_watching();

  bool expect_async() override;

  // For the watcher.
  void tick(bool probing);

 private:
  uint32_t thread_;
  bool watched_ = false;
  std::atomic<bool> awaiting_{false};
  std::atomic<bool> ending_{false};
  std::thread forwarder_;
};

}  // namespace dwcas
