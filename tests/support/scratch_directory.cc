#include "tests/support/scratch_directory.h"

#include <cstdlib>
#include <fstream>
#include <stdexcept>

#include "common/strings.h"
#include "server/runtime/files/file_io.h"
#include "server/runtime/process/process.h"

namespace cabin::test {

namespace fs = std::filesystem;

ScratchDirectory::ScratchDirectory() {
  std::string pattern = fs::temp_directory_path() / "cabin-test-XXXXXX";
  if (mkdtemp(pattern.data()) == nullptr) {
    throw std::runtime_error(Cat("could not create ", pattern));
  }
  root_ = fs::canonical(pattern);
}

ScratchDirectory::~ScratchDirectory() { RemoveTree(root_).IgnoreError(); }

void ScratchDirectory::Write(const Path& path,
                             std::string_view contents) const {
  fs::create_directories((root_ / path).parent_path());
  std::ofstream file(root_ / path, std::ios::binary);
  if (!(file << contents << std::flush)) {
    throw std::runtime_error(Cat("could not write ", path));
  }
}

Path ScratchDirectory::WriteScript(const Path& path,
                                   std::string_view body) const {
  Write(path, Cat("#!/bin/sh\n", body, "\n"));
  fs::permissions(root_ / path, static_cast<fs::perms>(0755));
  WaitForStartingProcesses();
  return root_ / path;
}

std::string ScratchDirectory::Read(const Path& path) const {
  return ReadFile(root_ / path).value();
}

bool ScratchDirectory::Exists(const Path& path) const {
  return fs::exists(fs::symlink_status(root_ / path));
}

void ScratchDirectory::Remove(const Path& path) const {
  if (fs::remove_all(root_ / path) == 0) {
    throw std::runtime_error(Cat("nothing to remove at ", path));
  }
}

void ScratchDirectory::Rename(const Path& from, const Path& to) const {
  fs::rename(root_ / from, root_ / to);
}

void ScratchDirectory::Symlink(const Path& target, const Path& link) const {
  fs::create_directories((root_ / link).parent_path());
  fs::remove(root_ / link);
  fs::create_symlink(target, root_ / link);
}

}  // namespace cabin::test
