#include "cabin/v1/project.pb.h"
#include "client/commands/commands.h"
#include "client/flags.h"
#include "common/strings.h"

namespace cabin {

void DefineRemove(Command& cabin, Session& /*session*/) {
  Command& command =
      cabin.Subcommand("remove", "Remove a dependency from a manifest");
  auto& request = command.State<v1::RemoveDependencyRequest>();
  command
      .Positional("DEP", "The dependency's name",
                  [&](const std::string& name) { request.set_name(name); })
      .Required();
  command.Flag("--dev", "Remove it from [dev-dependencies]",
               [&] { request.set_dev(true); });
  AddSelectionFlags(command, *request.mutable_selection());
  command.run = [&](Session& session) -> absl::StatusOr<int> {
    CABIN_RETURN_IF_ERROR(session
                              .Call<v1::RemoveDependencyResponse>(
                                  "ProjectService/RemoveDependency", request)
                              .status());
    session.terminal().Status(
        "Removing", Cat(request.name(), " from ",
                        request.dev() ? "dev-dependencies" : "dependencies"));
    return 0;
  };
}

}  // namespace cabin
