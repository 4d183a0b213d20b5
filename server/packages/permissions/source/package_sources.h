// Finds and reads the code that a package's users would compile.
#pragma once

#include <map>
#include <set>
#include <string>

#include "absl/status/statusor.h"
#include "common/path.h"
#include "server/packages/permissions/source/file_facts.h"
#include "server/project/manifest/package.h"
#include "server/runtime/memo/view.h"

namespace cabin {

// What its library targets name, on every platform and with every feature.
struct SourceRoots {
  Path directory;
  std::string package_name;
  // From `directory`.
  std::set<std::string> sources;
  std::set<std::string> public_include_dirs;
  std::set<std::string> private_include_dirs;

  std::string MemoKey() const;
};

SourceRoots SourceRootsOf(View& view, const PackageManifest& package);

struct PackageSources {
  std::map<Path, Shared<FileFacts>> files;
  std::set<Path> too_large;
};

// The sources, the headers that users can include, and all that either includes
// from the package.
absl::StatusOr<PackageSources> ReadPackageSources(View& view,
                                                  const SourceRoots& roots);

}  // namespace cabin
