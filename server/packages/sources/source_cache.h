// Archives and their unpacked trees, addressed by checksum:
//
//   archives/sha256/HEX.tar.gz
//   sources/sha256/HEX/          whole once HEX.ok is beside it
//   ports/                       the same for ports
//
// Any number of requests and daemons may fill one cache at once, and one that
// dies leaves nothing that another would trust.
//
// Functions that fill it obey the request's policy: offline, only local files
// are copied in; frozen, nothing is. They may be called in a memoised
// computation, which then depends on the cached files alone and holds under any
// policy.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "common/path.h"
#include "common/version.h"
#include "server/runtime/crypto/sha256.h"
#include "server/runtime/memo/view.h"

namespace cabin {

struct SourceCache {
  Path directory;
  // Where `cabin vendor` may have put the archives of ports: a local index, and
  // vendor/ beside the root manifest. They need not exist.
  std::vector<Path> vendor_directories;
};

// One version of a registry package, as its index describes it.
struct PackageArtifact {
  std::string name;
  Version version;
  std::optional<Digest> checksum;
  // An absolute path, or an http(s) URL. Empty if the index names none.
  std::string location;
};

struct CachedSource {
  Path archive;
  // With links resolved. Its manifest has the expected name and version.
  Path directory;
};

// The tree of the archive with that checksum, if it has been unpacked.
std::optional<Path> FindCachedTree(View& view, const SourceCache& cache,
                                   const Digest& checksum);

// Makes each artifact available, downloading in parallel. The results are in
// the order of `artifacts`.
absl::StatusOr<std::vector<CachedSource>> FetchPackages(
    View& view, const SourceCache& cache,
    std::span<const PackageArtifact> artifacts);

}  // namespace cabin
