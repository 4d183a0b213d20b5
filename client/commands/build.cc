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
  auto& source = command.State<v1::GenerateRequest>();
  command.Positional("FILE", "One source to build, where there is no manifest",
                     [&](const std::string& file) { source.set_file(file); });
  command.Rest("", "NINJA_ARGS", "Build with Ninja, and pass it these",
               [&](const std::string& word) {
                 options.backend.ninja_arguments.push_back(word);
               });
  command.run = [&](Session& session) -> absl::StatusOr<int> {
    if (source.has_file()) {
      CABIN_RETURN_IF_ERROR(SelectSingleFile(session, source, options));
    }
    absl::StatusOr<int> code = BuildAndReport(session, options);
    if (options.request.check_reproducibility() && code.value_or(1) == 0) {
      session.terminal().Status("Reproduced", "every output, byte for byte");
    }
    return code;
  };
}

}  // namespace cabin
