// The writing side of a file registry, which `publish` and `vendor` share.
#pragma once

#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "common/path.h"
#include "common/version.h"
#include "server/packages/index/index_files.h"
#include "server/runtime/memo/view.h"

namespace cabin {

// "NAME-VERSION", which the names of a release's files start with.
std::string ReleaseStem(std::string_view name, const Version& version);

// Whether writing bytes with this digest to `path` would destroy something.
bool HoldsOtherBytes(View& view, const Path& path, const Digest& digest);

class FileRegistry {
 public:
  // Where there is none yet, gives the one that Initialize would make.
  static absl::StatusOr<FileRegistry> Open(View& view, const Path& directory);

  // With the usual layout, whatever is there.
  explicit FileRegistry(Path directory) : directory_(std::move(directory)) {}

  bool exists() const { return exists_; }
  // Does nothing if it exists.
  absl::Status Initialize(const Request& request) const;

  Path IndexPath(std::string_view name) const;
  Path ArtifactPath(std::string_view name, const Version& version) const;
  // ArtifactPath as the index file names it.
  std::string SourcePath(std::string_view name, const Version& version) const;

 private:
  Path directory_;
  RegistryLayout layout_;
  bool exists_ = false;
};

}  // namespace cabin
