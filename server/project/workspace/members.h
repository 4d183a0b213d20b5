// The directories that the patterns of a [workspace] table name.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "common/path.h"
#include "server/project/manifest/manifest.h"
#include "server/runtime/memo/view.h"

namespace cabin {

// Directories are relative to the root and normalised. The root itself is ".".
struct MemberDirectories {
  std::map<std::string, Path>
      manifests;                      // Of each member, with links resolved.
  std::vector<std::string> excluded;  // Sorted.
};

absl::StatusOr<MemberDirectories> FindMembers(View& view, const Path& root,
                                              const WorkspaceTable& table);

// Normalises an item of one of the table's lists, which must stay in the root.
absl::StatusOr<std::string> NormalizePattern(
    const Located<std::string>& pattern);

}  // namespace cabin
