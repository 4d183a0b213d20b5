#pragma once

#include <sys/types.h>

#include <chrono>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "common/path.h"
#include "common/process_limits.h"
#include "common/variables.h"
#include "server/runtime/process/cancellation.h"

namespace cabin {

enum class OutputStream { kStdout, kStderr };

struct ProcessSpec {
  // argv[0] is the program's absolute path; no shell and no search.
  std::vector<std::string> argv;
  Path working_directory = "/";
  // The whole environment.
  Environment environment;
  mode_t umask = 022;
  ProcessLimits limits;
  // Sends stderr to stdout, keeping the order in which they were written.
  bool merge_output = false;
  // Spares the rest of its group if it ends by itself.
  bool may_leave_helpers = false;
  std::optional<std::chrono::milliseconds> time_limit;
  // If set, cancellation ends the process only once this returns false.
  std::function<bool()> others_need_it;
  // If set, gets the output as it arrives, and the result holds none.
  std::function<void(OutputStream, std::string_view)> on_output;
};

struct ProcessResult {
  int exit_code = 0;  // Meaningful if `signal` is 0.
  int signal = 0;
  std::chrono::duration<double> duration{};
  // Each is cut, with a remark, after 16 MiB.
  std::string out;
  std::string err;

  bool succeeded() const { return signal == 0 && exit_code == 0; }
  // "exited with status 1", "was killed by signal 9 (Killed)".
  std::string DescribeExit() const;
};

// Runs a process to its end with an empty stdin. A non-zero exit is a result.
// Fails if it cannot start, with Cancelled, or with DeadlineExceeded.
//
// Thread-safe. The process gets its own group, which is killed when it ends, on
// cancellation, at the time limit, or if the calling process dies.
absl::StatusOr<ProcessResult> RunProcess(const ProcessSpec& spec,
                                         const Cancellation& cancellation);

// Returns once no process that is being started can still hold a descriptor
// that the caller has closed. Running a file that one holds open for writing
// would fail with ETXTBSY.
void WaitForStartingProcesses();

}  // namespace cabin
