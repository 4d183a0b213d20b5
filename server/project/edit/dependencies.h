// `cabin add` and `cabin remove`. Each rewrites one manifest atomically, and
// only if the result is a valid manifest. Concurrent edits take turns.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "common/path.h"
#include "server/project/manifest/dependency.h"
#include "server/project/workspace/selection.h"
#include "server/runtime/memo/view.h"

namespace cabin {

struct AddOptions {
  Selection selection;
  DependencyKind kind = DependencyKind::kNormal;
  // A registry package or a port, with its requirement if one was given.
  std::string name;
  std::optional<std::string> requirement;
  bool port = false;
  // A local package instead, counted from the manifest that is edited.
  std::optional<std::string> path;
  std::vector<std::string> features;
  bool no_default_features = false;
};

struct AddedDependency {
  Path manifest;
  std::string name;
};

// An entry of the same name is replaced whole.
absl::StatusOr<AddedDependency> AddDependency(View& view,
                                              const AddOptions& options);

// Gives the manifest that was edited.
absl::StatusOr<Path> RemoveDependency(View& view, const Selection& selection,
                                      DependencyKind kind,
                                      const std::string& name);

}  // namespace cabin
