// Where a target's sources are, and where its outputs go.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "common/language.h"
#include "common/path.h"
#include "server/build/graph/action_graph.h"
#include "server/project/workspace/package_graph.h"

namespace cabin {

// Holds all that tools write. `work_directory` is <build>/<profile>.
inline Path PackagesDirectory(const Path& work_directory) {
  return work_directory / "packages";
}

// Holds all of a package's outputs. `package` is a Package::OutputName.
Path PackageOutputDirectory(const Path& work_directory,
                            const std::string& package);

// What {out} stands for. No target's name has an `@`.
inline Path StepOutputDirectory(const Path& work_directory,
                                const std::string& package,
                                const std::string& step) {
  return PackageOutputDirectory(work_directory, package) / ("step@" + step);
}

// "libNAME.a" or "libNAME.so".
std::string LibraryFileName(const Target& library);

struct SourceLayout {
  Language language = Language::kC;  // C for assembly.
  SourceForm form = SourceForm::kCode;
  std::string source;
  std::string object;
};

struct TargetLayout {
  std::vector<SourceLayout> sources;  // Its own in order, then the generated.
  std::string output;                 // Empty for a header-only target.
  // The compiler decides the extension of its `object`, which has none here.
  std::optional<SourceLayout> precompiled_header;
};

// Fails if a source cannot be compiled as written, or if two files would get
// one path. Does not look at the disk. `generated` are sources in the {out} of
// the package's steps.
absl::StatusOr<TargetLayout> LayOutTarget(
    const Path& work_directory, const Package& package, const Target& target,
    const std::vector<std::string>& generated);

}  // namespace cabin
