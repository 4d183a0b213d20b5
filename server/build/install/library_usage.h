#pragma once

#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "server/build/plan/build_setup.h"

namespace cabin {

// What a program needs to use some installed libraries, with all that they use
// spelt out, so that another build system links just what Cabin would.
//
// No string holds a control character, `$`, `#` or `;`, which pkg-config and
// CMake would interpret.
struct LibraryUsage {
  std::vector<std::string> defines;
  std::vector<const Target*> libraries;  // In link order; none is header-only.
  std::vector<std::string> link_flags;
  std::vector<std::string> system_modules;  // Of pkg-config.
  std::optional<Standard> cxx_standard;
};

// Fails if a define or a module's name breaks that rule.
absl::StatusOr<LibraryUsage> UsageOf(const BuildSetup& setup,
                                     const std::vector<TargetId>& libraries);

}  // namespace cabin
