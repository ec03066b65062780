// Threads that push, pop and wait on one or two channels, each with room for four granules. No
// sleep ends by itself. When all have finished or sleep, a ledger says whether each sleeper is
// right to, and then the channels are closed, which must wake them all.
//
//   +  push a number      b  a payload of one granule      B  of three      M  what fits of four
//   T  as B, but it times out           Q  as B, but the thread ends while it waits
//   -  pop                m  up to four numbers            A  all           s  select over both
//   t  pop, but it times out            q  pop, but the thread ends while it waits
//   ?  pop, and decline anything        !  pop, and decline more than one granule
//   a  pop from an event loop           p  one that polls first             w  one that rechecks
//   l  lease and acknowledge            n  lease and give back              h  lease, give all back
//   e  reserve two items, which go back when the thread leaves
//   c  close              x  trim       z  ask the size    2  use the second channel for the next
#pragma once

#include "checker/channels.h"

namespace dwcas::test {

Factory traffic(const Script& script, Kind first, Kind second = Kind::kCount,
                Memory::Refusal refusal = {});

// Over all executions so far.
inline uint64_t traffic_discards = 0;
inline uint64_t traffic_refusals = 0;

}  // namespace dwcas::test
