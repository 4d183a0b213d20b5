#pragma once

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "common/cfg.h"
#include "server/project/workspace/package_graph.h"

namespace cabin {

// What is asked of each selected package.
struct FeatureRequest {
  std::vector<std::string> features;
  bool all_features = false;  // Leaves exclusive groups at their defaults.
  bool no_default_features = false;
  // Not a build, but all that any could need: every option of the selected
  // packages is on, and so is each that some entry could end up with.
  bool every_option = false;
};

// All that was asked of one package.
struct EnabledFeatures {
  // Includes "default" if that was asked for, and choices as "GROUP=OPTION".
  FeatureSet features;
  FeatureSet optional_dependencies;
};

// The union of what each selected package needs on its own, by PackageId. So it
// may hold several options of a group; a build keeps them apart, as variants.h
// describes. Fails with cabin::feature::error or cabin::feature::conflict.
absl::StatusOr<std::vector<EnabledFeatures>> ResolveFeatures(
    const PackageGraph& graph, const FeatureRequest& request);

// Those of the target's `required-features` that are off.
std::vector<std::string> MissingFeatures(const TargetLists& target,
                                         const FeatureSet& enabled);

}  // namespace cabin
