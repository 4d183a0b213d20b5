#include "client/commands/test.h"

#include <cmath>

#include "absl/strings/numbers.h"
#include "client/commands/commands.h"
#include "client/programs/lease.h"
#include "common/strings.h"

namespace cabin {

namespace {

std::optional<Seconds> ParseTimeout(const std::string& text) {
  double seconds = 0;
  if (!absl::SimpleAtod(text, &seconds) || !std::isfinite(seconds) ||
      seconds <= 0) {
    return std::nullopt;
  }
  return Seconds(seconds);
}

void AddRunnerFlags(Command& command, TestOptions& options) {
  command
      .Value("--test-jobs", "N", "Run this many tests at once (default: 1)",
             [&](const std::string& text) {
               options.jobs = ParseInteger<uint32_t>(text).value_or(1);
             })
      .CheckedBy(CheckPositiveInteger);
  command
      .Value("--timeout", "SECONDS", "Fail a test that runs longer than this",
             [&](const std::string& text) {
               options.timeout = ParseTimeout(text);
             })
      .CheckedBy([](const std::string& text) {
        return ParseTimeout(text)
                   ? ""
                   : Cat("expected a positive number, not `", text, '`');
      });
  command.Value("--junit", "FILE", "Write the results there as JUnit XML",
                [&](const std::string& file) { options.junit_file = file; });
  command.Rest(
      "", "ARGS", "Passed to every test",
      [&](const std::string& word) { options.arguments.push_back(word); });
}

}  // namespace

const TestOptions& AddTestFlags(Command& command, BuildOptions& options) {
  v1::BuildRequest::Test& test = *options.request.mutable_test();
  command
      .Value("--test", "NAME", "Run only the tests with this name",
             [&](const std::string& name) { test.add_names(name); })
      .Repeatable();
  command.Flag("--allow-no-tests", "Succeed even if there is no test",
               [&] { test.set_allow_no_tests(true); });
  auto& runner = command.State<TestOptions>();
  command
      .Positional("FILTER",
                  "Run only the tests whose PACKAGE:TARGET contains this",
                  [&](const std::string& filter) {
                    test.add_filters(filter);
                    runner.has_filter = true;
                  })
      .Repeatable();
  AddRunnerFlags(command, runner);
  return runner;
}

void DefineTest(Command& cabin, Session& session) {
  Command& command = cabin.Subcommand("test", "Build and run tests");
  command.aliases = {"t"};
  BuildOptions& options = AddBuildFlags(command, session);
  const TestOptions& runner = AddTestFlags(command, options);
  command.run = [&](Session& session) -> absl::StatusOr<int> {
    CABIN_ASSIGN_OR_RETURN(const v1::BuildResult result,
                           RequestBuild(session, options));
    if (!result.success()) {
      CABIN_RETURN_IF_ERROR(ReportFailedBuild(runner));
      return 1;
    }
    const Lease lease(result.lease());
    CABIN_RETURN_IF_ERROR(
        RunTests(result, runner, session.environment(), session.terminal()));
    return 0;
  };
}

}  // namespace cabin
