// `cabin add`, `allow` and `remove`. Each rewrites a manifest atomically, and
// only if the result is a valid manifest. Concurrent edits take turns.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "common/path.h"
#include "server/project/manifest/dependency.h"
#include "server/project/manifest/package.h"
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
  // Where `name` is, if it is a git package. It then has no requirement.
  std::optional<GitSource> git;
  // A local package instead, counted from the manifest that is edited.
  std::optional<std::string> path;
  std::vector<std::string> features;
  bool no_default_features = false;
  // Beside what the entry that is replaced allows.
  std::optional<Allowance> allow;
};

struct AddedDependency {
  Path manifest;
  std::string name;
};

// An entry of the same name is replaced whole.
absl::StatusOr<AddedDependency> AddDependency(View& view,
                                              const AddOptions& options);

// The package that AddDependency would edit, with nothing in it but the new
// entry, as a normal dependency. Writes nothing.
absl::StatusOr<Shared<PackageManifest>> PackageWithEntryAlone(
    View& view, const AddOptions& options);

inline Allowance operator|(Allowance a, Allowance b) {
  return {a.capabilities | b.capabilities, a.all || b.all};
}

struct EntryAllowance {
  const Dependency* entry = nullptr;
  Allowance allow;
};

// Adds to the `allow` of each entry, wherever that is written.
absl::Status AllowDependencies(View& view,
                               const std::vector<EntryAllowance>& additions);

// Gives the manifest that was edited.
absl::StatusOr<Path> RemoveDependency(View& view, const Selection& selection,
                                      DependencyKind kind,
                                      const std::string& name);

}  // namespace cabin
