// How an operation ended.
#pragma once

#include <cstdint>

namespace dwcas {

#define DWCAS_STATUSES(X)                                                               \
  X(Ok)                                                                                 \
  X(Empty)          /* Nothing to take. */                                              \
  X(Full)           /* No room now. */                                                  \
  X(Closed)         /* Closed, and for a pop, drained. */                               \
  X(Declined)       /* What is there is not what the caller asked for, and it stays. */ \
  X(TooLarge)       /* It could never fit. */                                           \
  X(OutOfMemory)    /* The system has none. */                                          \
  X(TooManyWaiters) /* Every reservation is taken. */                                   \
  X(TooManyLeases)  /* Every lease is open. */                                          \
  X(SecondConsumer) /* Another thread is the one consumer. */                           \
  X(NotOwner)       /* The caller does not hold the lock. */                            \
  X(OwnerDied)      /* Locked, and the last holder never unlocked. */                   \
  X(Deadlock)       /* The caller holds the lock that it would wait for. */             \
  X(Incompatible)   /* The file is another version's. */                                \
  X(UnusableFile)   /* The file cannot be made, or is not to be trusted. */             \
  X(Unsupported)    /* The system cannot share between processes. */                    \
  X(OutOfRange)     /* No such cell. */                                                 \
  X(Misaligned)     /* The cell is not on a 16-byte boundary. */                        \
  X(Invalid)        /* No such object, or a malformed request. */

enum class Status : uint8_t {
#define DWCAS_ENUMERATOR(name) k##name,
  DWCAS_STATUSES(DWCAS_ENUMERATOR)
#undef DWCAS_ENUMERATOR
};

}  // namespace dwcas
