// Objects that processes share. The directory stands in for the registry, and each thread has a
// SharedObject of its own.
#pragma once

#include "objects/registry.h"
#include "processes/watched.h"

namespace dwcas::machine_objects {

// As Storage::open. Nothing more has been done until seat() is called.
Failure open(WatchedPresence& presence, const std::string& path, const Description& wanted,
             bool create);

// kOk, kFull if every seat is taken, or kOutOfMemory.
Status seat(std::unique_ptr<WatchedPresence> presence, std::shared_ptr<Registered>& seated);

}  // namespace dwcas::machine_objects
