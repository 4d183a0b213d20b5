#include "client/building.h"
#include "client/commands/commands.h"
#include "client/single_file.h"

namespace cabin {

void DefineBuild(Command& cabin, Session& session) {
  Command& command =
      cabin.Subcommand("build", "Build libraries and executables");
  command.aliases = {"b"};
  BuildOptions& options = AddBuildFlags(command, session);
  command.Flag("--check-repro",
               "Build twice from scratch and compare the outputs",
               [&] { options.request.set_check_reproducibility(true); });
  AddTargetOperands(command, options,
                    "Build only these targets; or one source file, where there "
                    "is no manifest");
  command.Rest("", "NINJA_ARGS", "Build with Ninja, and pass it these",
               [&](const std::string& word) {
                 options.backend.ninja_arguments.push_back(word);
               });
  command.run = [&](Session& session) -> absl::StatusOr<int> {
    CABIN_RETURN_IF_ERROR(TakeTargetAsSingleFile(session, options));
    absl::StatusOr<int> code = BuildAndReport(session, options);
    if (options.request.check_reproducibility() && code.value_or(1) == 0) {
      session.terminal().Status("Reproduced", "every output, byte for byte");
    }
    return code;
  };
}

}  // namespace cabin
