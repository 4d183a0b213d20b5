#pragma once

#include <memory>
#include <nlohmann/json.hpp>
#include <string>
#include <vector>

#include "common/strings.h"
#include "gmock/gmock.h"
#include "tests/support/child_process.h"
#include "tests/support/scratch_directory.h"

namespace cabin::test {

using Words = std::vector<std::string>;

Path SourceDirectory();
Path BinaryDirectory();  // The CMake build tree.
Path CabinProgram();

// Throws, with the output, unless the command succeeded.
CommandResult Successful(CommandResult result);

struct RunOptions {
  Path directory;           // From the project's root, or absolute.
  Environment environment;  // Added to the project's.
  Streams streams = Streams::kPipes;
};

// A project directory, a clean environment and a daemon of its own, which the
// first command starts and the destructor stops.
class ScratchProject : public ScratchDirectory {
 public:
  ScratchProject();
  ~ScratchProject();

  CommandResult Cabin(const Words& arguments,
                      const RunOptions& options = {}) const;
  std::unique_ptr<ChildProcess> StartCabin(
      const Words& arguments, const RunOptions& options = {}) const;

  // Any program. `cabin` is on the PATH.
  CommandResult Run(const Words& argv, const RunOptions& options = {}) const;
  std::unique_ptr<ChildProcess> Start(const Words& argv,
                                      const RunOptions& options = {}) const;
  CommandResult Shell(const std::string& script,
                      const RunOptions& options = {}) const {
    return Run({"sh", "-ec", script}, options);
  }

  // The JSON that a command prints. Throws if it fails.
  nlohmann::json CabinJson(const Words& arguments,
                           const RunOptions& options = {}) const;

  nlohmann::json DaemonStatus() const {
    return CabinJson({"daemon", "status", "--format", "json"});
  }
  void StartDaemon() const;
  void StopDaemon() const;

  // Writes `directory`/cabin.toml: a package `name` 0.1.0, and then `rest`.
  void WritePackage(const Path& directory, std::string_view name,
                    std::string_view rest) const;
  // Writes the package `app`, with one executable of that name made from
  // `source`, and `rest` at the end of its target table.
  void WriteApp(const std::string& source, std::string_view code,
                std::string_view rest = "") const;

  // Not inside the project. Holds HOME, the socket and the daemon's state.
  ScratchDirectory outside;
  Environment environment;
};

// NOLINTBEGIN(performance-unnecessary-value-param): gMock's macros copy.
MATCHER(Succeeds, "") { return arg.code == 0; }

// Succeeds, and its stdout ends with `text`.
MATCHER_P(Prints, text, "") { return arg.code == 0 && arg.out.ends_with(text); }

// Exits 1, with this code, `phrase` and a next step on stderr.
MATCHER_P2(FailsWith, code, phrase, "") {
  return arg.code == 1 && Contains(arg.err, Cat("error[", code, "]")) &&
         Contains(arg.err, phrase) && Contains(arg.err, "help: ");
}

// Exits 2, with `phrase` on stderr.
MATCHER_P(IsUsageError, phrase, "") {
  return arg.code == 2 && Contains(arg.err, phrase);
}
// NOLINTEND(performance-unnecessary-value-param)

}  // namespace cabin::test
