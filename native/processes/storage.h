// The file of an object that processes share, from its creation to its removal.
//
// Everyone who is attached holds a shared lock on it. So whoever gets an exclusive one knows that
// the object has ended, however that came about, and removes the file. Nobody else removes it, and
// a new one is built under another name and then moved into place. Hence no process finds a file
// half made, and all that have a name have the same object. The lock's number and the magic number
// are the same in every version.
#pragma once

#include <functional>

#include "generated/constants.h"
#include "os/shared_file.h"

namespace dwcas {

// What a file says of its object.
struct Description {
  std::string layout;  // Builds can share a file if this is equal.
  std::string token;
  std::string signature;
  uint32_t structure = 0;
  uint32_t count = 0;
  uint64_t limit = 0;
  uint64_t extra = 0;
};

struct Failure {
  Status status = Status::kOk;
  std::string reason;

  explicit operator bool() const { return status != Status::kOk; }
};

class Storage {
 public:
  // Locks from this number on are the caller's.
  static constexpr uint32_t kFirstFreeLock = 1;

  // Lays the object out, or finds it laid out. It is called before anyone else can see a fresh one.
  using MapLayout = std::function<os::FileError(os::SharedFile&, const Description&, bool fresh)>;

  Storage() = default;
  Storage(const Storage&) = delete;
  Storage& operator=(const Storage&) = delete;
  ~Storage() { release(); }

  // Attaches to the object at `path`. If there is none, it makes the `wanted` one or, unless it may
  // `create`, is kNotFound. An existing one need match only in its layout.
  Failure open(const std::string& path, const Description& wanted, bool create,
               const MapLayout& map_layout);

  // Ends the attachment, though the memory stays mapped. It may be repeated.
  void release();

  // Removes a file that nobody is attached to. It must have a header, unless it is `unfinished`.
  static void remove_if_ended(const std::string& path, bool unfinished);

  // Whether someone is known to have removed the file, or put another in its place.
  [[nodiscard]] bool is_removed() const { return file_->is_removed(); }

  [[nodiscard]] const std::string& path() const { return path_; }
  [[nodiscard]] const Description& description() const { return description_; }

 private:
  os::FileError attach(const Description& wanted, const MapLayout& map_layout, Failure& failure);
  os::FileError build(const std::string& path, const Description& wanted,
                      const MapLayout& map_layout);

  std::unique_ptr<os::SharedFile> file_;
  std::string path_;
  Description description_;
  bool attached_ = false;
};

}  // namespace dwcas
