// One word for the whole process, on which separately installed copies of this library meet.
//
// Every copy contains such a word, and all use that of the copy which was loaded first. The loader
// puts loads in order, so copies that start at once agree. No file, environment variable or named
// object is involved, so no other process sees anything. Each system's way of marking the word is
// fixed for good, since other versions look for it.
#pragma once

#include <atomic>

namespace dwcas::os {

// The word, which starts as null. Returns null if the system will not list its libraries.
std::atomic<void*>* find_anchor();

}  // namespace dwcas::os
