// `cabin new` and `cabin init`.
#pragma once

#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "common/path.h"
#include "server/project/scaffold/templates.h"
#include "server/runtime/memo/view.h"

namespace cabin {

struct ScaffoldOptions {
  // The directory to create. Nothing: use the working directory as it is.
  std::optional<std::string> new_directory;
  // Nothing: the directory's name, if that can name a package.
  std::optional<std::string> name;
  ScaffoldKind kind = ScaffoldKind::kExecutable;
};

struct Scaffold {
  std::string name;
  Path directory;
};

// Writes a package that builds. Files that are already there are kept, and on
// failure all that was created is removed again.
absl::StatusOr<Scaffold> CreatePackage(View& view,
                                       const ScaffoldOptions& options);

}  // namespace cabin
