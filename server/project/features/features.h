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
  bool all_features = false;
  bool no_default_features = false;
};

// The union of all that was asked of one package.
struct EnabledFeatures {
  FeatureSet features;  // Includes "default" if that was asked for.
  FeatureSet optional_dependencies;
};

// Follows requests along active dependencies until nothing more is enabled.
// The result is indexed by PackageId. Fails with cabin::feature::error.
absl::StatusOr<std::vector<EnabledFeatures>> ResolveFeatures(
    const PackageGraph& graph, const FeatureRequest& request);

// Those of the target's `required-features` that are off.
std::vector<std::string> MissingFeatures(const Target& target,
                                         const FeatureSet& enabled);

}  // namespace cabin
