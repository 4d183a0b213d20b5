#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "client/output/terminal.h"
#include "client/programs/spawn.h"
#include "client/syntax/syntax.h"

namespace cabin {

struct CellJob {
  std::string cell;
  // What to start, or why the cell cannot. Asked when its turn comes.
  std::function<absl::StatusOr<SpawnSpec>()> process;
};

struct MatrixOptions {
  bool keep_going = false;
  uint32_t parallel = 1;
  // Headings and the table go to stderr, as stdout has JSON or a program's own.
  bool keep_stdout_clean = false;
};

void AddKeepGoingFlag(Command& command, MatrixOptions& options);
void AddParallelFlag(Command& command, MatrixOptions& options);

// Runs the jobs in order, each under a heading, and prints a table of results.
// After a failure no more start, unless `keep_going`. The output of cells that
// run together is held back until each has ended. Fails if any cell did.
absl::Status RunMatrix(Terminal& terminal, const std::vector<CellJob>& jobs,
                       const MatrixOptions& options);

}  // namespace cabin
