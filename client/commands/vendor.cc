#include "cabin/v1/publish.pb.h"
#include "client/commands/commands.h"
#include "client/flags.h"
#include "common/shell_words.h"
#include "common/strings.h"

namespace cabin {
namespace {

void PrintVendored(Session& session, const v1::VendorResult& result) {
  Terminal& terminal = session.terminal();
  const size_t packages =
      result.packages().size() + result.git_packages().size();
  const size_t ports = result.ports().size();
  if (packages + ports == 0) {
    terminal.Status("Vendored",
                    Cat("no versioned dependencies in the selected closure "
                        "(skeleton at ",
                        result.directory(), ')'));
  } else {
    terminal.Status("Vendored",
                    Cat(Counted(packages, "package"),
                        ports > 0 ? Cat(" and ", Counted(ports, "port")) : "",
                        " to ", result.directory()));
  }
  // Only what was selected has been copied.
  const std::string advice = session.complete_advice(
      "`cabin build --offline --index-path DIR --locked`");
  std::string command = advice.substr(1, advice.size() - 2);
  command.replace(command.find("DIR"), 3, ShellQuote(result.directory()));
  terminal.Hint(Cat("To build offline, run: ", command));
}

}  // namespace

void DefineVendor(Command& cabin, Session& session) {
  Command& command = cabin.Subcommand(
      "vendor", "Copy the dependencies into a registry for offline builds");
  command.hidden = true;
  auto& request = command.State<v1::VendorRequest>();
  command.Value("--vendor-dir", "PATH",
                "Where they go; vendor beside the root manifest if unset",
                [&](const std::string& path) { request.set_directory(path); });
  command.Flag("--dev", "Copy dev-dependencies too",
               [&] { request.set_dev(true); });
  AddGraphFlags(command, *request.mutable_configuration());
  AddPolicyFlags(command, session.settings);
  command.run = [&](Session& session) -> absl::StatusOr<int> {
    CABIN_ASSIGN_OR_RETURN(
        const v1::VendorResult result,
        session.Call<v1::VendorResponse>("PublishService/Vendor", request));
    PrintVendored(session, result);
    return 0;
  };
}

}  // namespace cabin
