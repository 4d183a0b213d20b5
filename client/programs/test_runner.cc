#include "client/programs/test_runner.h"

#include <fcntl.h>
#include <poll.h>

#include <algorithm>
#include <cerrno>
#include <chrono>
#include <cstring>
#include <map>
#include <span>
#include <utility>

#include "absl/strings/str_format.h"
#include "client/output/output_file.h"
#include "client/programs/junit_report.h"
#include "client/programs/running_test.h"
#include "common/shell_words.h"
#include "common/strings.h"
#include "common/unique_fd.h"

namespace cabin {
namespace {

using Running = std::map<int, RunningTest>;  // By position among the launches.

void AwaitNews(const Running& running) {
  std::vector<const RelayedProgram*> programs;
  programs.reserve(running.size());
  for (const auto& [index, test] : running) programs.push_back(&test.process());
  RelayedProgram::AwaitNews(programs);
}

// Prints each verdict as it comes, and moves the test to `outcomes`.
void CollectFinished(Running& running, Terminal& terminal,
                     std::vector<TestOutcome>& outcomes) {
  for (auto at = running.begin(); at != running.end();) {
    std::optional<TestOutcome> outcome = at->second.Advance();
    if (!outcome) {
      ++at;
      continue;
    }
    terminal.Out(
        Cat("test ", outcome->Label(), " ... ",
            outcome->failure ? Cat("FAILED (", *outcome->failure, ')') : "ok",
            '\n'));
    outcomes[at->first] = *std::move(outcome);
    at = running.erase(at);
  }
}

// The outcomes are in the order of the launches.
absl::StatusOr<std::vector<TestOutcome>> RunAll(const v1::BuildResult& build,
                                                const TestOptions& options,
                                                const Environment& environment,
                                                Terminal& terminal) {
  const bool together = options.jobs > 1;
  const UniqueFd nothing(open("/dev/null", O_RDONLY | O_CLOEXEC));
  if (together && !nothing) return FileError("open", "/dev/null", errno);
  const int input = together ? nothing.get() : STDIN_FILENO;
  const Relay::Timing timing =
      together ? Relay::Timing::kAtTheEnd : Relay::Timing::kAtOnce;
  const size_t jobs = std::min(options.jobs, Program::kMostAtOnce);

  std::vector<TestOutcome> outcomes(build.launches_size());
  Running running;
  for (int next = 0; next < build.launches_size() || !running.empty();) {
    for (; next < build.launches_size() && running.size() < jobs; ++next) {
      const v1::Launch& launch = build.launches(next);
      RunningTest& test =
          running.try_emplace(next, launch, timing, terminal).first->second;
      CABIN_RETURN_IF_ERROR(
          test.Start(SpecFor(launch, environment, options.arguments), input,
                     options.timeout));
    }
    AwaitNews(running);
    CollectFinished(running, terminal, outcomes);
  }
  return outcomes;
}

absl::Status WriteReport(const TestOptions& options,
                         std::span<const TestOutcome> outcomes) {
  if (!options.junit_file) return absl::OkStatus();
  return WriteOutputFile(*options.junit_file, JunitReport(outcomes));
}

std::string WhyNothingRuns(uint32_t filtered_out, const TestOptions& options) {
  if (filtered_out == 0) return "no test targets found";
  return Cat("no runnable test targets (", filtered_out, " filtered out",
             options.has_filter ? ")" : " by required-features)");
}

}  // namespace

absl::Status RunTests(const v1::BuildResult& build, const TestOptions& options,
                      const Environment& environment, Terminal& terminal) {
  const size_t total = build.launches().size();
  const uint32_t filtered_out = build.tests_filtered_out();
  if (total == 0) {
    terminal.Out(
        Cat("cabin test: ", WhyNothingRuns(filtered_out, options), '\n'));
    return WriteReport(options, {});
  }

  const auto start = std::chrono::steady_clock::now();
  terminal.Out(Cat("\nrunning ", Counted(total, "test"), '\n'));
  CABIN_ASSIGN_OR_RETURN(const std::vector<TestOutcome> outcomes,
                         RunAll(build, options, environment, terminal));
  const Seconds elapsed = std::chrono::steady_clock::now() - start;

  std::vector<std::string> failed;
  std::string signals;
  for (const TestOutcome& outcome : outcomes) {
    if (outcome.failure) failed.push_back(outcome.Label());
    if (outcome.killed_by != 0) {
      Append(signals, "\n  `", outcome.Label(), "` was killed by signal ",
             outcome.killed_by, " (", strsignal(outcome.killed_by), ')');
    }
  }
  if (!failed.empty()) {
    terminal.Out(Cat("\nfailures:\n    ", Join(failed, "\n    "), '\n'));
  }
  terminal.Out(absl::StrFormat(
      "\ntest result: %s. %d passed; %d failed; 0 ignored; 0 measured; %d "
      "filtered out; finished in %.2fs\n",
      failed.empty() ? "ok" : "FAILED", total - failed.size(), failed.size(),
      filtered_out, elapsed.count()));
  CABIN_RETURN_IF_ERROR(WriteReport(options, outcomes));
  if (failed.empty()) return absl::OkStatus();
  const auto first_failure = std::ranges::find_if(
      outcomes,
      [](const TestOutcome& each) { return each.failure.has_value(); });
  return FailedPrecondition(
      {.code = "cabin::test::error",
       .message = Cat("test failures: ", failed.size(), " of ", total,
                      " test executables failed", signals),
       .help = Cat("run one again, as with `cabin test --test ",
                   ShellQuote(first_failure->target), '`')});
}

absl::Status ReportFailedBuild(const TestOptions& options) {
  const TestOutcome build = {.package = "cabin",
                             .target = "build",
                             .failure = "the tests could not be built"};
  return WriteReport(options, {&build, 1});
}

}  // namespace cabin
