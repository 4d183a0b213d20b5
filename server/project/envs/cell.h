#pragma once

#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "common/env_matrix.h"
#include "common/path.h"
#include "server/project/envs/env_tables.h"
#include "server/project/workspace/workspace.h"

namespace cabin {

// Below the build directory; it holds one directory for each cell.
inline constexpr std::string_view kEnvsDirectory = "envs";

// An env without a matrix, or one cell of a matrix, with its layers merged.
struct EnvCell {
  std::string name;  // With the axes in declaration order.
  std::string env;
  std::vector<std::pair<std::string, std::string>> axes;  // And their values.
  std::vector<Requirements> layers;                       // Weakest first.
  EnvSettings settings;
  Scripts scripts;

  // What its scripts and programs get: `env-vars`, and the cell's name.
  Environment Variables() const;
  // A request's `environment` with those, as a client would have sent them.
  Environment Over(Environment environment) const;
  // Where scripts start, in the workspace at `root`.
  Path WorkingDirectory(const Path& root) const;

  // Relative to the build directory, and shared with no other cell.
  Path Directory() const;
  // The build directory, given that or the cell's own below it. A program gets
  // the latter as CABIN_BUILD_DIR, and may pass it back.
  Path Above(const Path& directory) const;
};

// Those of the root manifest.
const EnvTables& EnvsOf(const Workspace& workspace);

// `cell` is one that `env` expands to.
EnvCell MergeCell(const EnvTables& envs, const EnvShape& env,
                  const MatrixCell& cell);

// Fails unless `selector` names exactly one cell.
absl::StatusOr<EnvCell> FindCell(const EnvTables& envs,
                                 std::string_view selector);

// The names of the cells that overlay some dependency, in declaration order.
// Those of one group have the same overlays.
std::vector<std::vector<std::string>> CellsByDependencies(
    const Workspace& workspace);

}  // namespace cabin
