#pragma once

#include <span>

#include "absl/status/status.h"
#include "common/path.h"
#include "server/packages/resolver/resolver.h"
#include "server/packages/supply/project_ports.h"
#include "server/runtime/memo/view.h"

namespace cabin {

struct VendoredPackage {
  ResolvedPackage resolved;
  Path archive;  // In the source cache.
  // Those that are vendored already, for other cells or platforms, stay.
  std::vector<Version> locked_versions;
};

struct VendoredCommit {
  Package package;  // A git package.
  Path archive;     // In the source cache.
};

// Makes `directory` a file registry that offers exactly these versions, with
// the archives of `ports` and `commits` beside them and a list of all in
// cabin-vendor.json.
// Removes nothing, and writes nothing if a different archive is in the way.
absl::Status Vendor(View& view, const Path& directory,
                    std::span<const VendoredPackage> packages,
                    std::span<const PreparedPort> ports,
                    std::span<const VendoredCommit> commits);

}  // namespace cabin
