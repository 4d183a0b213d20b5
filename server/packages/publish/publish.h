// `cabin package` and `cabin publish`. Directories are absolute.
#pragma once

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "common/diagnostic.h"
#include "common/path.h"
#include "server/packages/publish/packing.h"
#include "server/runtime/memo/view.h"

namespace cabin {

struct PackageFiles {
  Path archive;
  Path metadata;
  Digest checksum;
};

// Writes NAME-VERSION.tar.gz and .json. Neither is written if one is there
// already with other bytes.
absl::StatusOr<PackageFiles> WritePackageFiles(View& view,
                                               const Publishable& publishable,
                                               const Path& directory);

struct Publication {
  Path index_file;
  Path artifact;
  std::string source_path;  // From the one to the other.
  Digest checksum;
  bool registry_is_new = false;
  std::vector<Diagnostic> warnings;  // Of comparing it with earlier releases.
};

enum class PublishMode { kDryRun, kWrite };

// Adds a release to the file registry in `directory`, which is made if need be.
// A reader sees the release whole or not at all.
absl::StatusOr<Publication> Publish(View& view, const Publishable& publishable,
                                    const Path& directory, PublishMode mode);

}  // namespace cabin
