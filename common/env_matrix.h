// Expands an environment's matrices into cells, and reads the names of cells.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "common/diagnostic.h"

namespace cabin {

inline constexpr size_t kMostCells = 4096;

// Lies under every other env, and may be selected without being declared.
inline constexpr std::string_view kDefaultEnv = "default";

// Names the cell that a script, or a program built in one, runs in.
inline constexpr char kEnvVariable[] = "CABIN_ENV";

struct MatrixAxis {
  std::string name;
  std::vector<std::string> values;
};

// One [[envs.NAME.matrix]] table. Axes and values are in declaration order.
struct Matrix {
  std::vector<MatrixAxis> axes;
  Location where;
};

// All of an env that decides which cells it has.
struct EnvShape {
  std::string name;
  std::vector<Matrix> matrices;
};

struct MatrixCell {
  // "compat[compiler=gcc,profile=debug]", or the name of an env without axes.
  std::string name;
  size_t matrix = 0;           // An index into EnvShape::matrices.
  std::vector<size_t> values;  // For each axis there, an index into its values.
};

// Refuses more than kMostCells cells, or two that one name would select,
// without expanding any.
absl::Status CheckMatrices(const EnvShape& env);

// The product of each matrix in turn, with the last axis varying fastest. An
// env without a matrix is its own only cell. `env` must pass CheckMatrices.
std::vector<MatrixCell> ExpandEnv(const EnvShape& env);

// A `selector` is an env's name, or a cell's with its axes in any order.
struct SelectedCells {
  EnvShape env;
  std::vector<MatrixCell> cells;
  // The selector named an env with a matrix, and not one of its cells.
  bool whole_matrix = false;
};
absl::StatusOr<SelectedCells> SelectCells(const std::vector<EnvShape>& envs,
                                          std::string_view selector);

// For a command that cannot repeat itself: fails if `whole_matrix`.
absl::Status CheckOneCell(const SelectedCells& selected);

}  // namespace cabin
