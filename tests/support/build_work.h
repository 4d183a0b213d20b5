#pragma once

#include "tests/support/scratch_project.h"

namespace cabin::test {

// What one build did. An action is named by the file name of its source, or for
// an archive or link of its output. Both lists are sorted.
struct BuildWork {
  Words ran;
  Words restored;

  bool operator==(const BuildWork&) const = default;
};

std::ostream& operator<<(std::ostream& stream, const BuildWork& work);

// Runs `cabin build` with `arguments`. Throws if it fails.
BuildWork Build(const ScratchProject& project, const Words& arguments = {},
                const RunOptions& options = {});

// Each line of `text` as JSON.
std::vector<nlohmann::json> JsonLines(std::string_view text);

// Until the daemon watches all that it is going to, so that the next command
// relies on events rather than on `stat`.
void WaitForWatches(const ScratchProject& project);

// A C compiler whose compiles wait, once they are done, until it is opened.
class GatedCompiler {
 public:
  explicit GatedCompiler(const ScratchProject& project);
  ~GatedCompiler() { Open(); }

  RunOptions options(const Path& directory = {}) const {
    return {.directory = directory, .environment = {{"CC", program_}}};
  }

  // Until `count` compiles have reached the gate. Returns the pids of the
  // scripts, and of a child of each.
  std::vector<pid_t> WaitForCompiles(size_t count) const;
  size_t compiles() const;
  void Open() const;

 private:
  const ScratchDirectory& outside_;
  Path program_;
};

// For tests that must pass both with the watcher and without.
class WatcherTest : public ::testing::TestWithParam<const char*> {
 protected:
  WatcherTest() { project_.environment["CABIN_WATCH"] = GetParam(); }

  // These three end with WaitForWatches.
  BuildWork Build(const Words& arguments = {},
                  const RunOptions& options = {}) const;
  // What `cabin run` printed. Throws if it fails.
  std::string Output(const RunOptions& options = {}) const;
  // Builds after removing the build directory.
  BuildWork Rebuild(const RunOptions& options = {}) const;

  // Writes `app`, whose src/main.c prints the integer VALUE after `prelude`.
  void WriteValueApp(std::string_view prelude,
                     std::string_view rest = "") const;

  ScratchProject project_;
};

}  // namespace cabin::test

#define CABIN_WITH_AND_WITHOUT_WATCHER(Suite)         \
  INSTANTIATE_TEST_SUITE_P(                           \
      Watcher, Suite, ::testing::Values("on", "off"), \
      [](const auto& mode) { return std::string(mode.param); })
