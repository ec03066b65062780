// A FileMapping as a JavaScript thread needs it: with a doorbell that other processes can ring, and
// with the process's watcher looking after it.
#pragma once

#include <bitset>
#include <chrono>

#include "processes/file_mapping.h"

namespace dwcas {

class DoorbellFile;

class WatchedMapping final : public FileMapping {
 public:
  using Clock = std::chrono::steady_clock;

  // `thread` is its id in the ThreadTable.
  explicit WatchedMapping(uint32_t thread) : thread_(thread) {}
  ~WatchedMapping() override;

  // Makes the thread a participant, once open() has succeeded. The directory's doorbell file is at
  // `doorbells`, and gets the random `token` if it has to be created.
  Failure take_part(const std::string& doorbells, const std::string& token);

  bool expect_async() override;
  [[nodiscard]] bool is_own_id(uint32_t id) const override { return own_ids_->test(id); }

  // The path of a file that has been removed while this was using it, once. Otherwise empty.
  std::string take_removed_path();

  // For the watcher: looks for stopped waiters and, every so often, for dead peers and a removed
  // file. True if it found a dead peer.
  bool inspect(Clock::time_point now);

  // For the watcher: has the event loop try again, in case a process that owed it a wake-up has
  // died or stopped. False if the loop is not waiting.
  bool recheck();

 private:
  using Ids = std::bitset<kMaxParticipants>;

  enum class Removal : uint8_t { kNone, kOfObject, kOfDoorbells, kReported };

  void note_removal();

  uint32_t thread_;
  DoorbellFile* doorbell_file_ = nullptr;  // FileMapping owns it.
  std::shared_ptr<Ids> own_ids_;           // Of this thread's copies of the package.
  bool watched_ = false;
  Clock::time_point probed_at_{};
  std::atomic<bool> awaiting_{false};
  std::atomic<Removal> removal_{Removal::kNone};
};

}  // namespace dwcas
