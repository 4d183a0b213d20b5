// What a workspace may ever ask of registries and repositories on one platform:
// with any member, any feature and its tests.
#pragma once

#include <functional>
#include <map>
#include <string>
#include <variant>
#include <vector>

#include "absl/status/statusor.h"
#include "server/packages/resolver/resolver.h"
#include "server/packages/universe/conditions.h"
#include "server/packages/universe/feature_use.h"
#include "server/project/workspace/package_graph.h"

namespace cabin {

// The package that serves an entry with a GitSource.
using GitFinder = std::function<absl::StatusOr<Package>(const Dependency&)>;

// A dependency that had to be given up.
struct Shortfall {
  std::string name;
  // Nothing for a path or a port, of which it is not known what they need.
  std::variant<std::monostate, VersionReq, GitSource> wanted;
  absl::Status cause;
};

// As ResolveRequest::overrides.
using ChoiceOverrides = std::map<std::string, std::vector<std::string>>;

std::vector<std::string> OverridesFor(const ChoiceOverrides& overrides,
                                      const std::string& package);

struct GitDemand {
  Package package;
  FeatureUse features;
};

struct Demands {
  std::vector<Root> roots;
  std::map<std::string, GitDemand> git;  // By name.
  ChoiceOverrides overrides;
  ConsumerStandards standards;  // Of a plain build of every member.
  std::vector<Shortfall> shortfalls;
};

struct DemandSources {
  const Workspace& workspace;
  const PackageGraph& graph;  // Of any selection, for its patches.
  const GitFinder& find_git;
  // Whether the graph's git packages win where two entries disagree.
  bool favors_graph = false;
};

// Follows path, port and git dependencies. Reads a port's recipe but does not
// fetch it.
Demands GatherDemands(View& view, const DemandSources& sources,
                      const Platform& platform, ConditionLog& conditions);

}  // namespace cabin
