// Shared files on Windows. The file holds only the header and the locks, since a mapped file cannot
// be deleted. The memory is a named section, all of which counts against the system's commit limit
// from the start. WaitOnAddress does not cross processes, so each word has a named event.
//
// A service and a terminal are in different sessions, each with a namespace of its own. Anyone may
// create an event in the global namespace, but only a privileged process may create a section
// there. So the others create it in their own session's, and record in the file which session that
// is.
//
// A section ends with its last handle, which may close while a newcomer's lock keeps the file from
// being removed. So whoever has the section also shares one more lock, and a newcomer who finds
// neither the section nor a holder of that lock removes the file.
#if defined(_WIN32)

#include <windows.h>

#include <array>
#include <utility>

#include "os/shared_file.h"

namespace dwcas::os {
namespace {

using Kind = FileError::Kind;

// A Windows lock forbids reading the bytes that it covers, so all locks lie far beyond the end of
// the file.
constexpr DWORD kLocksHigh = 1;
constexpr uint32_t kSectionLock = UINT32_MAX;
constexpr DWORD kShareAll = FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE;

std::wstring widen(const std::string& text) {
  const auto size = static_cast<int>(text.size());
  std::wstring wide(text.size(), 0);
  wide.resize(MultiByteToWideChar(CP_UTF8, 0, text.data(), size, wide.data(), size));
  return wide;
}

FileError last_error() {
  const DWORD code = GetLastError();
  const bool no_space =
      code == ERROR_DISK_FULL || code == ERROR_COMMITMENT_LIMIT || code == ERROR_NOT_ENOUGH_MEMORY;
  return {no_space ? Kind::kNoSpace : Kind::kRefused, "Windows error " + std::to_string(code)};
}

HANDLE open_path(const std::wstring& path, DWORD access, DWORD disposition) {
  return CreateFileW(path.c_str(), access, kShareAll, nullptr, disposition,
                     FILE_ATTRIBUTE_TEMPORARY | FILE_FLAG_OPEN_REPARSE_POINT, nullptr);
}

bool is_directory(const std::wstring& path) {
  const DWORD attributes = GetFileAttributesW(path.c_str());
  return attributes != INVALID_FILE_ATTRIBUTES && (attributes & FILE_ATTRIBUTE_DIRECTORY) != 0;
}

class WindowsFile final : public SharedFile {
 public:
  explicit WindowsFile(const std::string& path) : path_(widen(path)) {}

  ~WindowsFile() override {
    if (start_ != nullptr) UnmapViewOfFile(start_);
    if (section_ != nullptr) {
      unlock(kSectionLock);
      CloseHandle(section_);
    }
    for (const auto& event : events_) {
      if (event.load() != nullptr) CloseHandle(event.load());
    }
    if (file_ != INVALID_HANDLE_VALUE) CloseHandle(file_);
  }

  FileError open(bool create) {
    file_ = open_path(path_, GENERIC_READ | GENERIC_WRITE, create ? CREATE_NEW : OPEN_EXISTING);
    if (file_ == INVALID_HANDLE_VALUE && !create) {
      const DWORD code = GetLastError();
      if (code == ERROR_FILE_NOT_FOUND || code == ERROR_PATH_NOT_FOUND) return {Kind::kAbsent, {}};
      if (is_directory(path_)) return {Kind::kRefused, "It is a directory"};
      // Windows gives these errors for a file that has been deleted, until its last handle closes.
      if (code == ERROR_ACCESS_DENIED || code == ERROR_DELETE_PENDING ||
          code == ERROR_SHARING_VIOLATION) {
        return {Kind::kRace, "Access is denied"};
      }
    }
    // It is this thread's earlier attempt, which a process that is tidying has yet to remove.
    if (file_ == INVALID_HANDLE_VALUE && GetLastError() == ERROR_FILE_EXISTS)
      return {Kind::kRace, {}};
    if (file_ == INVALID_HANDLE_VALUE || !GetFileInformationByHandle(file_, &identity_))
      return last_error();
    if ((identity_.dwFileAttributes & FILE_ATTRIBUTE_REPARSE_POINT) == 0) return {};
    return {Kind::kRefused, "It is a symbolic link"};
  }

  bool try_lock(uint32_t number, Lock lock) override {
    OVERLAPPED at = place(number, kLocksHigh);
    const DWORD kind = lock == Lock::kExclusive ? LOCKFILE_EXCLUSIVE_LOCK : 0;
    return LockFileEx(file_, LOCKFILE_FAIL_IMMEDIATELY | kind, 0, 1, 0, &at) != 0;
  }

  void unlock(uint32_t number) override {
    OVERLAPPED at = place(number, kLocksHigh);
    UnlockFileEx(file_, 0, 1, 0, &at);
  }

  bool is_named() override {
    HANDLE other = open_path(path_, GENERIC_READ, OPEN_EXISTING);
    if (other == INVALID_HANDLE_VALUE) return false;
    BY_HANDLE_FILE_INFORMATION named{};
    const bool known = GetFileInformationByHandle(other, &named) != 0;
    CloseHandle(other);
    return known && named.nFileIndexHigh == identity_.nFileIndexHigh &&
           named.nFileIndexLow == identity_.nFileIndexLow;
  }

  // It asks through the open handle, since each opening of a file may be scanned for viruses.
  bool is_removed() override {
    FILE_STANDARD_INFO state{};
    return GetFileInformationByHandleEx(file_, FileStandardInfo, &state, sizeof state) != 0 &&
           (state.DeletePending != 0 || state.NumberOfLinks == 0);
  }

  FileError rename(const std::string& path) override {
    std::wstring target = widen(path);
    if (MoveFileExW(path_.c_str(), target.c_str(), 0) == 0) {
      const FileError error = last_error();
      return {error.kind == Kind::kNoSpace ? error.kind : Kind::kRace, error.reason};
    }
    path_ = std::move(target);
    return {};
  }

  // A deleted file may keep its name until its last handle closes, and no new one can take the name
  // meanwhile. So it is moved aside first.
  void remove() override {
    const std::wstring aside = path_for_removal();
    const bool moved = MoveFileExW(path_.c_str(), aside.c_str(), 0) != 0;
    DeleteFileW((moved ? aside : path_).c_str());
  }

  bool read_header(std::span<std::byte> header) override {
    OVERLAPPED at = place(0, 0);
    DWORD moved = 0;
    return ReadFile(file_, header.data(), static_cast<DWORD>(header.size()), &moved, &at) != 0 &&
           moved == header.size();
  }

  FileError write_header(std::span<const std::byte> header) override {
    OVERLAPPED at = place(0, 0);
    DWORD moved = 0;
    if (WriteFile(file_, header.data(), static_cast<DWORD>(header.size()), &moved, &at) != 0)
      return {};
    return last_error();
  }

  FileError map(size_t bytes, const std::string& token, bool fresh, std::byte*& start) override {
    name_ = L"Global\\dwcas-" + widen(token);
    const FileError error = fresh ? create_section(bytes, token) : open_section(token);
    if (error) return error;
    if (!try_lock(kSectionLock, Lock::kShared) || !is_named()) return {Kind::kRace, {}};
    start_ = MapViewOfFile(section_, FILE_MAP_WRITE, 0, 0, bytes);
    start = static_cast<std::byte*>(start_);
    return start_ == nullptr ? last_error() : FileError{};
  }

  bool is_whole() override { return true; }
  bool commit(void* /*start*/, size_t /*bytes*/) override { return true; }

  // For pages that are not locked, this empties the working set.
  void discard(void* start, size_t bytes) override { VirtualUnlock(start, bytes); }

  void sleep(uint32_t signal, std::atomic<uint32_t>& word, uint32_t expected,
             std::chrono::nanoseconds limit) override {
    const auto millis =
        static_cast<DWORD>(std::chrono::ceil<std::chrono::milliseconds>(limit).count());
    // Opened before the word is read. An event ends with its last handle, so a waker that set it
    // and left in between would take the wake-up with it.
    HANDLE awaited = event(signal);
    if (word.load() == expected && WaitForSingleObject(awaited, millis) == WAIT_FAILED) Sleep(1);
  }

  void wake(uint32_t signal, std::atomic<uint32_t>& /*word*/) override { SetEvent(event(signal)); }

 private:
  static OVERLAPPED place(DWORD low, DWORD high) {
    OVERLAPPED at{};
    at.Offset = low;
    at.OffsetHigh = high;
    return at;
  }

  // It has the form of an unfinished file's path, so the file is tidied away if this process dies
  // before deleting it. The file's index stands for the token.
  [[nodiscard]] std::wstring path_for_removal() const {
    constexpr size_t kTokenLength = 36;
    std::wstring token(kTokenLength, L'0');
    uint64_t index = uint64_t{identity_.nFileIndexHigh} << 32 | identity_.nFileIndexLow;
    for (size_t at = 0; index != 0; index >>= 4) token[at++] = L"0123456789abcdef"[index & 15];
    const size_t dot = path_.find(L'.', path_.rfind(L'\\'));
    return path_.substr(0, dot) + L'.' + token;
  }

  static DWORD own_session() {
    DWORD session = 0;
    ProcessIdToSessionId(GetCurrentProcessId(), &session);
    return session;
  }

  FileError create_section(size_t bytes, const std::string& token) {
    const DWORD session = own_session();
    OVERLAPPED at = place(kHeaderBytes, 0);
    DWORD moved = 0;
    if (WriteFile(file_, &session, sizeof session, &moved, &at) == 0) return last_error();
    const std::array names{name_, L"Local\\dwcas-" + widen(token)};
    for (const std::wstring& name : names) {
      SetLastError(ERROR_SUCCESS);
      section_ = CreateFileMappingW(INVALID_HANDLE_VALUE, nullptr, PAGE_READWRITE,
                                    static_cast<DWORD>(bytes >> 32), static_cast<DWORD>(bytes),
                                    name.c_str());
      if (section_ != nullptr || GetLastError() != ERROR_ACCESS_DENIED) break;
    }
    if (section_ == nullptr) return last_error();
    // Windows then returns the existing section, which is neither zero nor this file's.
    if (GetLastError() == ERROR_ALREADY_EXISTS) return {Kind::kRefused, "Its token is in use"};
    return {};
  }

  FileError open_section(const std::string& token) {
    DWORD session = 0;
    OVERLAPPED at = place(kHeaderBytes, 0);
    DWORD moved = 0;
    ReadFile(file_, &session, sizeof session, &moved, &at);
    const std::wstring scope =
        session == own_session() ? L"Local" : L"Session\\" + std::to_wstring(session);
    for (const std::wstring& name : {name_, scope + L"\\dwcas-" + widen(token)}) {
      section_ = OpenFileMappingW(FILE_MAP_WRITE, FALSE, name.c_str());
      if (section_ != nullptr) return {};
    }
    if (try_lock(kSectionLock, Lock::kExclusive)) {
      if (is_named()) remove();
      unlock(kSectionLock);
    }
    // A dead process's locks may outlast its sections for a moment.
    return {Kind::kRace, "Its memory belongs to a process that this one may not reach"};
  }

  HANDLE event(uint32_t signal) {
    HANDLE known = events_[signal].load();
    if (known != nullptr) return known;
    std::array<wchar_t, MAX_PATH> name{};
    size_t length = name_.copy(name.data(), name.size() - 4);
    for (int shift = 0; shift < 12; shift += 4) name[length++] = L'a' + (signal >> shift & 15);
    HANDLE made = CreateEventW(nullptr, FALSE, FALSE, name.data());
    if (events_[signal].compare_exchange_strong(known, made)) return made;
    CloseHandle(made);
    return known;
  }

  std::wstring path_;
  std::wstring name_;
  HANDLE file_ = INVALID_HANDLE_VALUE;
  HANDLE section_ = nullptr;
  BY_HANDLE_FILE_INFORMATION identity_{};
  void* start_ = nullptr;
  std::array<std::atomic<HANDLE>, kSignals> events_{};
};

}  // namespace

std::unique_ptr<SharedFile> SharedFile::open(const std::string& path, bool create,
                                             FileError& error) {
  auto file = std::make_unique<WindowsFile>(path);
  error = file->open(create);
  if (error) return nullptr;
  return file;
}

}  // namespace dwcas::os

#endif
