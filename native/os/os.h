// What dwcas needs from an operating system. One .cc file per system supplies it.
#pragma once

#include <atomic>
#include <chrono>
#include <cstddef>
#include <cstdint>

namespace dwcas::os {

// Reserves zeroed address space, or returns null. Pages cost memory only once written.
void* reserve(size_t bytes);

// Must succeed before reserved bytes are first touched. May be repeated, from any thread.
bool commit(void* start, size_t bytes);

// Gives back the memory of the whole pages within the bytes. They stay readable, but hold anything.
void discard(void* start, size_t bytes);

// Returns whole pages to the state in which reserve() gave them: zeroed, and using no memory.
void wipe(void* start, size_t bytes);

void release(void* start, size_t bytes);

// Sleeps if `word` holds `expected`; the test and the sleep are atomic. May return early.
void sleep(std::atomic<uint32_t>& word, uint32_t expected, std::chrono::nanoseconds limit);

// Wakes the thread that sleeps on `word`, if there is one.
void wake(std::atomic<uint32_t>& word);

// sleep() and wake() for a word that other processes have mapped. Windows has neither.
void sleep_shared(std::atomic<uint32_t>& word, uint32_t expected, std::chrono::nanoseconds limit);
void wake_shared(std::atomic<uint32_t>& word);

// Offers the rest of the time slice to another thread.
void yield();

// Keeps this library loaded until the process ends, whichever threads come and go.
void pin_library();

// The address of a function that the host program exports, or null.
void* find_host_function(const char* name);

}  // namespace dwcas::os
