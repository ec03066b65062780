// Generated from protocol/ by "npm run generate". Do not edit.
// Every native call, as a struct that lies over the operand area. The file that exports a group
// defines run() for each of its calls.
#pragma once

#include "base/fields.h"
#include "generated/classes.h"

// clang-format off
namespace dwcas {

struct Call;
class Waiter;
struct ObjectOperand;
struct StringOperand;
struct Utf16Operand;
struct BytesOperand;
struct CellsOperand;
struct RoomOperand;
struct KeyOperand;
struct ValueOperand;
struct ScalarOperand;
struct DataOperand;

namespace calls {

// Performs an operation, and gives the cell's old value.
struct Wide {
  static constexpr const char* kName = "wide";
  using Target = void;
  using Operands = List<CellsOperand>;
  static constexpr bool kGated = false;
  static constexpr bool kAllocates = false;
  static constexpr bool kDirect = false;
  static constexpr uint32_t kStatuses = set_of({Status::kOk, Status::kMisaligned,
      Status::kInvalid});

  uint32_t index;
  Enumerated<WideOperation> operation;
  uint64_t low;
  uint64_t high;
  uint64_t replacement_low;
  uint64_t replacement_high;
  struct alignas(8) {
    uint64_t low;
    uint64_t high;
  } result;

  [[nodiscard]] bool is_valid() const { return operation.number < 7; }
  inline Status run(Call& call, const CellsOperand& view);
};
static_assert(offsetof(Wide, index) == 0);
static_assert(offsetof(Wide, operation) == 4);
static_assert(offsetof(Wide, low) == 8);
static_assert(offsetof(Wide, high) == 16);
static_assert(offsetof(Wide, replacement_low) == 24);
static_assert(offsetof(Wide, replacement_high) == 32);
static_assert(offsetof(Wide, result.low) == 40);
static_assert(offsetof(Wide, result.high) == 48);

// A compare-and-swap that needs no bigint. The data is the expected value and the replacement, 16
// bytes each. After Mismatch, the first is the value that was seen.
struct WideSwap {
  static constexpr const char* kName = "wideSwap";
  using Target = void;
  using Operands = List<CellsOperand, DataOperand>;
  static constexpr bool kGated = false;
  static constexpr bool kAllocates = false;
  static constexpr bool kDirect = false;
  static constexpr uint32_t kStatuses = set_of({Status::kOk, Status::kMismatch,
      Status::kMisaligned, Status::kInvalid});

  uint32_t index;

  static bool is_valid() { return true; }
  inline Status run(Call& call, const CellsOperand& view, const DataOperand& values);
};
static_assert(offsetof(WideSwap, index) == 0);

using Atomics128 = List<Wide, WideSwap>;

// Reads the key's value, into `room` if it is long. Returns the value if it is a string in the data
// area. A `peek` does not count as a use.
struct CacheGet {
  static constexpr const char* kName = "cacheGet";
  using Target = CacheMember;
  using Operands = List<KeyOperand, RoomOperand>;
  static constexpr bool kGated = true;
  static constexpr bool kAllocates = false;
  static constexpr bool kDirect = false;
  static constexpr uint32_t kStatuses = set_of({Status::kOk, Status::kNeedsRoom,
      Status::kNotFound, Status::kDisposed, Status::kInvalid});

  Flag peek;

  static bool is_valid() { return true; }
  inline Status run(Call& call, CacheMember& member, const KeyOperand& key, const RoomOperand& room);
};
static_assert(offsetof(CacheGet, peek) == 0);

// Stores the loaded value, evicting as many entries as that takes.
struct CacheSet {
  static constexpr const char* kName = "cacheSet";
  using Target = CacheMember;
  using Operands = List<KeyOperand, ValueOperand>;
  static constexpr bool kGated = true;
  static constexpr bool kAllocates = false;
  static constexpr bool kDirect = false;
  static constexpr uint32_t kStatuses = set_of({Status::kOk, Status::kTooLarge,
      Status::kOutOfMemory, Status::kDisposed, Status::kInvalid});

  double ttl;
  struct alignas(8) {
    Flag expires;
  } result;

  static bool is_valid() { return true; }
  inline Status run(Call& call, CacheMember& member, const KeyOperand& key, const ValueOperand& value);
};
static_assert(offsetof(CacheSet, ttl) == 0);
static_assert(offsetof(CacheSet, result.expires) == 8);

// Adds to the key's number, or to 0 if it has none. The `ttl` applies only to a new entry.
struct CacheAdd {
  static constexpr const char* kName = "cacheAdd";
  using Target = CacheMember;
  using Operands = List<KeyOperand>;
  static constexpr bool kGated = true;
  static constexpr bool kAllocates = false;
  static constexpr bool kDirect = false;
  static constexpr uint32_t kStatuses = set_of({Status::kOk, Status::kTooLarge,
      Status::kNotANumber, Status::kOutOfMemory, Status::kDisposed, Status::kInvalid});

  double addend;
  double ttl;
  struct alignas(8) {
    double sum;
    Flag expires;
  } result;

  static bool is_valid() { return true; }
  inline Status run(Call& call, CacheMember& member, const KeyOperand& key);
};
static_assert(offsetof(CacheAdd, addend) == 0);
static_assert(offsetof(CacheAdd, ttl) == 8);
static_assert(offsetof(CacheAdd, result.sum) == 16);
static_assert(offsetof(CacheAdd, result.expires) == 24);

// Says how long the key's entry has to live: Infinity if it never expires, and 0 if there is none.
struct TimeLeft {
  static constexpr const char* kName = "timeLeft";
  using Target = CacheMember;
  using Operands = List<KeyOperand>;
  static constexpr bool kGated = true;
  static constexpr bool kAllocates = false;
  static constexpr bool kDirect = false;
  static constexpr uint32_t kStatuses = set_of({Status::kOk, Status::kDisposed,
      Status::kInvalid});

  struct alignas(8) {
    double milliseconds;
  } result;

  static bool is_valid() { return true; }
  inline Status run(Call& call, CacheMember& member, const KeyOperand& key);
};
static_assert(offsetof(TimeLeft, result.milliseconds) == 0);

// Makes this thread the one that loads a value. The key is a claim's, which no value has.
struct Claim {
  static constexpr const char* kName = "claim";
  using Target = CacheMember;
  using Operands = List<KeyOperand>;
  static constexpr bool kGated = true;
  static constexpr bool kAllocates = false;
  static constexpr bool kDirect = false;
  static constexpr uint32_t kStatuses = set_of({Status::kOk, Status::kTooLarge,
      Status::kClaimed, Status::kOutOfMemory, Status::kDisposed, Status::kInvalid});

  static bool is_valid() { return true; }
  inline Status run(Call& call, CacheMember& member, const KeyOperand& key);
};

// Ends this thread's claim, and wakes those who wait for a load.
struct EndClaim {
  static constexpr const char* kName = "endClaim";
  using Target = CacheMember;
  using Operands = List<KeyOperand>;
  static constexpr bool kGated = true;
  static constexpr bool kAllocates = false;
  static constexpr bool kDirect = false;
  static constexpr uint32_t kStatuses = set_of({Status::kOk, Status::kDisposed,
      Status::kInvalid});

  static bool is_valid() { return true; }
  inline Status run(Call& call, CacheMember& member, const KeyOperand& key);
};

// Reads a counter that changes whenever a claim ends.
struct LoadsEnded {
  static constexpr const char* kName = "loadsEnded";
  using Target = CacheMember;
  using Operands = List<>;
  static constexpr bool kGated = false;
  static constexpr bool kAllocates = false;
  static constexpr bool kDirect = false;
  static constexpr uint32_t kStatuses = set_of({Status::kOk, Status::kDisposed});

  struct alignas(8) {
    uint32_t count;
  } result;

  static bool is_valid() { return true; }
  inline Status run(Call& call, CacheMember& member);
};
static_assert(offsetof(LoadsEnded, result.count) == 0);

// Removes up to `most` expired entries, and says how long it is until there are more.
struct Purge {
  static constexpr const char* kName = "purge";
  using Target = CacheMember;
  using Operands = List<>;
  static constexpr bool kGated = true;
  static constexpr bool kAllocates = false;
  static constexpr bool kDirect = false;
  static constexpr uint32_t kStatuses = set_of({Status::kOk, Status::kDisposed});

  uint32_t most;
  struct alignas(8) {
    double milliseconds;
  } result;

  static bool is_valid() { return true; }
  inline Status run(Call& call, CacheMember& member);
};
static_assert(offsetof(Purge, most) == 0);
static_assert(offsetof(Purge, result.milliseconds) == 8);

// Reads the options that can change.
struct CacheSettings {
  static constexpr const char* kName = "cacheSettings";
  using Target = CacheMember;
  using Operands = List<>;
  static constexpr bool kGated = false;
  static constexpr bool kAllocates = false;
  static constexpr bool kDirect = false;
  static constexpr uint32_t kStatuses = set_of({Status::kOk, Status::kDisposed});

  struct alignas(8) {
    uint32_t max;
    double ttl;
    Flag renews;
  } result;

  static bool is_valid() { return true; }
  inline Status run(Call& call, CacheMember& member);
};
static_assert(offsetof(CacheSettings, result.max) == 0);
static_assert(offsetof(CacheSettings, result.ttl) == 8);
static_assert(offsetof(CacheSettings, result.renews) == 16);

// Changes those options for every thread, and evicts down to the new maximum.
struct ReconfigureCache {
  static constexpr const char* kName = "reconfigureCache";
  using Target = CacheMember;
  using Operands = List<>;
  static constexpr bool kGated = true;
  static constexpr bool kAllocates = false;
  static constexpr bool kDirect = false;
  static constexpr uint32_t kStatuses = set_of({Status::kOk, Status::kDisposed,
      Status::kInvalid});

  uint32_t max;
  double ttl;
  Flag renews;

  static bool is_valid() { return true; }
  inline Status run(Call& call, CacheMember& member);
};
static_assert(offsetof(ReconfigureCache, max) == 0);
static_assert(offsetof(ReconfigureCache, ttl) == 8);
static_assert(offsetof(ReconfigureCache, renews) == 16);

// Adds up all threads' statistics.
struct CacheStats {
  static constexpr const char* kName = "cacheStats";
  using Target = CacheMember;
  using Operands = List<>;
  static constexpr bool kGated = false;
  static constexpr bool kAllocates = false;
  static constexpr bool kDirect = false;
  static constexpr uint32_t kStatuses = set_of({Status::kOk, Status::kDisposed});

  struct alignas(8) {
    double hits;
    double misses;
    double evictions;
  } result;

  static bool is_valid() { return true; }
  inline Status run(Call& call, CacheMember& member);
};
static_assert(offsetof(CacheStats, result.hits) == 0);
static_assert(offsetof(CacheStats, result.misses) == 8);
static_assert(offsetof(CacheStats, result.evictions) == 16);

using Caches = List<CacheGet, CacheSet, CacheAdd, TimeLeft, Claim, EndClaim, LoadsEnded, Purge,
    CacheSettings, ReconfigureCache, CacheStats>;

// Pushes the loaded value, which has no payload.
struct PushScalar {
  static constexpr const char* kName = "pushScalar";
  using Target = ContainerMember;
  using Operands = List<ScalarOperand>;
  static constexpr bool kGated = false;
  static constexpr bool kAllocates = false;
  static constexpr bool kDirect = true;
  static constexpr uint32_t kStatuses = set_of({Status::kOk, Status::kFull, Status::kClosed,
      Status::kOutOfMemory, Status::kDisposed, Status::kInvalid});

  static bool is_valid() { return true; }
  inline Status run(Call& call, ContainerMember& member, const ScalarOperand& item);
};

// Pushes the loaded value, which has a payload. A push that is `waiting` will be tried again. One
// that is `patient` gives way to an earlier waiter even when the container is empty.
struct PushPayload {
  static constexpr const char* kName = "pushPayload";
  using Target = ContainerMember;
  using Operands = List<ValueOperand>;
  static constexpr bool kGated = true;
  static constexpr bool kAllocates = false;
  static constexpr bool kDirect = false;
  static constexpr uint32_t kStatuses = set_of({Status::kOk, Status::kFull, Status::kClosed,
      Status::kTooLarge, Status::kOutOfMemory, Status::kDisposed, Status::kInvalid});

  Flag waiting;
  Flag patient;

  static bool is_valid() { return true; }
  inline Status run(Call& call, ContainerMember& member, const ValueOperand& item);
};
static_assert(offsetof(PushPayload, waiting) == 0);
static_assert(offsetof(PushPayload, patient) == 4);

// Pushes the records of lib/values/batch.ts, from byte `start` until one is refused.
struct PushRecords {
  static constexpr const char* kName = "pushRecords";
  using Target = ContainerMember;
  using Operands = List<BytesOperand>;
  static constexpr bool kGated = true;
  static constexpr bool kAllocates = false;
  static constexpr bool kDirect = false;
  static constexpr uint32_t kStatuses = set_of({Status::kOk, Status::kFull, Status::kClosed,
      Status::kTooLarge, Status::kOutOfMemory, Status::kDisposed, Status::kInvalid});

  double start;
  Flag waiting;
  Flag patient;
  struct alignas(8) {
    uint32_t pushed;
    double end;
  } result;

  static bool is_valid() { return true; }
  inline Status run(Call& call, ContainerMember& member, const BytesOperand& records);
};
static_assert(offsetof(PushRecords, start) == 0);
static_assert(offsetof(PushRecords, waiting) == 8);
static_assert(offsetof(PushRecords, patient) == 12);
static_assert(offsetof(PushRecords, result.pushed) == 16);
static_assert(offsetof(PushRecords, result.end) == 24);

// Pushes the doubles in the data area, until one is refused.
struct PushNumbers {
  static constexpr const char* kName = "pushNumbers";
  using Target = ContainerMember;
  using Operands = List<DataOperand>;
  static constexpr bool kGated = false;
  static constexpr bool kAllocates = false;
  static constexpr bool kDirect = false;
  static constexpr uint32_t kStatuses = set_of({Status::kOk, Status::kFull, Status::kClosed,
      Status::kOutOfMemory, Status::kDisposed, Status::kInvalid});

  struct alignas(8) {
    uint32_t pushed;
  } result;

  static bool is_valid() { return true; }
  inline Status run(Call& call, ContainerMember& member, const DataOperand& numbers);
};
static_assert(offsetof(PushNumbers, result.pushed) == 0);

// Pops an item that needs no codec. Returns it if it is a string in the data area.
struct Pop {
  static constexpr const char* kName = "pop";
  using Target = ContainerMember;
  using Operands = List<>;
  static constexpr bool kGated = true;
  static constexpr bool kAllocates = false;
  static constexpr bool kDirect = true;
  static constexpr uint32_t kStatuses = set_of({Status::kOk, Status::kEmpty, Status::kClosed,
      Status::kUnwanted, Status::kNeedsRoom, Status::kOutOfMemory, Status::kTooManyLeases,
      Status::kSecondConsumer, Status::kDisposed});

  static bool is_valid() { return true; }
  inline Status run(Call& call, ContainerMember& member);
};

// Pops an item, into `room` if it is long. Only a pop that is `waiting` may use the thread's
// reservations, and only one that `hasCodec` takes a codec's value.
struct PopWith {
  static constexpr const char* kName = "popWith";
  using Target = ContainerMember;
  using Operands = List<RoomOperand>;
  static constexpr bool kGated = true;
  static constexpr bool kAllocates = false;
  static constexpr bool kDirect = false;
  static constexpr uint32_t kStatuses = set_of({Status::kOk, Status::kEmpty, Status::kClosed,
      Status::kUnwanted, Status::kNeedsRoom, Status::kOutOfMemory, Status::kTooManyLeases,
      Status::kSecondConsumer, Status::kDisposed, Status::kInvalid});

  Flag waiting;
  Flag has_codec;

  static bool is_valid() { return true; }
  inline Status run(Call& call, ContainerMember& member, const RoomOperand& room);
};
static_assert(offsetof(PopWith, waiting) == 0);
static_assert(offsetof(PopWith, has_codec) == 4);

// Pops a byte array into `target`.
struct PopBytes {
  static constexpr const char* kName = "popBytes";
  using Target = ContainerMember;
  using Operands = List<BytesOperand>;
  static constexpr bool kGated = true;
  static constexpr bool kAllocates = false;
  static constexpr bool kDirect = false;
  static constexpr uint32_t kStatuses = set_of({Status::kOk, Status::kEmpty, Status::kClosed,
      Status::kUnwanted, Status::kNeedsRoom, Status::kOutOfMemory, Status::kTooManyLeases,
      Status::kSecondConsumer, Status::kDisposed, Status::kInvalid});

  Flag waiting;

  static bool is_valid() { return true; }
  inline Status run(Call& call, ContainerMember& member, const BytesOperand& target);
};
static_assert(offsetof(PopBytes, waiting) == 0);

// Pops up to `most` doubles into the data area, stopping before any other item.
struct PopNumbers {
  static constexpr const char* kName = "popNumbers";
  using Target = ContainerMember;
  using Operands = List<>;
  static constexpr bool kGated = false;
  static constexpr bool kAllocates = false;
  static constexpr bool kDirect = false;
  static constexpr uint32_t kStatuses = set_of({Status::kOk, Status::kEmpty, Status::kClosed,
      Status::kUnwanted, Status::kOutOfMemory, Status::kTooManyLeases, Status::kSecondConsumer,
      Status::kDisposed});

  uint32_t most;
  struct alignas(8) {
    uint32_t popped;
  } result;

  static bool is_valid() { return true; }
  inline Status run(Call& call, ContainerMember& member);
};
static_assert(offsetof(PopNumbers, most) == 0);
static_assert(offsetof(PopNumbers, result.popped) == 8);

// Describes the next item, and takes nothing.
struct Peek {
  static constexpr const char* kName = "peek";
  using Target = ContainerMember;
  using Operands = List<>;
  static constexpr bool kGated = true;
  static constexpr bool kAllocates = false;
  static constexpr bool kDirect = false;
  static constexpr uint32_t kStatuses = set_of({Status::kOk, Status::kEmpty, Status::kClosed,
      Status::kOutOfMemory, Status::kTooManyLeases, Status::kSecondConsumer, Status::kDisposed});

  static bool is_valid() { return true; }
  inline Status run(Call& call, ContainerMember& member);
};

// Refuses further pushes, and wakes all waiters.
struct Close {
  static constexpr const char* kName = "close";
  using Target = ContainerMember;
  using Operands = List<>;
  static constexpr bool kGated = false;
  static constexpr bool kAllocates = false;
  static constexpr bool kDirect = false;
  static constexpr uint32_t kStatuses = set_of({Status::kOk, Status::kDisposed});

  static bool is_valid() { return true; }
  inline Status run(Call& call, ContainerMember& member);
};

// Says whether it is closed.
struct CheckOpen {
  static constexpr const char* kName = "checkOpen";
  using Target = ContainerMember;
  using Operands = List<>;
  static constexpr bool kGated = false;
  static constexpr bool kAllocates = false;
  static constexpr bool kDirect = false;
  static constexpr uint32_t kStatuses = set_of({Status::kOk, Status::kClosed,
      Status::kDisposed});

  static bool is_valid() { return true; }
  inline Status run(Call& call, ContainerMember& member);
};

// Counts the items.
struct Size {
  static constexpr const char* kName = "size";
  using Target = ContainerMember;
  using Operands = List<>;
  static constexpr bool kGated = false;
  static constexpr bool kAllocates = false;
  static constexpr bool kDirect = false;
  static constexpr uint32_t kStatuses = set_of({Status::kOk, Status::kDisposed});

  struct alignas(8) {
    uint32_t items;
  } result;

  static bool is_valid() { return true; }
  inline Status run(Call& call, ContainerMember& member);
};
static_assert(offsetof(Size, result.items) == 0);

using Containers = List<PushScalar, PushPayload, PushRecords, PushNumbers, Pop, PopWith,
    PopBytes, PopNumbers, Peek, Close, CheckOpen, Size>;

// Takes a free number.
struct AcquireNumber {
  static constexpr const char* kName = "acquireNumber";
  using Target = FreeListMember;
  using Operands = List<>;
  static constexpr bool kGated = true;
  static constexpr bool kAllocates = false;
  static constexpr bool kDirect = false;
  static constexpr uint32_t kStatuses = set_of({Status::kOk, Status::kEmpty,
      Status::kOutOfMemory, Status::kDisposed});

  struct alignas(8) {
    uint32_t number;
  } result;

  static bool is_valid() { return true; }
  inline Status run(Call& call, FreeListMember& member);
};
static_assert(offsetof(AcquireNumber, result.number) == 0);

// Frees a number that has been taken.
struct ReleaseNumber {
  static constexpr const char* kName = "releaseNumber";
  using Target = FreeListMember;
  using Operands = List<>;
  static constexpr bool kGated = true;
  static constexpr bool kAllocates = false;
  static constexpr bool kDirect = false;
  static constexpr uint32_t kStatuses = set_of({Status::kOk, Status::kNotOwner,
      Status::kDisposed});

  uint32_t number;

  static bool is_valid() { return true; }
  inline Status run(Call& call, FreeListMember& member);
};
static_assert(offsetof(ReleaseNumber, number) == 0);

using FreeLists = List<AcquireNumber, ReleaseNumber>;

// Takes the lock or a permit. Only a call that is `waiting` has a place in the order. One that is
// `blocking` will block if it fails. A permit that is `lent` comes back if the thread ends.
struct Acquire {
  static constexpr const char* kName = "acquire";
  using Target = LockMember;
  using Operands = List<>;
  static constexpr bool kGated = false;
  static constexpr bool kAllocates = false;
  static constexpr bool kDirect = true;
  static constexpr uint32_t kStatuses = set_of({Status::kOk, Status::kEmpty, Status::kOwnerDied,
      Status::kDeadlock, Status::kDisposed});

  Flag waiting;
  Flag blocking;
  Flag lent;

  static bool is_valid() { return true; }
  inline Status run(Call& call, LockMember& member);
};
static_assert(offsetof(Acquire, waiting) == 0);
static_assert(offsetof(Acquire, blocking) == 4);
static_assert(offsetof(Acquire, lent) == 8);

// Unlocks, or adds a permit. It is Full if the most permits are available already.
struct Release {
  static constexpr const char* kName = "release";
  using Target = LockMember;
  using Operands = List<>;
  static constexpr bool kGated = false;
  static constexpr bool kAllocates = false;
  static constexpr bool kDirect = true;
  static constexpr uint32_t kStatuses = set_of({Status::kOk, Status::kFull, Status::kNotOwner,
      Status::kDisposed});

  Flag lent;

  static bool is_valid() { return true; }
  inline Status run(Call& call, LockMember& member);
};
static_assert(offsetof(Release, lent) == 0);

// Counts the permits that could be taken now. A free mutex has one.
struct Available {
  static constexpr const char* kName = "available";
  using Target = LockMember;
  using Operands = List<>;
  static constexpr bool kGated = false;
  static constexpr bool kAllocates = false;
  static constexpr bool kDirect = false;
  static constexpr uint32_t kStatuses = set_of({Status::kOk, Status::kDisposed});

  struct alignas(8) {
    uint32_t permits;
  } result;

  static bool is_valid() { return true; }
  inline Status run(Call& call, LockMember& member);
};
static_assert(offsetof(Available, result.permits) == 0);

using Locks = List<Acquire, Release, Available>;

// Attaches to this process's object of that name, or else to a new one. An empty name matches
// nothing. The slot is freed once `owner` has been collected. Returns the object's signature.
struct Open {
  static constexpr const char* kName = "open";
  using Target = void;
  using Operands = List<ObjectOperand, StringOperand, Utf16Operand, StringOperand>;
  static constexpr bool kGated = false;
  static constexpr bool kAllocates = true;
  static constexpr bool kDirect = false;
  static constexpr uint32_t kStatuses = set_of({Status::kOk, Status::kOutOfMemory,
      Status::kIncompatible, Status::kInvalid});

  Enumerated<Structure> structure;
  uint32_t count;
  double limit;
  double extra;
  struct alignas(8) {
    uint32_t slot;
    uint32_t wake_key;
  } result;

  [[nodiscard]] bool is_valid() const { return structure.number < 18; }
  inline Status run(Call& call, const ObjectOperand& owner, const StringOperand& token, const Utf16Operand& name, const StringOperand& signature);
};
static_assert(offsetof(Open, structure) == 0);
static_assert(offsetof(Open, count) == 4);
static_assert(offsetof(Open, limit) == 8);
static_assert(offsetof(Open, extra) == 16);
static_assert(offsetof(Open, result.slot) == 24);
static_assert(offsetof(Open, result.wake_key) == 28);

// Attaches to this process's object with that token, and returns its signature.
struct Find {
  static constexpr const char* kName = "find";
  using Target = void;
  using Operands = List<ObjectOperand, StringOperand>;
  static constexpr bool kGated = false;
  static constexpr bool kAllocates = true;
  static constexpr bool kDirect = false;
  static constexpr uint32_t kStatuses = set_of({Status::kOk, Status::kNotFound,
      Status::kOutOfMemory, Status::kInvalid});

  struct alignas(8) {
    uint32_t slot;
    uint32_t wake_key;
  } result;

  static bool is_valid() { return true; }
  inline Status run(Call& call, const ObjectOperand& owner, const StringOperand& token);
};
static_assert(offsetof(Find, result.slot) == 0);
static_assert(offsetof(Find, result.wake_key) == 4);

// Attaches to the object in a file, which it creates if need be. Returns the object's signature, or
// the reason for a failure.
struct OpenFile {
  static constexpr const char* kName = "openFile";
  using Target = void;
  using Operands = List<ObjectOperand, StringOperand, StringOperand, StringOperand, StringOperand, StringOperand>;
  static constexpr bool kGated = false;
  static constexpr bool kAllocates = true;
  static constexpr bool kDirect = false;
  static constexpr uint32_t kStatuses = set_of({Status::kOk, Status::kNotFound,
      Status::kOutOfMemory, Status::kTooManyThreads, Status::kIncompatible, Status::kUnusableFile,
      Status::kUnsupported, Status::kInvalid});

  Enumerated<Structure> structure;
  uint32_t count;
  double limit;
  double extra;
  struct alignas(8) {
    uint32_t slot;
    uint32_t wake_key;
  } result;

  [[nodiscard]] bool is_valid() const { return structure.number < 18; }
  inline Status run(Call& call, const ObjectOperand& owner, const StringOperand& token, const StringOperand& path, const StringOperand& doorbells, const StringOperand& doorbells_token, const StringOperand& signature);
};
static_assert(offsetof(OpenFile, structure) == 0);
static_assert(offsetof(OpenFile, count) == 4);
static_assert(offsetof(OpenFile, limit) == 8);
static_assert(offsetof(OpenFile, extra) == 16);
static_assert(offsetof(OpenFile, result.slot) == 24);
static_assert(offsetof(OpenFile, result.wake_key) == 28);

// Attaches to the object in a file, if it has that token. Returns the object's signature, or the
// reason for a failure.
struct FindFile {
  static constexpr const char* kName = "findFile";
  using Target = void;
  using Operands = List<ObjectOperand, StringOperand, StringOperand, StringOperand, StringOperand>;
  static constexpr bool kGated = false;
  static constexpr bool kAllocates = true;
  static constexpr bool kDirect = false;
  static constexpr uint32_t kStatuses = set_of({Status::kOk, Status::kNotFound,
      Status::kOutOfMemory, Status::kTooManyThreads, Status::kIncompatible, Status::kUnusableFile,
      Status::kUnsupported, Status::kInvalid});

  struct alignas(8) {
    uint32_t slot;
    uint32_t wake_key;
  } result;

  static bool is_valid() { return true; }
  inline Status run(Call& call, const ObjectOperand& owner, const StringOperand& token, const StringOperand& path, const StringOperand& doorbells, const StringOperand& doorbells_token);
};
static_assert(offsetof(FindFile, result.slot) == 0);
static_assert(offsetof(FindFile, result.wake_key) == 4);

// Removes a file that nobody is attached to. Unless it is `unfinished`, it must have our header.
struct RemoveIfEnded {
  static constexpr const char* kName = "removeIfEnded";
  using Target = void;
  using Operands = List<StringOperand>;
  static constexpr bool kGated = false;
  static constexpr bool kAllocates = true;
  static constexpr bool kDirect = false;
  static constexpr uint32_t kStatuses = set_of({Status::kOk, Status::kOutOfMemory,
      Status::kInvalid});

  Flag unfinished;

  static bool is_valid() { return true; }
  inline Status run(Call& call, const StringOperand& path);
};
static_assert(offsetof(RemoveIfEnded, unfinished) == 0);

// Returns the paths of the files that have been removed while in use, since the last call. Each
// ends with a null character.
struct TakeRemovedPaths {
  static constexpr const char* kName = "takeRemovedPaths";
  using Target = void;
  using Operands = List<>;
  static constexpr bool kGated = false;
  static constexpr bool kAllocates = true;
  static constexpr bool kDirect = false;
  static constexpr uint32_t kStatuses = set_of({Status::kOk, Status::kOutOfMemory});

  static bool is_valid() { return true; }
  inline Status run(Call& call);
};

// Returns the object's token.
struct Token {
  static constexpr const char* kName = "token";
  using Target = Member;
  using Operands = List<>;
  static constexpr bool kGated = false;
  static constexpr bool kAllocates = false;
  static constexpr bool kDirect = false;
  static constexpr uint32_t kStatuses = set_of({Status::kOk, Status::kDisposed});

  static bool is_valid() { return true; }
  inline Status run(Call& call, Member& member);
};

// Frees the slot, and gives up whatever the thread held or awaited through it.
struct Detach {
  static constexpr const char* kName = "detach";
  using Target = Member;
  using Operands = List<>;
  static constexpr bool kGated = false;
  static constexpr bool kAllocates = false;
  static constexpr bool kDirect = false;
  static constexpr uint32_t kStatuses = set_of({Status::kOk, Status::kDisposed});

  static bool is_valid() { return true; }
  inline Status run(Call& call, Member& member);
};

// Returns unused memory to the OS.
struct Trim {
  static constexpr const char* kName = "trim";
  using Target = Member;
  using Operands = List<>;
  static constexpr bool kGated = true;
  static constexpr bool kAllocates = false;
  static constexpr bool kDirect = false;
  static constexpr uint32_t kStatuses = set_of({Status::kOk, Status::kDisposed});

  static bool is_valid() { return true; }
  inline Status run(Call& call, Member& member);
};

using Objects = List<Open, Find, OpenFile, FindFile, RemoveIfEnded, TakeRemovedPaths, Token,
    Detach, Trim>;

// Leases an item in the name of `holder`. The item comes back as that of `popWith` does.
struct Lease {
  static constexpr const char* kName = "lease";
  using Target = LeasingMember;
  using Operands = List<RoomOperand>;
  static constexpr bool kGated = true;
  static constexpr bool kAllocates = false;
  static constexpr bool kDirect = false;
  static constexpr uint32_t kStatuses = set_of({Status::kOk, Status::kEmpty, Status::kClosed,
      Status::kUnwanted, Status::kNeedsRoom, Status::kOutOfMemory, Status::kTooManyLeases,
      Status::kSecondConsumer, Status::kDisposed, Status::kInvalid});

  Flag has_codec;
  uint32_t holder;
  struct alignas(8) {
    uint32_t id;
    uint32_t deliveries;
  } result;

  static bool is_valid() { return true; }
  inline Status run(Call& call, LeasingMember& member, const RoomOperand& room);
};
static_assert(offsetof(Lease, has_codec) == 0);
static_assert(offsetof(Lease, holder) == 4);
static_assert(offsetof(Lease, result.id) == 8);
static_assert(offsetof(Lease, result.deliveries) == 12);

// Removes a lease's item for good.
struct Acknowledge {
  static constexpr const char* kName = "acknowledge";
  using Target = LeasingMember;
  using Operands = List<>;
  static constexpr bool kGated = true;
  static constexpr bool kAllocates = false;
  static constexpr bool kDirect = false;
  static constexpr uint32_t kStatuses = set_of({Status::kOk, Status::kNotOwner,
      Status::kDisposed});

  uint32_t id;

  static bool is_valid() { return true; }
  inline Status run(Call& call, LeasingMember& member);
};
static_assert(offsetof(Acknowledge, id) == 0);

// Ends a lease, so that its item is delivered again after `delay` milliseconds.
struct GiveBack {
  static constexpr const char* kName = "giveBack";
  using Target = LeasingMember;
  using Operands = List<>;
  static constexpr bool kGated = false;
  static constexpr bool kAllocates = false;
  static constexpr bool kDirect = false;
  static constexpr uint32_t kStatuses = set_of({Status::kOk, Status::kNotOwner,
      Status::kDisposed, Status::kInvalid});

  uint32_t id;
  double delay;

  static bool is_valid() { return true; }
  inline Status run(Call& call, LeasingMember& member);
};
static_assert(offsetof(GiveBack, id) == 0);
static_assert(offsetof(GiveBack, delay) == 8);

// Gives back every lease of `holder`.
struct GiveBackAll {
  static constexpr const char* kName = "giveBackAll";
  using Target = LeasingMember;
  using Operands = List<>;
  static constexpr bool kGated = false;
  static constexpr bool kAllocates = false;
  static constexpr bool kDirect = false;
  static constexpr uint32_t kStatuses = set_of({Status::kOk, Status::kDisposed});

  uint32_t holder;

  static bool is_valid() { return true; }
  inline Status run(Call& call, LeasingMember& member);
};
static_assert(offsetof(GiveBackAll, holder) == 0);

using Queues = List<Lease, Acknowledge, GiveBack, GiveBackAll>;

// Removes every item in one step, for `popTaken` to read.
struct TakeAll {
  static constexpr const char* kName = "takeAll";
  using Target = StackMember;
  using Operands = List<>;
  static constexpr bool kGated = true;
  static constexpr bool kAllocates = false;
  static constexpr bool kDirect = false;
  static constexpr uint32_t kStatuses = set_of({Status::kOk, Status::kDisposed});

  static bool is_valid() { return true; }
  inline Status run(Call& call, StackMember& member);
};

// Pops the next of the items that `takeAll` removed, whatever its tag.
struct PopTaken {
  static constexpr const char* kName = "popTaken";
  using Target = StackMember;
  using Operands = List<RoomOperand>;
  static constexpr bool kGated = true;
  static constexpr bool kAllocates = false;
  static constexpr bool kDirect = false;
  static constexpr uint32_t kStatuses = set_of({Status::kOk, Status::kEmpty, Status::kClosed,
      Status::kUnwanted, Status::kNeedsRoom, Status::kOutOfMemory, Status::kTooManyLeases,
      Status::kSecondConsumer, Status::kDisposed, Status::kInvalid});

  static bool is_valid() { return true; }
  inline Status run(Call& call, StackMember& member, const RoomOperand& room);
};

using Stacks = List<TakeAll, PopTaken>;

// Says whether the key is there.
struct Has {
  static constexpr const char* kName = "has";
  using Target = TableMember;
  using Operands = List<KeyOperand>;
  static constexpr bool kGated = true;
  static constexpr bool kAllocates = false;
  static constexpr bool kDirect = false;
  static constexpr uint32_t kStatuses = set_of({Status::kOk, Status::kNotFound,
      Status::kDisposed, Status::kInvalid});

  static bool is_valid() { return true; }
  inline Status run(Call& call, TableMember& member, const KeyOperand& key);
};

// Removes the key.
struct Remove {
  static constexpr const char* kName = "remove";
  using Target = TableMember;
  using Operands = List<KeyOperand>;
  static constexpr bool kGated = true;
  static constexpr bool kAllocates = false;
  static constexpr bool kDirect = false;
  static constexpr uint32_t kStatuses = set_of({Status::kOk, Status::kNotFound,
      Status::kDisposed, Status::kInvalid});

  static bool is_valid() { return true; }
  inline Status run(Call& call, TableMember& member, const KeyOperand& key);
};

// Copies the key that follows `key`, or the first if that is empty, to the data area or, if it is
// long, to `room`.
struct NextKey {
  static constexpr const char* kName = "nextKey";
  using Target = TableMember;
  using Operands = List<KeyOperand, RoomOperand>;
  static constexpr bool kGated = true;
  static constexpr bool kAllocates = false;
  static constexpr bool kDirect = false;
  static constexpr uint32_t kStatuses = set_of({Status::kOk, Status::kNeedsRoom,
      Status::kNotFound, Status::kDisposed, Status::kInvalid});

  static bool is_valid() { return true; }
  inline Status run(Call& call, TableMember& member, const KeyOperand& key, const RoomOperand& room);
};

// Counts the keys.
struct CountKeys {
  static constexpr const char* kName = "countKeys";
  using Target = TableMember;
  using Operands = List<>;
  static constexpr bool kGated = true;
  static constexpr bool kAllocates = false;
  static constexpr bool kDirect = false;
  static constexpr uint32_t kStatuses = set_of({Status::kOk, Status::kDisposed});

  struct alignas(8) {
    uint32_t keys;
  } result;

  static bool is_valid() { return true; }
  inline Status run(Call& call, TableMember& member);
};
static_assert(offsetof(CountKeys, result.keys) == 0);

// Reads the key's value, into `room` if it is long, and its version. Returns the value if it is a
// string in the data area.
struct Get {
  static constexpr const char* kName = "get";
  using Target = MapMember;
  using Operands = List<KeyOperand, RoomOperand>;
  static constexpr bool kGated = true;
  static constexpr bool kAllocates = false;
  static constexpr bool kDirect = false;
  static constexpr uint32_t kStatuses = set_of({Status::kOk, Status::kNeedsRoom,
      Status::kNotFound, Status::kDisposed, Status::kInvalid});

  struct alignas(8) {
    uint32_t entry;
    double life;
  } result;

  static bool is_valid() { return true; }
  inline Status run(Call& call, MapMember& member, const KeyOperand& key, const RoomOperand& room);
};
static_assert(offsetof(Get, result.entry) == 0);
static_assert(offsetof(Get, result.life) == 8);

// Stores the loaded value.
struct Put {
  static constexpr const char* kName = "put";
  using Target = MapMember;
  using Operands = List<KeyOperand, ValueOperand>;
  static constexpr bool kGated = true;
  static constexpr bool kAllocates = false;
  static constexpr bool kDirect = false;
  static constexpr uint32_t kStatuses = set_of({Status::kOk, Status::kFull, Status::kTooLarge,
      Status::kOutOfMemory, Status::kDisposed, Status::kInvalid});

  static bool is_valid() { return true; }
  inline Status run(Call& call, MapMember& member, const KeyOperand& key, const ValueOperand& value);
};

// Stores the loaded value, if the key's entry still has that version.
struct PutIfUnchanged {
  static constexpr const char* kName = "putIfUnchanged";
  using Target = MapMember;
  using Operands = List<KeyOperand, ValueOperand>;
  static constexpr bool kGated = true;
  static constexpr bool kAllocates = false;
  static constexpr bool kDirect = false;
  static constexpr uint32_t kStatuses = set_of({Status::kOk, Status::kFull, Status::kTooLarge,
      Status::kMismatch, Status::kOutOfMemory, Status::kDisposed, Status::kInvalid});

  uint32_t entry;
  double life;

  static bool is_valid() { return true; }
  inline Status run(Call& call, MapMember& member, const KeyOperand& key, const ValueOperand& value);
};
static_assert(offsetof(PutIfUnchanged, entry) == 0);
static_assert(offsetof(PutIfUnchanged, life) == 8);

// Adds to the key's number, or to 0 if it has none.
struct Add {
  static constexpr const char* kName = "add";
  using Target = MapMember;
  using Operands = List<KeyOperand>;
  static constexpr bool kGated = true;
  static constexpr bool kAllocates = false;
  static constexpr bool kDirect = false;
  static constexpr uint32_t kStatuses = set_of({Status::kOk, Status::kFull, Status::kTooLarge,
      Status::kNotANumber, Status::kOutOfMemory, Status::kDisposed, Status::kInvalid});

  double addend;
  struct alignas(8) {
    double sum;
  } result;

  static bool is_valid() { return true; }
  inline Status run(Call& call, MapMember& member, const KeyOperand& key);
};
static_assert(offsetof(Add, addend) == 0);
static_assert(offsetof(Add, result.sum) == 8);

using Tables = List<Has, Remove, NextKey, CountKeys, Get, Put, PutIfUnchanged, Add>;

// Asks for the event loop to be woken when the object changes. `takes` is how many of the thread's
// calls wait in order. After TryAgain, the caller repeats its operation and arms again. After Ok,
// it must also try again in `retryAfter` milliseconds, which is Infinity as a rule.
struct Arm {
  static constexpr const char* kName = "arm";
  using Target = Waiter;
  using Operands = List<>;
  static constexpr bool kGated = false;
  static constexpr bool kAllocates = false;
  static constexpr bool kDirect = false;
  static constexpr uint32_t kStatuses = set_of({Status::kOk, Status::kTryAgain,
      Status::kOutOfMemory, Status::kTooManyWaiters, Status::kDisposed, Status::kInvalid});

  Enumerated<Side> side;
  uint32_t takes;
  struct alignas(8) {
    double retry_after;
  } result;

  [[nodiscard]] bool is_valid() const { return side.number < 2; }
  inline Status run(Call& call, Waiter& member);
};
static_assert(offsetof(Arm, side) == 0);
static_assert(offsetof(Arm, takes) == 4);
static_assert(offsetof(Arm, result.retry_after) == 8);

// Spins or sleeps, for at most `milliseconds`, until one of some objects may have changed. The data
// is a pair of 32-bit words for each: its slot and its `takes`.
struct Block {
  static constexpr const char* kName = "block";
  using Target = void;
  using Operands = List<DataOperand>;
  static constexpr bool kGated = false;
  static constexpr bool kAllocates = false;
  static constexpr bool kDirect = false;
  static constexpr uint32_t kStatuses = set_of({Status::kOk, Status::kTryAgain,
      Status::kOutOfMemory, Status::kTooManyWaiters, Status::kDisposed, Status::kInvalid});

  Enumerated<Side> side;
  double milliseconds;

  [[nodiscard]] bool is_valid() const { return side.number < 2; }
  inline Status run(Call& call, const DataOperand& sources);
};
static_assert(offsetof(Block, side) == 0);
static_assert(offsetof(Block, milliseconds) == 8);

// Ends a blocking wait, and leaves `takes` calls waiting in order. Unless the wait was `served`, a
// wake-up that it received is passed on.
struct StopWaiting {
  static constexpr const char* kName = "stopWaiting";
  using Target = Waiter;
  using Operands = List<>;
  static constexpr bool kGated = false;
  static constexpr bool kAllocates = false;
  static constexpr bool kDirect = false;
  static constexpr uint32_t kStatuses = set_of({Status::kOk, Status::kTryAgain,
      Status::kOutOfMemory, Status::kTooManyWaiters, Status::kDisposed, Status::kInvalid});

  Enumerated<Side> side;
  uint32_t takes;
  Flag served;

  [[nodiscard]] bool is_valid() const { return side.number < 2; }
  inline Status run(Call& call, Waiter& member);
};
static_assert(offsetof(StopWaiting, side) == 0);
static_assert(offsetof(StopWaiting, takes) == 4);
static_assert(offsetof(StopWaiting, served) == 8);

// Gives up the waiting take that has `position` others of this thread ahead of it.
struct Withdraw {
  static constexpr const char* kName = "withdraw";
  using Target = Waiter;
  using Operands = List<>;
  static constexpr bool kGated = false;
  static constexpr bool kAllocates = false;
  static constexpr bool kDirect = false;
  static constexpr uint32_t kStatuses = set_of({Status::kOk, Status::kTooLate,
      Status::kDisposed});

  uint32_t position;

  static bool is_valid() { return true; }
  inline Status run(Call& call, Waiter& member);
};
static_assert(offsetof(Withdraw, position) == 0);

// Says whether the doorbell calls this client's listener, and whether it keeps the event loop
// alive.
struct Listen {
  static constexpr const char* kName = "listen";
  using Target = void;
  using Operands = List<>;
  static constexpr bool kGated = false;
  static constexpr bool kAllocates = false;
  static constexpr bool kDirect = false;
  static constexpr uint32_t kStatuses = set_of({Status::kOk});

  Flag listening;
  Flag keep_alive;

  static bool is_valid() { return true; }
  inline Status run(Call& call);
};
static_assert(offsetof(Listen, listening) == 0);
static_assert(offsetof(Listen, keep_alive) == 4);

// Has the listener called once the event loop has had a turn. Test runners replace setImmediate,
// but not this.
struct RingOwnDoorbell {
  static constexpr const char* kName = "ringOwnDoorbell";
  using Target = void;
  using Operands = List<>;
  static constexpr bool kGated = false;
  static constexpr bool kAllocates = false;
  static constexpr bool kDirect = false;
  static constexpr uint32_t kStatuses = set_of({Status::kOk});

  static bool is_valid() { return true; }
  inline Status run(Call& call);
};

// Reads a monotonic clock that all threads of the process share, and that no test runner replaces.
struct Now {
  static constexpr const char* kName = "now";
  using Target = void;
  using Operands = List<>;
  static constexpr bool kGated = false;
  static constexpr bool kAllocates = false;
  static constexpr bool kDirect = false;
  static constexpr uint32_t kStatuses = set_of({Status::kOk});

  struct alignas(8) {
    double milliseconds;
  } result;

  static bool is_valid() { return true; }
  inline Status run(Call& call);
};
static_assert(offsetof(Now, result.milliseconds) == 0);

using Waits = List<Arm, Block, StopWaiting, Withdraw, Listen, RingOwnDoorbell, Now>;

}  // namespace calls

#define DWCAS_CALL_GROUPS(X) \
  X(export_atomics128) \
  X(export_caches) \
  X(export_containers) \
  X(export_free_lists) \
  X(export_locks) \
  X(export_objects) \
  X(export_queues) \
  X(export_stacks) \
  X(export_tables) \
  X(export_waits) \


}  // namespace dwcas
// clang-format on
