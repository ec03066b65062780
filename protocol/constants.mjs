// The numbers that JavaScript and native code must agree on. README.md says what is made from them.

/** Each enumeration is its description and its members, which are numbered from 0. */
export const enumerations = {
  Status: [
    'How an operation ended.',
    {
      Ok: 'It was done.',
      Empty: 'There is nothing to take.',
      Full: 'There is no room now.',
      Closed: 'The container is closed and, for a pop, drained.',
      Unwanted: 'The next item is not of a kind that the caller accepts. It stays where it is.',
      NeedsRoom: 'The value is longer than the room given for it. It stays where it is.',
      TooLarge: 'The value could never fit.',
      TryAgain: 'The caller must repeat its operation before it may sleep.',
      TooLate: 'The waiting call has been handed an item, and must take it.',
      NotFound: 'There is no such key or object.',
      Mismatch: 'What is stored is not what the caller expected, so nothing was written.',
      NotANumber: "The key's value is not a number.",
      Claimed: 'Another caller is loading that key.',
      OutOfMemory: 'The system refused memory or a thread.',
      TooManyThreads: 'Every thread id is in use.',
      TooManyWaiters: 'Every reservation is taken.',
      TooManyLeases: 'Every lease is open.',
      SecondConsumer: 'Another thread is the one consumer that the algorithm allows.',
      NotOwner: 'The caller does not hold what it is giving up.',
      OwnerDied: 'The lock was taken, and its last holder never unlocked it.',
      Deadlock: 'The caller holds the lock that it would block on.',
      Incompatible: 'The name, file or binary belongs to an incompatible version.',
      UnusableFile: 'The file cannot be made, or is not to be trusted.',
      Unsupported: 'The system cannot share memory between processes.',
      Misaligned: 'The cell is not on a 16-byte boundary.',
      Disposed: 'The slot holds no object of the class that the call needs.',
      Invalid: 'An operand is malformed. The facade never sends such a call.',
    },
  ],
  Tag: [
    "What a value's 64 bits mean. From Latin1 on, they name a payload of bytes.",
    {
      Number: 'A double.',
      Constant: 'A double that indexes false, true and null.',
      Int64: 'A negative bigint.',
      Uint64: 'A bigint from 0 to 2^64 - 1.',
      Latin1: 'A string whose code units are all below 256.',
      Utf16: 'Any other string.',
      Bytes: 'A Uint8Array.',
      Buffer: 'A Buffer.',
      ArrayBuffer: 'An ArrayBuffer.',
      Structured: 'Any other value, in the built-in encoding.',
      Custom: "What a user's codec made.",
    },
  ],
  PayloadPlace: [
    'Where native code finds the payload of a value that is being stored.',
    {
      DataArea: 'In the data area of the exchange buffer.',
      EncoderArea: 'In the encoder area of the exchange buffer.',
      StringArgument: "In the call's argument, a string.",
      BytesArgument: "In the call's argument, a Uint8Array.",
    },
  ],
  Side: [
    'What a waiter waits for.',
    { Take: 'An item, a lock or a permit.', Give: 'Room for an item.' },
  ],
  WideOperation: [
    'An operation of Atomics128.',
    {
      Load: 'Reads the cell.',
      Exchange: 'Stores the operand.',
      Add: 'Adds the operand, modulo 2^128.',
      CompareExchange: 'Stores the replacement if the cell holds the operand.',
      And: 'Stores the bitwise AND with the operand.',
      Or: 'Stores the bitwise OR with the operand.',
      Xor: 'Stores the bitwise XOR with the operand.',
    },
  ],
};

/** `Limit.Threads` in TypeScript is `kMaxThreads` in C++. */
export const limits = {
  Threads: [1024, 'Threads of one process that use the addon at once.'],
  Participants: [256, 'Threads, of all processes, that use one shared file at once.'],
  DirectoryThreads: [
    4096,
    'Threads, of all processes, that use the files of one directory at once.',
  ],
  Capacity: [2 ** 30, 'Items in a container, slots in a free list, or entries in a cache.'],
  BudgetBytes: [2 ** 36, 'The option maxBytes.'],
  PayloadBytes: [2 ** 30, 'Bytes in one value.'],
  Permits: [2 ** 31 - 1, 'Permits of a semaphore.'],
  Leases: [65_536, 'Open leases of one queue.'],
  Ttl: [2 ** 40 - 1, 'Milliseconds of a time to live, or of a delay.'],
  Reservations: [65_536, 'Calls that wait in order on one object.'],
  ReservationsPerThread: [1024, 'Reservations of one thread. Its further calls get these in turn.'],
  NativeText: [2 ** 14 - 1, 'Code units of a string that native code converts by itself.'],
  BriefPayload: [2048, 'Bytes of a payload that is always returned through the data area.'],
  WakeKeys: [4096, 'Distinct wake keys. Objects that share one cause each other idle retries.'],
};

/** The sizes of the parts of the exchange buffer, in bytes and in order. */
export const areas = {
  Header: 32,
  Operands: 96,
  Data: 2 ** 16,
  Encoder: 2 ** 16,
  Key: 2 ** 12,
};

/** The fields of the header, which all calls share. Each is its type and its description. */
export const header = {
  slot: ['u32', "Which of the thread's objects the call acts on."],
  status: ['u32', 'The Status of the last call.'],
  tag: ['u32', 'The Tag of the value that is passed or returned.'],
  place: ['u32', 'The PayloadPlace of the value that is passed.'],
  length: ['u32', "The bytes of the value's payload, or of whatever else is in the data area."],
  keyLength: ['u32', 'The bytes of the key.'],
  bits: ['u64', 'The value itself, if it has no payload.'],
};
