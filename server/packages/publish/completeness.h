// Whether an archive holds all that its package is built from.
#pragma once

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "common/diagnostic.h"
#include "server/project/manifest/package.h"
#include "server/runtime/memo/view.h"

namespace cabin {

// One diagnostic for each file that `package` needs and that is not among
// `files`, which ListPackageFiles gave, and for each of a library's `deps` that
// its users do not get. It is an error if they need the thing, and otherwise a
// warning. The sources must be listed already.
absl::StatusOr<std::vector<Diagnostic>> FindWhatIsLeftOut(
    View& view, const PackageManifest& package,
    const std::vector<std::string>& files);

}  // namespace cabin
