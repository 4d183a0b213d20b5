#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "common/path.h"
#include "server/project/manifest/manifest.h"
#include "server/runtime/memo/view.h"

namespace cabin {

struct EnvCell;

// A root manifest and its members. A lone package is its own only member.
struct Workspace {
  Path directory;  // Of the root manifest, with links resolved.
  Shared<Manifest> root;
  // By name, with inherited values filled in.
  std::vector<Shared<PackageManifest>> members;
  std::vector<std::string> default_members;       // Package names, sorted.
  std::vector<std::string> excluded_directories;  // Relative, sorted.
  // The environment whose overlays `members` have; null outside any.
  Shared<EnvCell> cell;

  // Whether the root has a [workspace] table.
  bool declared() const { return root->workspace.has_value(); }

  // Null if there is none.
  Shared<PackageManifest> FindMember(std::string_view name) const;
};

// `root_manifest` is what FindRootManifest gave. Memoised.
absl::StatusOr<Shared<Workspace>> LoadWorkspace(View& view,
                                                const Path& root_manifest);

}  // namespace cabin
