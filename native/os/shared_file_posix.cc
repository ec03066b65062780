// Shared files on Linux and macOS. The memory is the file itself, from kMemoryOffset on.
//
// The locks are those of an open file description. A classic POSIX lock would be lost when any code
// in the process closed the file.
#if !defined(_WIN32)

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>
#if defined(__linux__)
#include <sys/ioctl.h>
#endif

#include <algorithm>
#include <cerrno>
#include <system_error>
#include <tuple>
#include <utility>

#include "os/os.h"
#include "os/shared_file.h"

namespace dwcas::os {
namespace {

using Kind = FileError::Kind;

#if defined(__APPLE__)
constexpr int kSetLock = 90;  // F_OFD_SETLK, which older SDKs keep private.
#else
constexpr int kSetLock = F_OFD_SETLK;
#endif

constexpr off_t kLargestPage = off_t{64} << 10;
constexpr off_t kMemoryOffset = kLargestPage;

off_t round_down(off_t offset, off_t unit) { return offset / unit * unit; }
off_t round_up(off_t offset, off_t unit) { return round_down(offset + unit - 1, unit); }

// Space that has been set aside must cover whatever a write to the mapping needs.
void prepare_for_reserving([[maybe_unused]] int file, [[maybe_unused]] bool fresh) {
#if defined(__linux__)
  // Read-ahead makes page cache folios that reach beyond the reserved pages, and a write needs disk
  // blocks for a whole folio.
  posix_fadvise(file, 0, 0, POSIX_FADV_RANDOM);
  // btrfs needs a new block for each rewrite, unless copy-on-write is turned off while the file is
  // empty. Other file systems refuse or ignore this. The numbers are from <linux/fs.h>, which musl
  // systems do not install by default.
  constexpr long kNoCopyOnWrite = 0x00800000;
  long flags = 0;
  if (!fresh || ioctl(file, _IOR('f', 1, long), &flags) != 0) return;
  flags |= kNoCopyOnWrite;
  ioctl(file, _IOW('f', 2, long), &flags);
#endif
}

FileError error_of(int code) {
  const bool no_space = code == ENOSPC || code == EDQUOT || code == ENOMEM || code == EFBIG;
  return {no_space ? Kind::kNoSpace : Kind::kRefused, std::generic_category().message(code)};
}

class PosixFile final : public SharedFile {
 public:
  explicit PosixFile(std::string path) : path_(std::move(path)) {}

  ~PosixFile() override {
    if (start_ != nullptr) munmap(start_, bytes_);
    if (file_ >= 0) close(file_);
  }

  FileError open(bool create) {
    const int flags =
        O_RDWR | O_CLOEXEC | O_NOFOLLOW | O_NONBLOCK | (create ? O_CREAT | O_EXCL : 0);
    file_ = ::open(path_.c_str(), flags, 0600);
    if (file_ < 0 && errno == ENOENT && !create) return {Kind::kAbsent, {}};
    // It is this thread's earlier attempt, which a process that is tidying has yet to remove.
    if (file_ < 0 && errno == EEXIST) return {Kind::kRace, {}};
    if (file_ < 0 && errno == ELOOP) return {Kind::kRefused, "It is a symbolic link"};
    if (file_ < 0 || fstat(file_, &identity_) != 0) return error_of(errno);
    if (!S_ISREG(identity_.st_mode)) return {Kind::kRefused, "It is not a regular file"};
    if (identity_.st_uid != geteuid()) return {Kind::kRefused, "Another user owns it"};
    if ((identity_.st_mode & (S_IWGRP | S_IWOTH)) != 0)
      return {Kind::kRefused, "Others can write to it"};
    prepare_for_reserving(file_, create);
    if (set_lock(0, F_UNLCK)) return {};
    if (create) remove();
    return {Kind::kUnsupported, "This system has no locks on open file descriptions"};
  }

  bool try_lock(uint32_t number, Lock lock) override {
    return set_lock(number, lock == Lock::kShared ? F_RDLCK : F_WRLCK);
  }

  void unlock(uint32_t number) override { set_lock(number, F_UNLCK); }

  bool is_named() override {
    struct stat named {};
    return lstat(path_.c_str(), &named) == 0 && named.st_dev == identity_.st_dev &&
           named.st_ino == identity_.st_ino;
  }

  bool is_removed() override {
    errno = 0;
    return !is_named() && (errno == 0 || errno == ENOENT || errno == ENOTDIR);
  }

  FileError rename(const std::string& path) override {
    if (link(path_.c_str(), path.c_str()) != 0) {
      return errno == EEXIST || errno == ENOENT ? FileError{Kind::kRace, {}} : error_of(errno);
    }
    remove();
    path_ = path;
    return {};
  }

  void remove() override { unlink(path_.c_str()); }

  bool read_header(std::span<std::byte> header) override {
    return pread(file_, header.data(), header.size(), 0) == std::ssize(header);
  }

  FileError write_header(std::span<const std::byte> header) override {
    const ssize_t written = pwrite(file_, header.data(), header.size(), 0);
    return written == std::ssize(header) ? FileError{} : error_of(written < 0 ? errno : ENOSPC);
  }

  FileError map(size_t bytes, const std::string& /*token*/, bool fresh,
                std::byte*& start) override {
    bytes_ = bytes;
    if (fresh && ftruncate(file_, file_size()) != 0) return error_of(errno);
    if (!is_whole()) return {Kind::kRefused, "It has been cut short"};
    void* mapped = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_SHARED, file_, kMemoryOffset);
    if (mapped == MAP_FAILED) return error_of(errno);
#if defined(__linux__)
    madvise(mapped, bytes, MADV_DONTFORK);
    madvise(mapped, bytes, MADV_DONTDUMP);  // A core dump would fill in every hole.
    madvise(mapped, bytes, MADV_NOHUGEPAGE);
    madvise(mapped, bytes, MADV_RANDOM);  // No read-ahead; see prepare_for_reserving().
#endif
    start = start_ = static_cast<std::byte*>(mapped);
    if (!fresh || commit(start, 1) || errno != EOPNOTSUPP) return {};
    return {Kind::kUnsupported, "Its file system cannot set space aside"};
  }

  bool is_whole() override {
    struct stat now {};
    return fstat(file_, &now) == 0 && now.st_size >= file_size();
  }

  void map_in_all() override {
    if (is_small()) return;
    const off_t page = getpagesize();
    for (off_t at = kMemoryOffset; (at = lseek(file_, at, SEEK_DATA)) >= 0 && at < file_size();) {
      const off_t end = std::min(lseek(file_, at, SEEK_HOLE), file_size());
      if (end <= at) return;
      for (; at < end; at += page)
        std::ignore = +*reinterpret_cast<volatile char*>(start_ + (at - kMemoryOffset));
    }
  }

  void map_out_all() override {
    if (!is_small()) madvise(start_, bytes_, MADV_DONTNEED);
  }

  // Touching a hole on a full file system, even to read it, raises SIGBUS. A page may span several
  // disk blocks, and needs them all.
  bool commit([[maybe_unused]] void* start, size_t bytes) override {
    if (bytes == 0) return true;
#if defined(__linux__)
    const off_t first = round_down(offset_of(start), getpagesize());
    const off_t end = round_up(offset_of(start) + static_cast<off_t>(bytes), getpagesize());
    // The file has its full size already. gVisor refuses every flag here.
    while (fallocate(file_, 0, first, end - first) != 0) {
      if (errno != EINTR) return false;
    }
    return true;
#else
    // macOS cannot allocate within a file, so all that can be done is to stay clear of the end.
    constexpr uint64_t kMargin = uint64_t{256} << 20;
    struct statvfs space {};
    return fstatvfs(file_, &space) == 0 &&
           uint64_t{space.f_bavail} * space.f_frsize > bytes + kMargin;
#endif
  }

  void discard(void* start, size_t bytes) override {
    const off_t first = round_up(offset_of(start), getpagesize());
    const off_t length =
        round_down(offset_of(start) + static_cast<off_t>(bytes), getpagesize()) - first;
    if (length <= 0) return;
#if defined(__linux__)
    fallocate(file_, FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, first, length);
#else
    fpunchhole_t hole{0, 0, first, length};
    fcntl(file_, F_PUNCHHOLE, &hole);
#endif
  }

  void sleep(uint32_t /*signal*/, std::atomic<uint32_t>& word, uint32_t expected,
             std::chrono::nanoseconds limit) override {
    sleep_shared(word, expected, limit);
  }

  void wake(uint32_t /*signal*/, std::atomic<uint32_t>& word) override { wake_shared(word); }

 private:
  [[nodiscard]] off_t file_size() const {
    return kMemoryOffset + round_up(static_cast<off_t>(bytes_), kLargestPage);
  }

  // Whether it uses under 4 MiB.
  [[nodiscard]] bool is_small() const {
    struct stat now {};
    return fstat(file_, &now) != 0 || now.st_blocks < 8192;
  }

  off_t offset_of(void* at) const { return kMemoryOffset + (static_cast<std::byte*>(at) - start_); }

  bool set_lock(uint32_t number, short type) const {
    struct flock range {};
    range.l_type = type;
    range.l_whence = SEEK_SET;
    range.l_start = number;
    range.l_len = 1;
    return fcntl(file_, kSetLock, &range) == 0;
  }

  std::string path_;
  int file_ = -1;
  struct stat identity_ {};
  std::byte* start_ = nullptr;
  size_t bytes_ = 0;
};

}  // namespace

std::unique_ptr<SharedFile> SharedFile::open(const std::string& path, bool create,
                                             FileError& error) {
  auto file = std::make_unique<PosixFile>(path);
  error = file->open(create);
  if (error) return nullptr;
  return file;
}

}  // namespace dwcas::os

#endif
