// One thread's use of a shared file: its mapping, its participant id, and its part in recovery.
//
// Each thread has a file description and a mapping of its own, so the threads of one process treat
// each other exactly as they do those of another.
#pragma once

#include <mutex>
#include <optional>
#include <vector>

#include "memory/backing.h"
#include "processes/reaper.h"
#include "threads/wakeups.h"

namespace dwcas {

// What a Parker in a shared file sleeps with.
struct FileSignal {
  os::SharedFile& file;
  uint32_t number;

  void sleep(std::atomic<uint32_t>& word, uint32_t expected, std::chrono::nanoseconds limit) const {
    file.sleep(number, word, expected, limit);
  }

  void wake(std::atomic<uint32_t>& word) const { file.wake(number, word); }
};

// Wakes the event loops of other processes. See doorbell_file.h.
class RemoteDoorbells {
 public:
  virtual ~RemoteDoorbells() = default;

  // What others must ring to tell this thread that the object with that key has changed.
  [[nodiscard]] virtual uint64_t address_for(WakeKey key) const = 0;

  // Wait-free, apart from one system call. Any number is safe to pass.
  virtual void ring(uint64_t address) = 0;

  // Ends the attachment to the doorbells' file, and removes that if it was the last.
  virtual void release_file() = 0;
};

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

  // Makes the thread a participant, once open() has succeeded. It fails with kTooManyThreads or
  // kOutOfMemory.
  Failure claim_id(std::shared_ptr<RemoteDoorbells> doorbells);

  [[nodiscard]] const Description& description() const { return storage_.description(); }
  [[nodiscard]] uint32_t id() const { return id_; }

  // Takes the turn from waiters whose process is stopped. If `probing`, it first reaps dead
  // participants and sweeps if need be, and returns whether it found any. Any thread may call it,
  // and it does nothing while another is at work through this mapping.
  bool maintain(bool probing);

  // Ends the attachments, and removes each file if that was its last. Any thread may call it.
  void release_files();

  void wake(uint32_t id, WaitMode mode) override;
  void sleep(uint32_t id, std::chrono::nanoseconds limit) override;
  [[nodiscard]] bool is_in_process() const override { return false; }

 protected:
  Storage& storage() { return storage_; }

 private:
  struct PerThreadArray {
    std::byte* start;
    size_t stride;
  };

  os::FileError map_layout(os::SharedFile& file, bool fresh);
  bool commit_ids_up_to(uint32_t id);
  bool try_claim(uint32_t id);
  void recover();
  bool wait_for_readers();

  bool commit(void* start, size_t bytes) override;
  bool commit_per_thread(void* start, size_t stride, uint32_t threads) override;
  bool begin_discarding() override;
  void discard(void* start, size_t bytes) override;
  void end_discarding() override;
  void wait_for_sweep() override;

  Storage storage_;
  os::SharedFile* file_ = nullptr;
  ParticipantTable* participants_ = nullptr;
  Recovery* recovery_ = nullptr;
  std::shared_ptr<RemoteDoorbells> doorbells_;
  std::vector<PerThreadArray> per_thread_;
  uint32_t id_ = kMaxParticipants;
  std::mutex recovering_;
  std::optional<Reaper> reaper_;
  StuckThread stuck_reader_;
};

}  // namespace dwcas
