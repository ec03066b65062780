// One thread's mapping in a shared file: its mapping, its seat, and its part in recovery.
//
// Each thread has a file description and a mapping of its own, so the threads of one process treat
// each other exactly as they do those of another.
#pragma once

#include <mutex>
#include <optional>

#include "memory/backing.h"
#include "processes/reaper.h"
#include "threads/wakeups.h"

namespace dwcas {

class FileMapping : public Wakeups, public SweepGate, Backing {
 public:
  // Gives the structure that a file describes, which must outlive the mapping. Null if processes
  // cannot share it.
  using Plan = std::function<Recovery*(const Description&)>;

  FileMapping() = default;
  FileMapping(const FileMapping&) = delete;
  FileMapping& operator=(const FileMapping&) = delete;
  virtual ~FileMapping();

  // As Storage::open.
  Failure open(const std::string& path, const Description& wanted, bool create, const Plan& plan);

  // After that. False if every seat is taken.
  bool claim_id();

  [[nodiscard]] const Description& description() const { return storage_.description(); }
  [[nodiscard]] uint32_t id() const { return id_; }

  // These three may be called from another thread. The first two give way to one that is at work.
  void recover();
  void drop_stalled_waiters();
  void release_file() { storage_.release(); }

  void wake(uint32_t id, WaitMode mode) override;
  void sleep(uint32_t id, std::chrono::nanoseconds limit) override;
  [[nodiscard]] bool is_in_process() const override { return false; }

 protected:
  // For the one thread that stands in for the event loop. The second ends a wait for no reason.
  void park_forwarder();
  void force_wake_forwarder();

 private:
  os::FileError map_layout(os::SharedFile& file, bool fresh);
  bool try_claim(uint32_t id);
  bool wait_for_readers();

  bool commit(void* start, size_t bytes) override;
  void discard(void* start, size_t bytes) override;
  void wait_for_sweep() override;

  Storage storage_;
  os::SharedFile* file_ = nullptr;
  ParticipantTable* participants_ = nullptr;
  Recovery* recovery_ = nullptr;
  uint32_t id_ = kMaxParticipants;
  std::mutex recovering_;
  std::optional<Reaper> reaper_;
};

}  // namespace dwcas
