// Generated from protocol/ by "npm run generate". Do not edit.
// The numbers that JavaScript and native code share, as constants that the compiler inlines.

/** A binary that reports another digest was generated from another definition. */
export const PROTOCOL_DIGEST = '1-54f7564faaaed53b';

/** Builds can share objects if this is equal. See protocol/README.md. */
export const LAYOUT = 1;

/** How an operation ended. */
export const enum Status {
  /** It was done. */
  Ok = 0,
  /** There is nothing to take. */
  Empty = 1,
  /** There is no room now. */
  Full = 2,
  /** The container is closed and, for a pop, drained. */
  Closed = 3,
  /** The next item is not of a kind that the caller accepts. It stays where it is. */
  Unwanted = 4,
  /** The value is longer than the room given for it. It stays where it is. */
  NeedsRoom = 5,
  /** The value could never fit. */
  TooLarge = 6,
  /** The caller must repeat its operation before it may sleep. */
  TryAgain = 7,
  /** The waiting call has been handed an item, and must take it. */
  TooLate = 8,
  /** There is no such key or object. */
  NotFound = 9,
  /** What is stored is not what the caller expected, so nothing was written. */
  Mismatch = 10,
  /** The key's value is not a number. */
  NotANumber = 11,
  /** Another caller is loading that key. */
  Claimed = 12,
  /** The system refused memory or a thread. */
  OutOfMemory = 13,
  /** Every thread id is in use. */
  TooManyThreads = 14,
  /** Every reservation is taken. */
  TooManyWaiters = 15,
  /** Every lease is open. */
  TooManyLeases = 16,
  /** Another thread is the one consumer that the algorithm allows. */
  SecondConsumer = 17,
  /** The caller does not hold what it is giving up. */
  NotOwner = 18,
  /** The lock was taken, and its last holder never unlocked it. */
  OwnerDied = 19,
  /** The caller holds the lock that it would block on. */
  Deadlock = 20,
  /** The name, file or binary belongs to an incompatible version. */
  Incompatible = 21,
  /** The file cannot be made, or is not to be trusted. */
  UnusableFile = 22,
  /** The system cannot share memory between processes. */
  Unsupported = 23,
  /** The cell is not on a 16-byte boundary. */
  Misaligned = 24,
  /** The slot holds no object of the class that the call needs. */
  Disposed = 25,
  /** An operand is malformed. The facade never sends such a call. */
  Invalid = 26,
}

/** What a value's 64 bits mean. From Latin1 on, they name a payload of bytes. */
export const enum Tag {
  /** A double. */
  Number = 0,
  /** A double that indexes false, true and null. */
  Constant = 1,
  /** A negative bigint. */
  Int64 = 2,
  /** A bigint from 0 to 2^64 - 1. */
  Uint64 = 3,
  /** A string whose code units are all below 256. */
  Latin1 = 4,
  /** Any other string. */
  Utf16 = 5,
  /** A Uint8Array. */
  Bytes = 6,
  /** A Buffer. */
  Buffer = 7,
  /** An ArrayBuffer. */
  ArrayBuffer = 8,
  /** Any other value, in the built-in encoding. */
  Structured = 9,
  /** What a user's codec made. */
  Custom = 10,
}

/** Where native code finds the payload of a value that is being stored. */
export const enum PayloadPlace {
  /** In the data area of the exchange buffer. */
  DataArea = 0,
  /** In the encoder area of the exchange buffer. */
  EncoderArea = 1,
  /** In the call's argument, a string. */
  StringArgument = 2,
  /** In the call's argument, a Uint8Array. */
  BytesArgument = 3,
}

/** What a waiter waits for. */
export const enum Side {
  /** An item, a lock or a permit. */
  Take = 0,
  /** Room for an item. */
  Give = 1,
}

/** An operation of Atomics128. */
export const enum WideOperation {
  /** Reads the cell. */
  Load = 0,
  /** Stores the operand. */
  Exchange = 1,
  /** Adds the operand, modulo 2^128. */
  Add = 2,
  /** Stores the replacement if the cell holds the operand. */
  CompareExchange = 3,
  /** Stores the bitwise AND with the operand. */
  And = 4,
  /** Stores the bitwise OR with the operand. */
  Or = 5,
  /** Stores the bitwise XOR with the operand. */
  Xor = 6,
}

/** What can be built. Each is the algorithm behind one class or more. */
export const enum Structure {
  Ring = 0,
  MichaelScott = 1,
  DualQueue = 2,
  SelfLink = 3,
  Reversing = 4,
  Treiber = 5,
  Elimination = 6,
  DualStack = 7,
  Llsc = 8,
  Tagged = 9,
  Mutex = 10,
  FairSemaphore = 11,
  UnfairSemaphore = 12,
  FreeList = 13,
  SortedList = 14,
  HashTable = 15,
  LeasedRing = 16,
  Cache = 17,
}

/** The most that there can be of each of these. */
export const enum Limit {
  /** Threads of one process that use the addon at once. */
  Threads = 1024,
  /** Threads, of all processes, that use one shared file at once. */
  Participants = 256,
  /** Threads, of all processes, that use the files of one directory at once. */
  DirectoryThreads = 4096,
  /** Items in a container, slots in a free list, or entries in a cache. */
  Capacity = 1073741824,
  /** The option maxBytes. */
  BudgetBytes = 68719476736,
  /** Bytes in one value. */
  PayloadBytes = 1073741824,
  /** Permits of a semaphore. */
  Permits = 2147483647,
  /** Open leases of one queue. */
  Leases = 65536,
  /** Milliseconds of a time to live, or of a delay. */
  Ttl = 1099511627775,
  /** Calls that wait in order on one object. */
  Reservations = 65536,
  /** Reservations of one thread. Its further calls get these in turn. */
  ReservationsPerThread = 1024,
  /** Code units of a string that native code converts by itself. */
  NativeText = 16383,
  /** Bytes of a payload that is always returned through the data area. */
  BriefPayload = 2048,
  /** Distinct wake keys. Objects that share one cause each other idle retries. */
  WakeKeys = 4096,
}

/** The offset and the size of each part of the exchange buffer. */
export const enum Area {
  Header = 0,
  HeaderBytes = 32,
  Operands = 32,
  OperandsBytes = 96,
  Data = 128,
  DataBytes = 65536,
  Encoder = 65664,
  EncoderBytes = 65536,
  Key = 131200,
  KeyBytes = 4096,
}

/** The index of each field of the header, in a view whose elements have its size. */
export const enum Header {
  /** Which of the thread's objects the call acts on. */
  Slot = 0,
  /** The Status of the last call. */
  Status = 1,
  /** The Tag of the value that is passed or returned. */
  Tag = 2,
  /** The PayloadPlace of the value that is passed. */
  Place = 3,
  /** The bytes of the value's payload, or of whatever else is in the data area. */
  Length = 4,
  /** The bytes of the key. */
  KeyLength = 5,
  /** The value itself, if it has no payload. */
  Bits = 3,
}
