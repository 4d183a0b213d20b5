// Real file systems that a test can fill, with no privilege.
#pragma once

#include <cstdint>
#include <functional>

#include "common/path.h"

namespace cabin::test {

// Calls `body` in a second run of the current test, which has user and mount
// namespaces of its own. Skips the test where the system allows none.
void InPrivateNamespace(const std::function<void()>& body);

// A tmpfs that takes the place of a directory, with a copy of its files. Throws
// outside InPrivateNamespace.
class SmallDisk {
 public:
  // A file that it always holds, since a size of zero would mean no limit.
  static constexpr char kBallast[] = ".cabin-ballast";

  explicit SmallDisk(Path directory);
  SmallDisk(const SmallDisk&) = delete;
  SmallDisk& operator=(const SmallDisk&) = delete;
  ~SmallDisk();

  enum class Resource { kPages, kInodes };

  // Shrinks it until only so many are free.
  void Leave(uint64_t count, Resource resource) const;
  void MakeRoom() const;

  const Path& directory() const { return directory_; }

 private:
  Path directory_;
};

}  // namespace cabin::test
