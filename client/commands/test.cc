#include "client/commands/test.h"

#include "client/commands/commands.h"
#include "client/programs/test_runner.h"

namespace cabin {

void AddTestFlags(Command& command, BuildOptions& options) {
  v1::BuildRequest::Test& test = *options.request.mutable_test();
  command
      .Value("--test", "NAME", "Run only the tests with this name",
             [&](const std::string& name) { test.add_names(name); })
      .Repeatable();
  command.Flag("--allow-no-tests", "Succeed even if there is no test",
               [&] { test.set_allow_no_tests(true); });
}

void DefineTest(Command& cabin, Session& session) {
  Command& command = cabin.Subcommand("test", "Build and run tests");
  command.aliases = {"t"};
  BuildOptions& options = AddBuildFlags(command, session);
  AddTestFlags(command, options);
  command.run = [&](Session& session) -> absl::StatusOr<int> {
    CABIN_ASSIGN_OR_RETURN(const v1::BuildResult result,
                           RequestBuild(session, options));
    if (!result.success()) return 1;
    CABIN_RETURN_IF_ERROR(
        RunTests(result, session.environment(), session.terminal()));
    return 0;
  };
}

}  // namespace cabin
