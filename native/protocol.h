// The exchange buffer, through which JavaScript passes operands and receives results, and the
// numbers that both sides agree on. This is the definition; lib/bridge/protocol.ts repeats it as
// constants that the compiler can inline, and a test holds the two equal.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "memory/status.h"

namespace dwcas {

// clang-format off

// Indexes of 32-bit operands. What each call reads and writes is in lib/bridge/calls.ts.
#define DWCAS_WORDS(X) X(Slot) X(Status) X(Tag) X(Count) X(Mode) X(KeyLength) X(Lease) X(Deliveries)

// What an item's bits mean. From Latin1 on, they name a payload.
#define DWCAS_TAGS(X)                       \
  X(Number) X(Constant) X(Int64) X(Uint64)  \
  X(Latin1) X(Utf16) X(Bytes) X(Buffer) X(ArrayBuffer) X(Structured) X(Custom)

#define DWCAS_STRUCTURES(X)                                       \
  X(Ring) X(MichaelScott) X(DualQueue) X(SelfLink) X(Reversing)   \
  X(Treiber) X(Elimination) X(DualStack) X(Llsc) X(Tagged)        \
  X(Mutex) X(FairSemaphore) X(UnfairSemaphore) X(FreeList)        \
  X(SortedList) X(HashTable) X(LeasedRing) X(Cache)

// clang-format on

#define DWCAS_WIDE_OPERATIONS(X) X(Load) X(Exchange) X(Add) X(CompareExchange) X(And) X(Or) X(Xor)

// Bits of the Mode word.
#define DWCAS_MODES(X)                                                             \
  X(Renew, 1 << 9)      /* The read starts the entry's time to live again. */      \
  X(Served, 1 << 10)    /* The blocked call has had what it waited for. */         \
  X(Peek, 1 << 11)      /* The pop or the read only looks. */                      \
  X(Lease, 1 << 12)     /* The pop is a lease. */                                  \
  X(Taken, 1 << 13)     /* The pop is from what takeAll took. */                   \
  X(Raw, 1 << 14)       /* The pop is of a byte array, into the first argument. */ \
  X(Custom, 1 << 15)    /* The caller has a codec, so a pop may take any tag. */   \
  X(Waiting, 1 << 16)   /* The call is one of the thread's waiting ones. */        \
  X(Giving, 1 << 17)    /* The wait is for room, not for an item. */               \
  X(Blocking, 1 << 18)  /* The caller will block if it gets no lock. */            \
  X(Lent, 1 << 19)      /* The permit comes back if the thread ends. */            \
  X(Outbox, 1 << 20)    /* The payload is in the outbox, not the inbox. */         \
  X(Text, 1 << 21)      /* The payload is the first argument, a string. */         \
  X(View, 1 << 22)      /* The payload is the first argument, a byte array. */     \
  X(Expecting, 1 << 23) /* Put only in place of the version in values 1 and 2. */

#define DWCAS_ENUMERATOR(name) k##name,
enum class Word : uint8_t { DWCAS_WORDS(DWCAS_ENUMERATOR) };
enum class Tag : uint8_t { DWCAS_TAGS(DWCAS_ENUMERATOR) };
enum class Structure : uint8_t { DWCAS_STRUCTURES(DWCAS_ENUMERATOR) };
enum class WideOperation : uint8_t { DWCAS_WIDE_OPERATIONS(DWCAS_ENUMERATOR) };
#undef DWCAS_ENUMERATOR

#define DWCAS_CONSTANT(name, value) inline constexpr uint32_t kMode##name = value;
DWCAS_MODES(DWCAS_CONSTANT)
#undef DWCAS_CONSTANT

inline constexpr uint32_t kMaxThreads = 1024;
inline constexpr uint32_t kMaxCapacity = uint32_t{1} << 30;
inline constexpr uint64_t kMaxRegionBudget = uint64_t{1} << 36;
inline constexpr size_t kBoxBytes = size_t{64} << 10;
inline constexpr size_t kKeyBoxBytes = size_t{4} << 10;

// JavaScript can write any of this between calls, so every operand is checked where it is used.
struct alignas(64) Exchange {
  std::array<uint32_t, 8> words;
  std::array<uint64_t, 4> values;
  // Results, and operands that are written at the last moment.
  std::array<std::byte, kBoxBytes> inbox;
  // The encoder's: getters may make other calls meanwhile.
  std::array<std::byte, kBoxBytes> outbox;
  std::array<std::byte, kKeyBoxBytes> key;

  uint32_t& operator[](Word word) { return words[static_cast<size_t>(word)]; }
};

}  // namespace dwcas
