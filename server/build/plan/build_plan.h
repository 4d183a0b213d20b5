// What one command has to build, and what to do with the result.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "common/path.h"
#include "common/variables.h"
#include "server/build/graph/action_graph.h"
#include "server/build/install/installed_file.h"
#include "server/runtime/memo/view.h"

namespace cabin {

enum class ArtifactKind { kLibrary, kExecutable, kTest, kExample };

// An output that the command asked for.
struct Artifact {
  std::string package;
  std::string target;
  ArtifactKind kind = ArtifactKind::kLibrary;
  Path path;
};

// A program for the client to start once it is built.
struct Launch {
  std::string package;
  std::string target;
  Path program;
  Path working_directory;   // Empty for the caller's own.
  Environment environment;  // Added to the caller's.
};

struct ProfileSummary {
  std::string name;
  bool optimized = false;
  bool debug_info = false;
};

struct Project;

// A library target of a package that is not the user's own.
struct ThirdPartyLibrary {
  size_t package = 0;  // Its PackageId in the plan's project.
  ActionId output{};
  std::vector<ActionId> compiles;
};

struct BuildPlan {
  // Every target that can be planned, whatever the goal, so that the exports
  // are complete. It has check actions only if the goal is to check.
  Shared<ActionGraph> graph;
  // What to bring up to date. Empty if there is nothing to do.
  std::vector<ActionId> goals;
  std::vector<Artifact> artifacts;
  std::vector<Launch> launches;
  std::vector<InstalledFile> installed_files;
  // Tests left out by name or because their features are off.
  uint32_t tests_filtered_out = 0;
  ProfileSummary profile;
  Path build_directory;  // Without the profile.
  // From CABIN_BUILD_JOBS or a config file.
  std::optional<uint32_t> jobs;

  Shared<Project> project;
  // Those that the goals need.
  std::vector<ThirdPartyLibrary> third_party_libraries;
};

// By position in the graph, whether the goals need each action.
std::vector<bool> NeededActions(const BuildPlan& plan);

}  // namespace cabin
