// The ports that a project needs.
#pragma once

#include <vector>

#include "absl/status/statusor.h"
#include "server/packages/index/index_choice.h"
#include "server/packages/ports/ports.h"
#include "server/project/project.h"

namespace cabin {

absl::StatusOr<SourceCache> SourceCacheOf(View& view, const Project& project,
                                          const ProjectOptions& options,
                                          const SourceOverrides& sources);

struct PreparedPort {
  Shared<PortRecipe> recipe;
  CachedSource source;
};

struct ProjectWithPorts {
  Project project;
  // The ports and git packages, as they were added to `project`.
  RemotePackages packages;
  // Bundled ones by name, and then the others by their recipes' directories.
  std::vector<PreparedPort> ports;
};

// Prepares the ports of the packages in play, and those that they need in turn.
// `local` was loaded with `options`. It gets the `git` packages first.
absl::StatusOr<ProjectWithPorts> AddPorts(View& view, const Project& local,
                                          const ProjectOptions& options,
                                          const SourceOverrides& sources,
                                          const RemotePackages& git);

}  // namespace cabin
