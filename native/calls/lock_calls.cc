// Mutexes, semaphores and latches.
#include <algorithm>

#include "calls/call.h"
#include "containers/token_queue.h"
#include "objects/lock_member.h"

namespace dwcas {
namespace {

Status acquire(Call& call, LockMember& lock) { return lock.acquire(call[Word::kMode]); }
Status release(Call& call, LockMember& lock) { return lock.release(call[Word::kMode]); }

Status available(Call& call, LockMember& lock) {
  call[Word::kCount] = static_cast<uint32_t>(std::min<uint64_t>(lock.available(), kMaxTokens));
  return Status::kOk;
}

}  // namespace

void export_lock_calls(Exports& exports) {
  exports.fastest<LockMember, acquire>("acquire");
  exports.fastest<LockMember, release>("release");
  exports.method<LockMember, available>("available");
}

}  // namespace dwcas
