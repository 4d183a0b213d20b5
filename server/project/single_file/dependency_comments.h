// The lines `// cabin: NAME = ...` at the top of a source file.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "common/path.h"

namespace cabin {

struct CommentedDependency {
  std::string name;
  std::string value;       // As TOML, with its paths made absolute.
  bool is_package = true;  // And not a system library.
};

// Reads the comments before the first code in `bytes`, the contents of `file`.
// Relative paths start at `directory`. Errors name the line of `file`.
absl::StatusOr<std::vector<CommentedDependency>> ReadDependencyComments(
    const Path& file, std::string_view bytes, const Path& directory);

}  // namespace cabin
