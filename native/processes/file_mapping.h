// One thread's use of a shared file: its mapping, its participant id, and its part in recovery.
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

  // Attaches to the file at `path` and maps it. If there is none, it makes the `wanted` one or,
  // unless it may `create`, returns kNotFound.
  Failure open(const std::string& path, const Description& wanted, bool create, const Plan& plan);

  // Makes the thread a participant, once open() has succeeded. False if every id is taken.
  bool claim_id();

  [[nodiscard]] const Description& description() const { return storage_.description(); }
  [[nodiscard]] uint32_t id() const { return id_; }

  // Reaps dead participants, and sweeps if need be. Any thread may call it, and it does nothing
  // while another is recovering through this mapping.
  void recover();
  // Takes the turn from waiters whose process is stopped. Any thread may call it, and it does
  // nothing while another is recovering through this mapping.
  void drop_stalled_waiters();
  // Ends the attachment, and removes the file if it was the last. Any thread may call it.
  void release_file() { storage_.release(); }

  void wake(uint32_t id, WaitMode mode) override;
  void sleep(uint32_t id, std::chrono::nanoseconds limit) override;
  [[nodiscard]] bool is_in_process() const override { return false; }

 protected:
  // Sleeps until this participant's event loop is to be woken. Only its forwarder may call it.
  void park_forwarder();
  // Ends the forwarder's sleep, whether or not it has been signalled.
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
