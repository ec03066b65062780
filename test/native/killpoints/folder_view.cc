#include "killpoints/folder_view.h"

#include <dirent.h>
#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstring>

#include "killpoints/trial.h"

namespace dwcas::test {

std::vector<std::string> paths_in(const std::string& folder) {
  std::vector<std::string> paths;
  DIR* listing = opendir(folder.c_str());
  require(listing != nullptr, "the folder cannot be read");
  while (const dirent* entry = readdir(listing)) {
    if (entry->d_name[0] != '.') paths.push_back(folder + "/" + entry->d_name);
  }
  closedir(listing);
  std::sort(paths.begin(), paths.end());
  return paths;
}

FolderView::FolderView(const std::string& folder) {
  for (const std::string& path : paths_in(folder)) {
    const int descriptor = open(path.c_str(), O_RDONLY);
    require(descriptor >= 0, "a file cannot be read");
    const auto size = static_cast<size_t>(lseek(descriptor, 0, SEEK_END));
    void* bytes = size == 0 ? nullptr : mmap(nullptr, size, PROT_READ, MAP_SHARED, descriptor, 0);
    require(bytes != MAP_FAILED, "a file cannot be mapped");
    files_.push_back({path, descriptor, size, static_cast<char*>(bytes)});
  }
}

FolderView::~FolderView() {
  for (const File& file : files_) {
    if (file.size != 0) munmap(file.bytes, file.size);
    close(file.descriptor);
  }
}

void FolderView::read(std::string& image) const {
  static constexpr std::array<char, 4096> kZeroes{};
  image.clear();
  for (const File& file : files_) {
    image += file.name;
    // Reading a hole would fill it, and most of a file is holes.
    for (off_t at = 0; (at = lseek(file.descriptor, at, SEEK_DATA)) >= 0;) {
      for (const off_t end = lseek(file.descriptor, at, SEEK_HOLE); at < end;) {
        const size_t size = std::min<size_t>(kZeroes.size(), end - at);
        if (std::memcmp(file.bytes + at, kZeroes.data(), size) != 0) {
          image.append(std::to_string(at)).append(file.bytes + at, size);
        }
        at += static_cast<off_t>(size);
      }
    }
  }
}

}  // namespace dwcas::test
