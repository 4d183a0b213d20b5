#include "client/commands/commands.h"
#include "client/flags.h"
#include "client/query/query_output.h"

namespace cabin {
namespace {

using Request = v1::ExplainRequest;

struct Subject {
  const char* kind;
  const char* summary;
  const char* operand;
  const char* operand_help;
  std::string* (Request::*field)();
};

constexpr Subject kSubjects[] = {
    {"package", "Show why a package is in the graph", "NAME", "The package",
     &Request::mutable_package},
    {"target", "Show a target's kind, languages and deps", "NAME",
     "The target, or PACKAGE:TARGET", &Request::mutable_target},
    {"source", "Show where a package comes from", "NAME", "The package",
     &Request::mutable_source},
    {"feature", "Show whether a feature is on, and what it implies", "FEATURE",
     "The feature, as PACKAGE/FEATURE", &Request::mutable_feature},
    {"build-config", "Show how a package would be built", "NAME", "The package",
     &Request::mutable_build_config},
};

absl::StatusOr<int> Explain(Session& session, const Request& request,
                            Format format) {
  session.terminal().ReserveStdout();
  CABIN_ASSIGN_OR_RETURN(
      const v1::ExplainResult result,
      session.Call<v1::ExplainResponse>("QueryService/Explain", request));
  if (format == Format::kJson) {
    PrintExplanationJson(session.terminal(), result);
  } else {
    session.terminal().Out(ExplanationText(result));
  }
  return 0;
}

}  // namespace

void DefineExplain(Command& cabin, Session& session) {
  Command& command =
      cabin.Subcommand("explain", "Explain one package, target or feature");
  command.hidden = true;
  auto& request = command.State<Request>();
  auto& format = command.State<Format>();
  v1::Configuration& configuration = *request.mutable_configuration();
  AddGraphFlags(command, configuration);
  AddToolFlags(command, *configuration.mutable_tools());
  AddProfileFlag(command, configuration);
  AddPolicyFlags(command, session.settings);
  AddFormatFlag(command, format);
  for (const Subject& subject : kSubjects) {
    Command& kind = command.Subcommand(subject.kind, subject.summary);
    kind.Positional(subject.operand, subject.operand_help,
                    [&](const std::string& name) {
                      *(request.*subject.field)() = name;
                    })
        .Required();
    kind.run = [&](Session& session) {
      return Explain(session, request, format);
    };
  }
}

}  // namespace cabin
