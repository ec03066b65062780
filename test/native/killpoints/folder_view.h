// What another process can see of the files in a folder.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

namespace dwcas::test {

// It takes no lock. A new one is needed once a file has come, gone or changed its size.
class FolderView {
 public:
  explicit FolderView(const std::string& folder);
  FolderView(const FolderView&) = delete;
  FolderView& operator=(const FolderView&) = delete;
  ~FolderView();

  // Sets `image` to the names, and to every page that is not all zero with its offset.
  void read(std::string& image) const;

 private:
  struct File {
    std::string name;
    int descriptor;
    size_t size;
    char* bytes;
  };

  std::vector<File> files_;
};

// Sorted.
std::vector<std::string> paths_in(const std::string& folder);

}  // namespace dwcas::test
