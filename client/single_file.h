// Building one source file, through a project that the daemon generates for it.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "cabin/v1/project.pb.h"
#include "client/building.h"
#include "client/session.h"

namespace cabin {

// Points `options` at the project for `source`. Fails where there is a
// manifest.
absl::Status SelectSingleFile(Session& session,
                              const v1::GenerateRequest& source,
                              BuildOptions& options);

// Where there is no manifest, the one operand of `cabin build` is a source file
// and not a target. Does as SelectSingleFile if `options` have such an operand.
absl::Status TakeTargetAsSingleFile(Session& session, BuildOptions& options);

// In a project, all from the first operand of `cabin run` on belongs to the
// program. Elsewhere that operand is a source file and Cabin's own flags may
// follow it, so the line has to be read again. Gives the line to read, with
// --manifest-path in the file's place, or nothing if there is no such file.
absl::StatusOr<std::optional<std::vector<std::string>>>
CommandLineForSingleFile(Session& session, const BuildOptions& options,
                         const std::vector<std::string>& program_arguments);

}  // namespace cabin
