#include "client/commands/commands.h"
#include "client/flags.h"
#include "client/query/query_output.h"

namespace cabin {

void DefineMetadata(Command& cabin, Session& session) {
  Command& command =
      cabin.Subcommand("metadata", "Describe the workspace as JSON");
  command.hidden = true;
  auto& request = command.State<v1::MetadataRequest>();
  auto& format = command.State<Format>() = Format::kJson;
  v1::Configuration& configuration = *request.mutable_configuration();
  AddGraphFlags(command, configuration);
  AddToolFlags(command, *configuration.mutable_tools());
  AddProfileFlag(command, configuration);
  AddPolicyFlags(command, session.settings);
  AddFormatFlag(command, format);
  command.run = [&](Session& session) -> absl::StatusOr<int> {
    session.terminal().ReserveStdout();
    CABIN_ASSIGN_OR_RETURN(
        const v1::MetadataResult metadata,
        session.Call<v1::MetadataResponse>("QueryService/Metadata", request));
    if (format == Format::kJson) {
      PrintMetadataJson(session.terminal(), metadata);
    } else {
      session.terminal().Out(MetadataText(metadata));
    }
    return 0;
  };
}

}  // namespace cabin
