// Finds the programs that ChooseTools names, and asks them what they are.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "common/language.h"
#include "common/path.h"
#include "server/build/toolchain/tool_identity.h"
#include "server/project/config/settings.h"
#include "server/runtime/memo/view.h"

namespace cabin {

inline constexpr char kToolchainError[] = "cabin::toolchain::error";

struct Tool {
  // As it was named. From the default search, the name that was found.
  Sourced<std::string> spec;
  Path path;  // Links are left unresolved, as tools go by their own name.
  // The other words of a command such as `gcc -m32` or `zig cc`.
  std::vector<std::string> arguments;
  // The first word of a command such as `ccache gcc`. `path` is the second.
  std::optional<Path> own_wrapper;

  // The program and its arguments.
  std::vector<std::string> Command() const;
};

struct Toolchain {
  std::optional<Tool> cc;  // Only C sources need one.
  Tool cxx;
  Tool ar;
  std::optional<Tool> wrapper;

  // Null if there is none.
  const Tool* Compiler(Language language) const {
    if (language == Language::kCxx) return &cxx;
    return cc ? &*cc : nullptr;
  }
};

// Runs nothing. A tool that is named but missing has no fallback.
absl::StatusOr<Toolchain> FindToolchain(View& view, const ToolChoices& choices);

// These run each program with --version, memoised. They fail only if it cannot
// be run: one that is not recognised, or absent, is of the unknown kind.
absl::StatusOr<PerTool<ToolIdentity>> DetectTools(View& view,
                                                  const Toolchain& toolchain);
absl::StatusOr<ToolIdentity> DetectWrapper(View& view, const Tool& wrapper);

}  // namespace cabin
