#include "cabin/v1/project.pb.h"
#include "client/commands/commands.h"
#include "common/strings.h"

namespace cabin {
namespace {

absl::StatusOr<int> ListPorts(Session& session) {
  CABIN_ASSIGN_OR_RETURN(
      const v1::ListPortsResult result,
      session.Call<v1::ListPortsResponse>("ProjectService/ListPorts",
                                          v1::ListPortsRequest()));
  Terminal& terminal = session.terminal();
  for (const v1::ListPortsResult::Port& port : result.ports()) {
    terminal.Out(Cat(port.name(), ' ', port.version(), '\n'));
    if (!terminal.verbose()) continue;
    terminal.Out(Cat(
        "  ", port.description(), "\n  ", port.url(), "\n  ", port.checksum(),
        "\n  capabilities: ",
        port.capabilities().empty() ? "none" : Join(port.capabilities(), ", "),
        '\n'));
  }
  return 0;
}

}  // namespace

void DefinePort(Command& cabin, Session& /*session*/) {
  cabin.Subcommand("port", "Inspect the ports that come with Cabin")
      .Subcommand("list", "List them; with --verbose, their archives too")
      .run = ListPorts;
}

}  // namespace cabin
