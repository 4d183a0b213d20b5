// Sets what third-party packages need against what the user's entries allow.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "server/packages/permissions/evidence.h"
#include "server/project/project.h"

namespace cabin {

using EvidenceByPackage = std::map<PackageId, std::vector<Evidence>>;

// One capability that one package needs for its own code.
struct Need {
  Capability capability = Capability::kRead;
  // From the user's package that has the entry, down to that package.
  std::vector<PackageId> path;
  Evidence evidence;  // The first of it.
};

// An entry for a third-party package in one of the user's own manifests.
struct EntryReview {
  PackageId dependent = 0;
  const PackageEdge* edge = nullptr;
  CapabilitySet granted;
  // Its package, and the third-party ones that this leads to, nearest first.
  std::vector<PackageId> packages;
  std::vector<Need> needs;  // By capability, and then in that order.

  CapabilitySet Needed() const;
  CapabilitySet Missing() const { return Needed() - granted; }
};

// Of the packages that the selected ones need, the third-party ones.
std::vector<PackageId> ThirdPartyPackages(const Project& project);

// `start` and the third-party packages that it needs, nearest first.
std::vector<PackageId> ThirdPartyClosure(const Project& project,
                                         PackageId start);

// What the source of each of the third-party packages shows.
absl::StatusOr<EvidenceByPackage> ScanThirdParty(View& view,
                                                 const Project& project);

// The entries that the selected packages need. They point into `project`.
std::vector<EntryReview> ReviewEntries(const Project& project,
                                       const EvidenceByPackage& evidence);

}  // namespace cabin
