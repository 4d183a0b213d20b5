#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "server/runtime/files/file_table.h"

namespace cabin {

// One file in the syntax of gitignore(5). Git cannot be asked in its place:
// `.ignore` files apply outside repositories too.
class IgnoreRules {
 public:
  // The patterns in `text` start from `directory`.
  IgnoreRules(std::string directory, std::string_view text);

  // What the last pattern that matches the absolute `path` says, if any does.
  // The path's parents are not considered.
  std::optional<bool> Ignores(std::string_view path, FileKind kind) const;

 private:
  struct Pattern {
    std::vector<std::string> components;
    bool negated = false;
    bool directories_only = false;
  };

  std::string directory_;
  std::vector<Pattern> patterns_;
};

}  // namespace cabin
