// Wakes an event loop from another process, with one helper thread however many objects it awaits.
//
// No system can wake an event loop from another process as cheaply as it can a futex, and a thread
// can sleep on only one futex. So each directory has one more file, in which each JavaScript thread
// that uses the directory owns a doorbell: a futex and a set of wake keys. A participant's record
// in an object holds the address of that doorbell.
//
//   a push, in any process:   adds the object's key to the doorbell's set, and signals its futex
//   the thread's forwarder:   drains the set into the thread's own Doorbell, and rings that
//
// A thread owns a doorbell by holding its lock, so the system frees it when the process dies.
// Nothing needs recovery: a wake-up that is lost to a death is made up for by the watcher's
// rechecks, and one that reaches the doorbell's next owner only causes a try that finds nothing.
#pragma once

#include <thread>

#include "processes/file_mapping.h"

namespace dwcas {

// One JavaScript thread's use of the file. Its mappings in that directory share it.
class DoorbellFile final : public RemoteDoorbells {
 public:
  // `thread` is its id in the ThreadTable.
  explicit DoorbellFile(uint32_t thread) : thread_(thread) {}
  DoorbellFile(const DoorbellFile&) = delete;
  DoorbellFile& operator=(const DoorbellFile&) = delete;
  ~DoorbellFile() override;

  // Attaches to the file at `path`, which it creates if need be, and takes a doorbell in it.
  Failure open(const std::string& path, const Description& wanted);

  // Starts the forwarder, unless it is running. False if the system refuses a thread.
  bool start_forwarding();

  // Ends the forwarder's sleep if a process signalled it, and died before its system call.
  void repair_signal();

  Storage& storage() { return storage_; }

  [[nodiscard]] uint64_t address_for(WakeKey key) const override;
  void ring(uint64_t address) override;
  void release_file() override { storage_.release(); }

 private:
  struct alignas(arch::kFalseSharingRange) Bell {
    Parker<Machine> parker;
    WakeKeySet changed;
  };

  Failure claim_bell();
  void forward();

  uint32_t thread_;
  Storage storage_;
  os::SharedFile* file_ = nullptr;
  Bell* bells_ = nullptr;
  uint32_t own_ = kMaxDirectoryThreads;
  uint32_t file_id_ = 0;  // Tells it from an earlier file of the same name, which was removed.
  std::atomic<bool> ending_{false};
  std::thread forwarder_;
};

}  // namespace dwcas
