#include "client/commands/commands.h"
#include "client/flags.h"
#include "client/query/query_output.h"

namespace cabin {
namespace {

absl::StatusOr<int> PrintTree(Session& session, const v1::TreeRequest& request,
                              std::string_view format) {
  Terminal& terminal = session.terminal();
  terminal.ReserveStdout();
  CABIN_ASSIGN_OR_RETURN(
      const v1::TreeResult tree,
      session.Call<v1::TreeResponse>("QueryService/Tree", request));
  if (format == "dot") {
    terminal.Out(TreeDot(tree, request.has_invert()));
  } else if (format == "json") {
    PrintTreeJson(terminal, tree);
  } else {
    PrintTreeText(terminal, tree);
  }
  return 0;
}

}  // namespace

void DefineTree(Command& cabin, Session& session) {
  Command& command = cabin.Subcommand("tree", "Show the dependency tree");
  command.hidden = true;
  auto& request = command.State<v1::TreeRequest>();
  auto& format = command.State<std::string>();
  AddGraphFlags(command, *request.mutable_configuration());
  AddPolicyFlags(command, session.settings);
  command.Value("-i,--invert", "NAME", "Show what needs this package",
                [&](const std::string& name) { request.set_invert(name); });
  command
      .Value("--kind", "KIND",
             "Which edges to show; both give the normal dependencies",
             [](const std::string& /*kind*/) {})
      .OneOf({"all", "normal"});
  command
      .Value("--format", "FORMAT", "How to print the tree",
             [&](const std::string& value) { format = value; })
      .OneOf({"human", "json", "dot"});
  command.run = [&](Session& session) {
    return PrintTree(session, request, format);
  };
}

}  // namespace cabin
