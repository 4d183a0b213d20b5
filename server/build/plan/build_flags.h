#pragma once

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "server/build/system_deps/system_library.h"
#include "server/build/toolchain/tool_identity.h"
#include "server/project/project.h"
#include "server/runtime/memo/view.h"

namespace cabin {

// CPPFLAGS, CFLAGS, CXXFLAGS and LDFLAGS.
struct EnvironmentFlags {
  std::vector<std::string> preprocessor;
  PerLanguage<std::vector<std::string>> compiler;
  std::vector<std::string> linker;
};

struct FoundLibraries {
  SystemLibraries libraries;  // By name.
  // Why one is missing from the list. That stops only commands that need it.
  absl::Status status;
};

// What applies to the targets of one package, by where it comes from.
struct BuildFlags {
  Flags manifest;
  FoundLibraries system;
  FoundLibraries dev_system;  // For its tests and examples alone.
  EnvironmentFlags environment;

  const std::vector<std::string>& ManifestFlags(Language language) const {
    return language == Language::kC ? manifest.cflags : manifest.cxxflags;
  }

  // These two are in command-line order.
  std::vector<std::string> CompilerFlags(Language language) const;
  std::vector<std::string> LinkerFlags(const SystemLibraries& linked) const;

  // Whether its programs take no shared libraries.
  bool LinksStatically() const;
};

// Indexed by PackageId. `tools` decide compiler conditions. Starts pkg-config
// only if some entry is active, and fails if a member's entry cannot be met.
absl::StatusOr<std::vector<BuildFlags>> ResolveBuildFlags(
    View& view, const Project& project, const PerTool<ToolIdentity>& tools);

// Fills in `dev_system` for the members that have a test or an example, whether
// those are to be built or not, so that editors always know their flags.
absl::Status AddDevSystemLibraries(View& view, const Project& project,
                                   std::vector<BuildFlags>& flags);

}  // namespace cabin
