// How a review is put to the user.
#pragma once

#include <span>
#include <string>

#include "absl/status/status.h"
#include "server/packages/permissions/review.h"

namespace cabin {

// "`socket` at src/net.c:3". A file outside the package, such as a generated
// one, has its whole path.
std::string DescribeEvidence(const Evidence& evidence,
                             const Path& package_directory);

// For each need that `entry` does not grant, a line break and a line with the
// path and the evidence.
std::string DescribeReasons(const ReviewGraph& graph, const EntryReview& entry);

// What `entry` is missing, and then those reasons.
std::string DescribeMissing(const ReviewGraph& graph, const EntryReview& entry);

// Fails with cabin::permissions::denied if any entry is missing a capability.
absl::Status CheckAllowed(const ReviewGraph& graph,
                          std::span<const EntryReview> entries);

// The warning for an entry that allows "all".
Diagnostic EverythingAllowed(const std::string& name, const Location& where);
void WarnOfEverythingAllowed(View& view, std::span<const EntryReview> entries);

// `supplier`, but a project that it has fetched packages for may be compiled
// only if their source needs no more than is allowed: see
// Project::sources_available.
Shared<PackageSupplier> WithDefaultDeny(Shared<PackageSupplier> supplier);

}  // namespace cabin
