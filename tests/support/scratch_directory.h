#pragma once

#include <string>
#include <string_view>

#include "common/path.h"

namespace cabin::test {

// A temporary directory that is removed with the object. Paths given to it are
// relative to it; a failure fails the test.
class ScratchDirectory {
 public:
  ScratchDirectory();
  ScratchDirectory(const ScratchDirectory&) = delete;
  ScratchDirectory& operator=(const ScratchDirectory&) = delete;
  ~ScratchDirectory();

  const Path& root() const { return root_; }

  // Writes in place, creating directories as needed.
  void Write(const Path& path, std::string_view contents) const;
  // Writes an executable /bin/sh script and returns its absolute path.
  Path WriteScript(const Path& path, std::string_view body) const;
  std::string Read(const Path& path) const;
  bool Exists(const Path& path) const;
  void Remove(const Path& path) const;
  void Rename(const Path& from, const Path& to) const;
  // Makes `link` point at `target`, replacing any link already there.
  void Symlink(const Path& target, const Path& link) const;

 private:
  Path root_;
};

}  // namespace cabin::test
