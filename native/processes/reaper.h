// Finds the threads of other processes that have died, and takes back what they had.
//
// Reaping returns what a dead thread had on record, such as leases and locks, while the others
// work. If it died inside the gate it may also have leaked memory, so a stop-the-world mark and
// sweep follows. ParticipantTable::sweep holds the sweep's state:
//
//   0 -> kMarking -> kWriting -> 0
//        kMarking -> 0               called off, by the sweeper or by a thread that it kept waiting
//
// The invariant: nothing is rebuilt in kMarking, and no thread is let through the gate in kWriting.
// So marking can be abandoned at any point, whereas if a sweeper dies in kWriting the gate stays
// closed until another has swept again. The file's kSweepLock allows one sweeper at a time.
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

  // `caller` is the participant whose lock `file` holds.
  Reaper(os::SharedFile& file, ParticipantTable& participants, Recovery& recovery, Caller caller)
      : file_(file), participants_(participants), recovery_(recovery), caller_(caller) {}

  // Reaps the dead, and sweeps if that is needed and nobody else is doing so. Returns whether
  // it reaped any.
  bool recover();

 private:
  bool reap_if_dead(uint32_t id);
  bool needs_sweep();
  void sweep();
  bool try_sweep();
  bool wait_for_all_to_leave();
  bool begin_writing() override;
  bool heartbeat() override;
  bool advance(uint64_t next);

  os::SharedFile& file_;
  ParticipantTable& participants_;
  Recovery& recovery_;
  Caller caller_;
  uint64_t word_ = 0;  // What it last wrote to ParticipantTable::sweep.
  StuckThread stuck_;
};

}  // namespace dwcas
