#pragma once

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "server/build/system_deps/pkg_config.h"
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

// What applies to every target of one package, by where it comes from.
struct BuildFlags {
  Flags manifest;
  std::vector<Shared<SystemLibrary>> system_libraries;
  EnvironmentFlags environment;  // Empty unless the package is a member.
  // Why a system library is missing from the list. That stops only commands
  // that need the package.
  absl::Status system_status;

  const std::vector<std::string>& ManifestFlags(Language language) const {
    return language == Language::kC ? manifest.cflags : manifest.cxxflags;
  }

  // The three sources together, in command-line order.

  // For -I. The manifest's are relative to the package.
  std::vector<std::string> IncludeDirs() const;
  // For -isystem.
  std::vector<std::string> SystemIncludeDirs() const;
  // For both languages, before CompilerFlags.
  std::vector<std::string> PreprocessorFlags() const;
  std::vector<std::string> CompilerFlags(Language language) const;
  // `inherited` are the system libraries of the packages linked in.
  std::vector<std::string> LinkerFlags(
      const std::vector<Shared<SystemLibrary>>& inherited = {}) const;
};

// Indexed by PackageId. `tools` decide compiler conditions. Starts pkg-config
// only if some entry is active, and fails if a member's entry cannot be met.
absl::StatusOr<std::vector<BuildFlags>> ResolveBuildFlags(
    View& view, const Project& project, const PerTool<ToolIdentity>& tools);

}  // namespace cabin
