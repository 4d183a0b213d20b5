// Finds what a user named in a question. Each function fails with
// cabin::explain::error, and suggests a near name.
#pragma once

#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "server/project/workspace/package_graph.h"

namespace cabin {

absl::StatusOr<PackageId> LookUpPackage(const PackageGraph& graph,
                                        std::string_view name);

struct FoundTarget {
  PackageId package = 0;
  const Target* target = nullptr;
};

// `name` is "TARGET", in just one of the selected packages, or
// "PACKAGE:TARGET".
absl::StatusOr<FoundTarget> LookUpTarget(const PackageGraph& graph,
                                         std::string_view name);

struct FoundFeature {
  PackageId package = 0;
  std::string feature;
};

// `name` is "PACKAGE/FEATURE".
absl::StatusOr<FoundFeature> LookUpFeature(const PackageGraph& graph,
                                           std::string_view name);

}  // namespace cabin
