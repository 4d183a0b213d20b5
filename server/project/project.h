// The entry point of this layer: from a command's options to a loaded project.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "common/path.h"
#include "server/project/config/config.h"
#include "server/project/features/features.h"
#include "server/project/profile/profile.h"
#include "server/project/workspace/package_graph.h"
#include "server/project/workspace/selection.h"
#include "server/project/workspace/workspace.h"
#include "server/runtime/memo/view.h"

namespace cabin {

struct ProjectOptions {
  Selection selection;
  FeatureRequest features;
  std::optional<std::string> profile;
  std::optional<std::string> build_directory;
  bool no_patches = false;
  DevDependencies dev_dependencies = DevDependencies::kInactive;

  // Differs whenever the options do, for use in the key of a memoised value.
  std::string MemoKey() const;
};

// Tools and jobs are settled from `config` on demand: see config/settings.h.
struct Project {
  Shared<Workspace> workspace;
  Config config;
  PackageGraph graph;
  std::vector<EnabledFeatures> features;  // Indexed by PackageId.
  Profile profile;
  Path build_directory;  // Absolute, without the profile's name.
  // Fails if the selected packages need a registry package or a port. Commands
  // that compile must check it; those that only inspect need not.
  absl::Status sources_available;

  const RootSettings& root_settings() const {
    return workspace->root->root_settings;
  }
};

// Memoised: the cost of a repeated call does not grow with the workspace.
// Warnings go to `view`.
absl::StatusOr<Shared<Project>> LoadProject(View& view,
                                            const ProjectOptions& options);

}  // namespace cabin
