// What a profile's `sanitize`, `lto` and `linker` ask of the tools.
#pragma once

#include <string>
#include <vector>

#include "absl/status/status.h"
#include "server/build/plan/build_setup.h"

namespace cabin {

// If the profile has `lto`, settles `setup.uses_lto`, and replaces an archiver
// that nobody chose by the compiler's own, which can index its objects.
// Warns if the profile's linker seems to be missing.
void PrepareCodeGeneration(View& view, BuildSetup& setup);

// Fails if the compiler of `language` cannot do what the profile asks.
absl::Status CheckCodeGeneration(const BuildSetup& setup, Language language);

// What both compiles and links need; none without sanitizers.
std::vector<std::string> SanitizerFlags(const Profile& profile);

// For the sources of `node`.
std::vector<std::string> CodeGenerationFlags(const BuildSetup& setup,
                                             const TargetNode& node,
                                             Language language);

// For a link by the compiler of `driver`.
std::vector<std::string> LinkModeFlags(const BuildSetup& setup,
                                       Language driver);

}  // namespace cabin
