// The numbers of native/protocol.h, as constants that the compiler inlines.

export const enum Word {
  Slot,
  Status,
  Tag,
  Count,
  Mode,
  KeyLength,
  Lease,
  Deliveries,
}

export const enum Status {
  Ok,
  Empty,
  Full,
  Closed,
  Declined,
  TooLarge,
  OutOfMemory,
  TooManyWaiters,
  TooManyLeases,
  SecondConsumer,
  NotOwner,
  OwnerDied,
  Deadlock,
  Incompatible,
  UnusableFile,
  Unsupported,
  OutOfRange,
  Misaligned,
  Invalid,
}

export const enum Tag {
  Number,
  Constant,
  Int64,
  Uint64,
  Latin1,
  Utf16,
  Bytes,
  Buffer,
  ArrayBuffer,
  Structured,
  Custom,
}

export const enum Structure {
  Ring,
  MichaelScott,
  DualQueue,
  SelfLink,
  Reversing,
  Treiber,
  Elimination,
  DualStack,
  Llsc,
  Tagged,
  Mutex,
  FairSemaphore,
  UnfairSemaphore,
  FreeList,
  SortedList,
  HashTable,
  LeasedRing,
  Cache,
}

export const enum WideOperation {
  Load,
  Exchange,
  Add,
  CompareExchange,
  And,
  Or,
  Xor,
}

export const enum Mode {
  Renew = 1 << 9,
  Served = 1 << 10,
  Peek = 1 << 11,
  Lease = 1 << 12,
  Taken = 1 << 13,
  Raw = 1 << 14,
  Custom = 1 << 15,
  Waiting = 1 << 16,
  Giving = 1 << 17,
  Blocking = 1 << 18,
  Lent = 1 << 19,
  Outbox = 1 << 20,
  Text = 1 << 21,
  View = 1 << 22,
  Expecting = 1 << 23,
}

export const enum Layout {
  Values = 32,
  Inbox = 64,
  BoxBytes = 1 << 16,
  Outbox = Inbox + BoxBytes,
  Key = Outbox + BoxBytes,
  KeyBytes = 1 << 12,
  NativeText = BoxBytes / 4 - 1,
  InboxedBytes = 2048,
}

export const enum Limit {
  Threads = 1024,
  Capacity = 1 << 30,
  MaxBytes = 2 ** 36,
  ValueBytes = 1 << 30,
  Permits = 2 ** 31 - 1,
  Leases = 65536,
  Seats = 256,
  Ttl = 2 ** 40 - 1,
  Reservations = 65536,
  ReservationsPerThread = 1024,
}
