#include "processes/storage.h"

#include <array>
#include <cstring>
#include <thread>
#include <utility>

namespace dwcas {
namespace {

using os::FileError;
using os::SharedFile;
using Kind = FileError::Kind;
using Lock = SharedFile::Lock;

constexpr uint32_t kAttachedLock = 0;
using Magic = std::array<char, 8>;
constexpr Magic kMagic{'d', 'w', 'c', 'a', 's', '\0', '\r', '\n'};

// Only a process that is stopped in the middle of removing a file keeps others out for so long.
constexpr std::chrono::seconds kOpenTimeout{3};

struct Header {
  Magic magic;
  std::array<char, 72> layout;  // In the same place in every version.
  std::array<char, 48> token;
  uint32_t structure;
  uint32_t count;
  uint64_t limit;
  uint64_t extra;
  std::array<char, 1024> signature;
  uint64_t checksum;
};
static_assert(sizeof(Header) <= SharedFile::kHeaderBytes);

uint64_t checksum_of(const Header& header) {
  uint64_t sum = 0;
  for (const std::byte byte :
       std::as_bytes(std::span(&header, 1)).first(offsetof(Header, checksum))) {
    sum = (sum ^ static_cast<uint64_t>(byte)) * 0x100000001b3 + 1;
  }
  return sum;
}

template <size_t kSize>
std::string text_of(const std::array<char, kSize>& field) {
  return {field.data(), strnlen(field.data(), kSize)};
}

template <size_t kSize>
bool set_text(std::array<char, kSize>& field, const std::string& text) {
  return text.copy(field.data(), kSize) == text.size();
}

// False unless the file is one of ours, of any version.
bool read_start(SharedFile& file, Header& header, size_t bytes) {
  return file.read_header(std::as_writable_bytes(std::span(&header, 1)).first(bytes)) &&
         header.magic == kMagic;
}

Failure failure_of(const FileError& error) {
  switch (error.kind) {
    case Kind::kNone:
      return {};
    case Kind::kAbsent:
      return {Status::kNotFound, {}};
    case Kind::kNoSpace:
      return {Status::kOutOfMemory, error.reason};
    case Kind::kUnsupported:
      return {Status::kUnsupported, error.reason};
    default:
      return {Status::kUnusableFile,
              error.reason.empty() ? "Another process is stuck removing it" : error.reason};
  }
}

}  // namespace

Failure Storage::open(const std::string& path, const Description& wanted, bool create,
                      const MapLayout& map_layout) {
  path_ = path;
  const auto deadline = std::chrono::steady_clock::now() + kOpenTimeout;
  for (int tries = 0;; ++tries) {
    Failure failure;
    FileError error;
    file_ = SharedFile::open(path, false, error);
    if (file_) error = attach(wanted, map_layout, failure);
    if (error.kind == Kind::kAbsent && create) error = build(path, wanted, map_layout);
    if (!error) return {};
    release();
    file_.reset();
    if (failure) return failure;
    // The deadline alone would not do: it also passes while this process is stopped.
    const bool timed_out = tries > 100 && std::chrono::steady_clock::now() > deadline;
    if (error.kind != Kind::kRace || timed_out) return failure_of(error);
    if (tries > 2) std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
}

FileError Storage::attach(const Description& wanted, const MapLayout& map_layout,
                          Failure& failure) {
  Header header{};
  if (!read_start(*file_, header, sizeof(Magic)))
    return {Kind::kRefused, "It is not a file of dwcas's"};
  if (file_->try_lock(kAttachedLock, Lock::kExclusive)) {
    if (file_->is_named()) file_->remove();
    const bool stays = file_->is_named();
    file_->unlock(kAttachedLock);
    return stays ? FileError{Kind::kRefused, "It is left over, and cannot be removed"}
                 : FileError{Kind::kRace, {}};
  }
  attached_ = file_->try_lock(kAttachedLock, Lock::kShared);
  if (!attached_ || !file_->is_named()) return {Kind::kRace, {}};
  if (read_start(*file_, header, offsetof(Header, token)) &&
      text_of(header.layout) != wanted.layout) {
    failure.status = Status::kIncompatible;
    return {Kind::kRefused, {}};
  }
  if (!read_start(*file_, header, sizeof header) || header.checksum != checksum_of(header)) {
    return {Kind::kRefused, "It is damaged, or has been cut short"};
  }
  description_ = {wanted.layout,    text_of(header.token), text_of(header.signature),
                  header.structure, header.count,          header.limit,
                  header.extra};
  return map_layout(*file_, description_, false);
}

FileError Storage::build(const std::string& path, const Description& wanted,
                         const MapLayout& map_layout) {
  Header header{kMagic, {}, {}, wanted.structure, wanted.count, wanted.limit, wanted.extra, {}, 0};
  if (!set_text(header.layout, wanted.layout) || !set_text(header.token, wanted.token) ||
      !set_text(header.signature, wanted.signature)) {
    return {Kind::kRefused, "Its description is too long"};
  }
  header.checksum = checksum_of(header);
  FileError error;
  file_ = SharedFile::open(path + "." + wanted.token, true, error);
  if (!file_) return error;
  // Until it is locked, another process may take it for a leftover.
  attached_ = file_->try_lock(kAttachedLock, Lock::kShared);
  if (!attached_) return {Kind::kRace, {}};
  description_ = wanted;
  error = file_->write_header(std::as_bytes(std::span(&header, 1)));
  if (!error) error = map_layout(*file_, description_, true);
  return error ? error : file_->rename(path);
}

// Of several that leave at once, the last to let go of its shared lock gets the exclusive one.
void Storage::release() {
  if (!std::exchange(attached_, false)) return;
  file_->unlock(kAttachedLock);
  if (!file_->try_lock(kAttachedLock, Lock::kExclusive)) return;
  if (file_->is_named()) file_->remove();
  file_->unlock(kAttachedLock);
}

void Storage::remove_if_ended(const std::string& path, bool unfinished) {
  FileError error;
  Storage storage;
  storage.file_ = SharedFile::open(path, false, error);
  Header header{};
  storage.attached_ =
      storage.file_ && (unfinished || read_start(*storage.file_, header, sizeof(Magic)));
  storage.release();
}

}  // namespace dwcas
