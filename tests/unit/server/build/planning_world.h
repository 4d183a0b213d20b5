#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "server/build/plan/planner.h"
#include "tests/support/scratch_world.h"

namespace cabin::test {

inline constexpr std::string_view kGccBanner = "gcc (GCC) 14.2.0";

// A project whose PATH holds only tools that can say what they are. Paths in
// the results are relative to the root.
class PlanningWorld : public ScratchWorld {
 public:
  PlanningWorld();

  // Writes bin/`name`, which prints `banner`.
  void Tool(std::string_view name, std::string_view banner) const;

  // Writes the manifest of a package named like its directory, or `app` for the
  // root, and every source that `toml` names.
  void Package(const Path& directory, std::string_view toml) const;

  // Leaves what was reported in `reports`.
  absl::StatusOr<Shared<BuildPlan>> Plan(const PlanOptions& options = {});
  // Throws if planning fails.
  Shared<BuildPlan> MustPlan(const PlanOptions& options = {});

  // Of the action whose output ends with `output`; throws if there is none.
  std::string Command(const BuildPlan& plan, std::string_view output) const;
  // The file names of the goals' outputs.
  static std::vector<std::string> Goals(const BuildPlan& plan);

  std::string Shorten(std::string_view text) const;

  std::vector<Diagnostic> reports;
};

}  // namespace cabin::test
