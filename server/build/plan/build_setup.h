#pragma once

#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "server/build/plan/build_flags.h"
#include "server/build/plan/target_graph.h"
#include "server/build/toolchain/toolchain.h"
#include "server/project/project.h"
#include "server/runtime/memo/view.h"

namespace cabin {

// All that the planner needs to know. From here on it runs no tool.
struct BuildSetup {
  Shared<Project> project;
  Toolchain toolchain;
  PerTool<ToolIdentity> identities;
  std::vector<BuildFlags> flags;  // Indexed by PackageId.
  TargetGraph targets;
  PerLanguage<bool> uses_lto;
  std::optional<std::string> work_directory_name;  // See PlanOptions.

  const ToolIdentity& Compiler(Language language) const {
    return language == Language::kC ? identities.cc : identities.cxx;
  }
  // <build>/<profile>
  Path WorkDirectory() const {
    return project->OutputDirectory() /
           work_directory_name.value_or(project->profile.name);
  }
  bool IsSelected(const TargetNode& node) const {
    return project->graph.packages[node.package].selected;
  }
};

// Loads the project, finds its tools and asks pkg-config.
absl::StatusOr<BuildSetup> SetUpBuild(
    View& view, const ProjectOptions& options, const ToolOverrides& tools,
    std::optional<std::string> work_directory_name = {});

}  // namespace cabin
