// Generated from protocol/ by "npm run generate". Do not edit.
// The enumerations and limits that JavaScript and native code share.
#pragma once

#include <cstdint>

// clang-format off
namespace dwcas {

// How an operation ended.
enum class Status : uint8_t {
  // It was done.
  kOk,
  // There is nothing to take.
  kEmpty,
  // There is no room now.
  kFull,
  // The container is closed and, for a pop, drained.
  kClosed,
  // The next item is not of a kind that the caller accepts. It stays where it is.
  kUnwanted,
  // The value is longer than the room given for it. It stays where it is.
  kNeedsRoom,
  // The value could never fit.
  kTooLarge,
  // The caller must repeat its operation before it may sleep.
  kTryAgain,
  // The waiting call has been handed an item, and must take it.
  kTooLate,
  // There is no such key or object.
  kNotFound,
  // What is stored is not what the caller expected, so nothing was written.
  kMismatch,
  // The key's value is not a number.
  kNotANumber,
  // Another caller is loading that key.
  kClaimed,
  // The system refused memory or a thread.
  kOutOfMemory,
  // Every thread id is in use.
  kTooManyThreads,
  // Every reservation is taken.
  kTooManyWaiters,
  // Every lease is open.
  kTooManyLeases,
  // Another thread is the one consumer that the algorithm allows.
  kSecondConsumer,
  // The caller does not hold what it is giving up.
  kNotOwner,
  // The lock was taken, and its last holder never unlocked it.
  kOwnerDied,
  // The caller holds the lock that it would block on.
  kDeadlock,
  // The name, file or binary belongs to an incompatible version.
  kIncompatible,
  // The file cannot be made, or is not to be trusted.
  kUnusableFile,
  // The system cannot share memory between processes.
  kUnsupported,
  // The cell is not on a 16-byte boundary.
  kMisaligned,
  // The slot holds no object of the class that the call needs.
  kDisposed,
  // An operand is malformed. The facade never sends such a call.
  kInvalid,
};

// What a value's 64 bits mean. From Latin1 on, they name a payload of bytes.
enum class Tag : uint8_t {
  // A double.
  kNumber,
  // A double that indexes false, true and null.
  kConstant,
  // A negative bigint.
  kInt64,
  // A bigint from 0 to 2^64 - 1.
  kUint64,
  // A string whose code units are all below 256.
  kLatin1,
  // Any other string.
  kUtf16,
  // A Uint8Array.
  kBytes,
  // A Buffer.
  kBuffer,
  // An ArrayBuffer.
  kArrayBuffer,
  // Any other value, in the built-in encoding.
  kStructured,
  // What a user's codec made.
  kCustom,
};

// Where native code finds the payload of a value that is being stored.
enum class PayloadPlace : uint8_t {
  // In the data area of the exchange buffer.
  kDataArea,
  // In the encoder area of the exchange buffer.
  kEncoderArea,
  // In the call's argument, a string.
  kStringArgument,
  // In the call's argument, a Uint8Array.
  kBytesArgument,
};

// What a waiter waits for.
enum class Side : uint8_t {
  // An item, a lock or a permit.
  kTake,
  // Room for an item.
  kGive,
};

// An operation of Atomics128.
enum class WideOperation : uint8_t {
  // Reads the cell.
  kLoad,
  // Stores the operand.
  kExchange,
  // Adds the operand, modulo 2^128.
  kAdd,
  // Stores the replacement if the cell holds the operand.
  kCompareExchange,
  // Stores the bitwise AND with the operand.
  kAnd,
  // Stores the bitwise OR with the operand.
  kOr,
  // Stores the bitwise XOR with the operand.
  kXor,
};

// What can be built. Each is the algorithm behind one class or more.
enum class Structure : uint8_t {
  kRing = 0,
  kMichaelScott = 1,
  kDualQueue = 2,
  kSelfLink = 3,
  kReversing = 4,
  kTreiber = 5,
  kElimination = 6,
  kDualStack = 7,
  kLlsc = 8,
  kTagged = 9,
  kMutex = 10,
  kFairSemaphore = 11,
  kUnfairSemaphore = 12,
  kFreeList = 13,
  kSortedList = 14,
  kHashTable = 15,
  kLeasedRing = 16,
  kCache = 17,
};

// The most that there can be of each of these:

// Threads of one process that use the addon at once.
inline constexpr uint32_t kMaxThreads = 1024;
// Threads, of all processes, that use one shared file at once.
inline constexpr uint32_t kMaxParticipants = 256;
// Threads, of all processes, that use the files of one directory at once.
inline constexpr uint32_t kMaxDirectoryThreads = 4096;
// Items in a container, slots in a free list, or entries in a cache.
inline constexpr uint32_t kMaxCapacity = 1073741824;
// The option maxBytes.
inline constexpr uint64_t kMaxBudgetBytes = 68719476736;
// Bytes in one value.
inline constexpr uint32_t kMaxPayloadBytes = 1073741824;
// Permits of a semaphore.
inline constexpr uint32_t kMaxPermits = 2147483647;
// Open leases of one queue.
inline constexpr uint32_t kMaxLeases = 65536;
// Milliseconds of a time to live, or of a delay.
inline constexpr uint64_t kMaxTtl = 1099511627775;
// Calls that wait in order on one object.
inline constexpr uint32_t kMaxReservations = 65536;
// Reservations of one thread. Its further calls get these in turn.
inline constexpr uint32_t kMaxReservationsPerThread = 1024;
// Code units of a string that native code converts by itself.
inline constexpr uint32_t kMaxNativeText = 16383;
// Bytes of a payload that is always returned through the data area.
inline constexpr uint32_t kMaxBriefPayload = 2048;
// Distinct wake keys. Objects that share one cause each other idle retries.
inline constexpr uint32_t kMaxWakeKeys = 4096;

}  // namespace dwcas
// clang-format on
