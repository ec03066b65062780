// Objects that processes share. The directory stands in for the registry, and each thread has a
// SharedObject of its own.
#pragma once

#include "objects/registry.h"
#include "processes/watched_mapping.h"

namespace dwcas::machine_objects {

// As Storage::open. Nothing more has been done until register_mapping() is called.
Failure open(WatchedMapping& mapping, const std::string& path, const Description& wanted,
             bool create);

// kOk, kFull if every participant is taken, or kOutOfMemory.
Status register_mapping(std::unique_ptr<WatchedMapping> mapping, std::shared_ptr<Registered>& registered);

}  // namespace dwcas::machine_objects
