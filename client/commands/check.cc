#include "client/building.h"
#include "client/commands/commands.h"

namespace cabin {

void DefineCheck(Command& cabin, Session& session) {
  Command& command =
      cabin.Subcommand("check", "Check sources for errors without building");
  BuildOptions& options = AddBuildFlags(command, session);
  options.request.mutable_check();
  AddTargetOperands(command, options, "Check only these targets");
  command.run = [&](Session& session) {
    return BuildAndReport(session, options);
  };
}

}  // namespace cabin
