// What sharing between processes needs from an operating system: a file that names some memory, and
// locks on it that the system drops when their process dies, and only then.
//
// Locks belong to one SharedFile, so two in one process exclude each other as two processes do.
#pragma once

#include <atomic>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <string>

namespace dwcas::os {

struct FileError {
  enum class Kind : uint8_t {
    kNone,
    kAbsent,
    kRace,  // Another process was at work on the same name.
    kNoSpace,
    kUnsupported,
    kRefused,
  };

  Kind kind = Kind::kNone;
  std::string reason;

  explicit operator bool() const { return kind != Kind::kNone; }
};

class SharedFile {
 public:
  // The most that read_header() and write_header() can move.
  static constexpr size_t kHeaderBytes = 4096;
  // The most words that can be slept on.
  static constexpr uint32_t kSignals = 4096;

  enum class Lock : uint8_t { kShared, kExclusive };

  // Null on failure. It follows no symbolic link, and refuses a file that others own or can write.
  static std::unique_ptr<SharedFile> open(const std::string& path, bool create, FileError& error);

  SharedFile(const SharedFile&) = delete;
  SharedFile& operator=(const SharedFile&) = delete;
  virtual ~SharedFile() = default;

  // Never waits. Any error counts as the lock being held by another, so that no live thread is
  // taken for dead.
  virtual bool try_lock(uint32_t number, Lock lock) = 0;
  virtual void unlock(uint32_t number) = 0;

  // Whether its path still leads to it.
  virtual bool is_named() = 0;

  // Whether it is known to have lost its name. It is cheap, and false if the system will not say,
  // as after the process has dropped its privileges.
  virtual bool is_removed() = 0;
  // kRace if there is a file at `path`, which is never replaced.
  virtual FileError rename(const std::string& path) = 0;
  virtual void remove() = 0;

  virtual bool read_header(std::span<std::byte> header) = 0;
  virtual FileError write_header(std::span<const std::byte> header) = 0;

  // Maps the memory, which is zero if it is `fresh`. No other file has this `token`.
  virtual FileError map(size_t bytes, const std::string& token, bool fresh, std::byte*& start) = 0;
  // False if someone has cut the file short, so that touching the memory would be fatal.
  virtual bool is_whole() = 0;
  // Takes now the page faults that reading all of the memory would. Nobody may discard meanwhile.
  virtual void map_in_all() {}
  // Takes the memory out of this process's resident set. Its contents stay, and any thread may use
  // it.
  virtual void map_out_all() {}

  // Backs mapped bytes with memory. It must succeed before they are first touched.
  virtual bool commit(void* start, size_t bytes) = 0;
  // Returns the memory of the whole pages within the bytes to the OS.
  virtual void discard(void* start, size_t bytes) = 0;
  // Sleeps if `word` holds `expected`, and may return early. Every sleep and wake on one word must
  // pass the same `signal`, which is below kSignals.
  virtual void sleep(uint32_t signal, std::atomic<uint32_t>& word, uint32_t expected,
                     std::chrono::nanoseconds limit) = 0;
  // Wakes the thread of any process that sleeps on `word`.
  virtual void wake(uint32_t signal, std::atomic<uint32_t>& word) = 0;

 protected:
  SharedFile() = default;
};

}  // namespace dwcas::os
