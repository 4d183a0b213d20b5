#pragma once

#include <optional>
#include <string>
#include <vector>

#include "common/cfg.h"

namespace cabin {

// The arrays of a profile table.
struct Flags {
  std::vector<std::string> defines;
  std::vector<std::string> include_dirs;  // Relative to the package using them.
  std::vector<std::string> cflags;
  std::vector<std::string> cxxflags;
  std::vector<std::string> ldflags;
  std::vector<std::string> link_libs;

  bool operator==(const Flags&) const = default;
};

// A [target.'cfg(..)'.profile] or [target.'cfg(..)'.profile.NAME] table.
struct ConditionalFlags {
  Cfg condition;
  std::optional<std::string> profile;
  Flags flags;
};

// The profile tables of a root manifest that has no package.
struct WorkspaceFlags {
  Flags flags;
  std::vector<ConditionalFlags> conditional_flags;
};

}  // namespace cabin
