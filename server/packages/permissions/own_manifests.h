// The manifests whose entries grant permissions, wherever the build may be.
#pragma once

#include <map>
#include <vector>

#include "common/path.h"
#include "server/project/project.h"

namespace cabin {

struct OwnManifest {
  Shared<PackageManifest> package;
  // The manifest that each of its path entries leads to.
  std::map<const Dependency*, Path> path_dependencies;
};

// The selected members and the patches of `project`, and all that they reach by
// path on any platform. A member comes as it is, and again as each cell with
// other dependencies has it. What cannot be read is left out: that is for the
// commands that need it to report.
std::vector<OwnManifest> OwnManifestsOf(View& view, const Project& project);

}  // namespace cabin
