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

struct Project;
struct ProjectOptions;

// Brings registry packages and ports into a project. A higher layer has one.
class PackageSupplier {
 public:
  virtual ~PackageSupplier() = default;

  // Differs between suppliers that could give different answers.
  virtual std::string MemoKey() const = 0;

  // `local` has no such packages yet: see WithRemotePackages.
  virtual absl::StatusOr<Project> Complete(View& view,
                                           const ProjectOptions& options,
                                           const Project& local) const = 0;
};

// How far a supplier goes for the packages that a project needs.
enum class SupplyEffort {
  // Makes no connection, leaves the lockfile alone, and leaves out what it
  // cannot get that way.
  kAtHand,
  // Resolves, locks and downloads as the policy allows, or fails.
  kFetch,
};

struct ProjectOptions {
  Selection selection;
  FeatureRequest features;
  std::optional<std::string> profile;
  std::optional<std::string> build_directory;
  bool no_patches = false;
  DevDependencies dev_dependencies = DevDependencies::kInactive;
  Shared<PackageSupplier> supplier;  // Null: load local packages alone.
  SupplyEffort effort = SupplyEffort::kAtHand;
  // The machine whose dependencies count. Must outlive the memo.
  const Platform* platform = &HostPlatform();
  // An environment, or one cell of its matrix, to see the project as.
  std::optional<std::string> env;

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
  // Fails if the selected packages need one that is not in the graph. Commands
  // that compile must check it; those that only inspect need not.
  absl::Status sources_available;

  // Holds a directory for each profile: `build_directory`, or the cell's own
  // below it.
  Path OutputDirectory() const;
  const RootSettings& root_settings() const {
    return workspace->root->root_settings;
  }
  // Whether `entry`, an active one of package `id`, is required or enabled.
  bool Needs(PackageId id, const Dependency& entry) const {
    return !entry.optional ||
           features[id].optional_dependencies.contains(entry.name);
  }
};

// Memoised: the cost of a repeated call does not grow with the workspace.
// Warnings go to `view`.
absl::StatusOr<Shared<Project>> LoadProject(View& view,
                                            const ProjectOptions& options);

// `project`, which was loaded with `options`, with its graph and features
// worked out again to take in `remote`.
absl::StatusOr<Project> WithRemotePackages(View& view, const Project& project,
                                           const ProjectOptions& options,
                                           const RemotePackages& remote);

}  // namespace cabin
