// Reviews that come before a change, or instead of one. None writes a lockfile.
#pragma once

#include <vector>

#include "absl/status/statusor.h"
#include "server/packages/permissions/locked_review.h"
#include "server/packages/permissions/review.h"
#include "server/packages/supply/supplier.h"

namespace cabin {

inline constexpr char kNotScanned[] = "cabin::permissions::not_scanned";

struct ProjectReview {
  Shared<ResolvedProject> resolved;
  LockedReview packages;
  std::vector<EntryReview> entries;
};

// Resolves `local`, keeping what is locked, and fetches what its selected
// packages need here. Only warns of an archive that cannot be had.
absl::StatusOr<ProjectReview> ReviewProject(View& view, const Project& local,
                                            const ProjectOptions& options,
                                            const SourceOverrides& sources);

// For a command that is about every member unless it says otherwise, with all
// their features and tests.
ProjectOptions WidestOptions(const ProjectOptions& options);

// The warning for a package that has to wait for a build to be scanned.
Diagnostic NotScanned(const std::string& name, const absl::Status& cause);

}  // namespace cabin
