// What a package's own code needs, going by its manifest and the text of its
// library targets. The answer is the same on every machine.
#pragma once

#include <vector>

#include "absl/status/statusor.h"
#include "server/packages/permissions/evidence.h"
#include "server/packages/permissions/source/package_sources.h"
#include "server/project/manifest/package.h"
#include "server/runtime/memo/view.h"

namespace cabin {

// The first use of each name in each mode, by file and line, and then what the
// manifest shows. Memoised.
absl::StatusOr<std::vector<Evidence>> SourceEvidence(
    View& view, const PackageManifest& package);

// The first part of that, for any choice of files.
absl::StatusOr<Shared<std::vector<Evidence>>> EvidenceInCode(
    View& view, const SourceRoots& roots);

// Whether it includes a header whose templates call `syscall`, only to wait for
// other threads.
absl::StatusOr<bool> IncludesWaitingHeaders(View& view,
                                            const PackageManifest& package);

// All that the evidence calls for.
absl::StatusOr<CapabilitySet> SourceCapabilities(
    View& view, const PackageManifest& package);

}  // namespace cabin
