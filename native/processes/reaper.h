// Finds the threads of other processes that have died, and takes back what they had.
#pragma once

#include "os/shared_file.h"
#include "processes/participants.h"
#include "processes/recovery.h"
#include "processes/storage.h"

namespace dwcas {

// One thread at a time may use it.
class Reaper final : Sweep {
 public:
  static constexpr uint32_t kSweepLock = Storage::kFirstFreeLock;
  static uint32_t lock_of(uint32_t id) { return kSweepLock + 1 + id; }

  // `caller` is the seat whose lock `file` holds.
  Reaper(os::SharedFile& file, ParticipantTable& participants, Recovery& recovery, Caller caller)
      : file_(file), participants_(participants), recovery_(recovery), caller_(caller) {}

  // Reaps the dead, and sweeps if that is needed and nobody else is doing so.
  void recover();

 private:
  void reap_if_dead(uint32_t id);
  bool needs_sweep();
  void sweep();
  bool wait_for_all_to_leave();
  bool begin_writing() override;
  bool heartbeat() override;
  bool advance(uint64_t next);

  os::SharedFile& file_;
  ParticipantTable& participants_;
  Recovery& recovery_;
  Caller caller_;
  uint64_t word_ = 0;  // What it last wrote to the participants's `sweep`.
  // The thread that would not leave the gate last time, and its count then.
  uint32_t stuck_id_ = 0;
  uint32_t stuck_crossings_ = 0;
};

}  // namespace dwcas
