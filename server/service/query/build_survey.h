#pragma once

#include <optional>
#include <vector>

#include "absl/status/statusor.h"
#include "cabin/v1/query.pb.h"
#include "server/build/plan/build_flags.h"
#include "server/project/project.h"
#include "server/runtime/memo/view.h"

namespace cabin {

// The tools and flags that a build of a project would use.
struct BuildSurvey {
  v1::ToolNames tools;
  std::optional<v1::MetadataResult::Detected> detected;
  PerTool<ToolIdentity> identities;  // Unknown unless detected.
  std::vector<BuildFlags> flags;     // Indexed by PackageId.
};

// Unlike a build, this only warns about a tool that is there but does not run.
absl::StatusOr<BuildSurvey> SurveyBuild(View& view, const Project& project,
                                        const v1::ToolSelection& overrides);

v1::BuildConfiguration DescribeConfiguration(const Project& project,
                                             const BuildSurvey& survey,
                                             PackageId id);

}  // namespace cabin
