// `allow` and `audit`.
#include <set>
#include <string>

#include "cabin/v1/permissions.pb.h"
#include "client/commands/commands.h"
#include "client/consent.h"
#include "client/flags.h"
#include "client/output/proto_json.h"
#include "common/strings.h"

namespace cabin {
namespace {

using Package = v1::AuditResult::Package;

template <typename Names>
std::string Listed(const Names& names) {
  return names.empty() ? "nothing" : Join(names, ", ");
}

std::string Summary(const Package& package) {
  if (package.basis() == Package::BASIS_OWN) return "your own code";
  if (package.basis() == Package::BASIS_UNSCANNED) return "not scanned yet";
  std::string text = Cat("needs ", Listed(package.needs()));
  if (!package.allowed().empty()) {
    Append(text, "; allowed ", Listed(package.allowed()));
  }
  if (!package.denied().empty())
    Append(text, "; DENIED ", Listed(package.denied()));
  if (package.via_size() > 1 ||
      (package.via_size() == 1 && package.via(0) != package.name())) {
    Append(text, " (through ", Listed(package.via()), ')');
  }
  return text;
}

// Unless `verbose`, only the evidence that shows something new.
std::string AuditText(const Package& package, bool verbose) {
  std::string text =
      Cat(package.name(), ' ', package.version(), ": ", Summary(package), '\n');
  std::set<std::string> shown;
  for (const v1::CapabilityEvidence& evidence : package.evidence()) {
    const size_t before = shown.size();
    shown.insert(evidence.capabilities().begin(),
                 evidence.capabilities().end());
    if (!verbose && shown.size() == before) continue;
    Append(text, "  ", Listed(evidence.capabilities()), ": ",
           evidence.description(), '\n');
  }
  return text;
}

absl::StatusOr<int> Audit(Session& session, const v1::AuditRequest& request,
                          Format format) {
  Terminal& terminal = session.terminal();
  terminal.ReserveStdout();
  CABIN_ASSIGN_OR_RETURN(
      const v1::AuditResult audit,
      session.Call<v1::AuditResponse>("PermissionService/Audit", request));
  if (format == Format::kJson) {
    terminal.Out(ToJson(audit, JsonLayout::kIndented));
    return 0;
  }
  for (const Package& package : audit.packages()) {
    terminal.Out(AuditText(package, terminal.verbose()));
  }
  return 0;
}

absl::StatusOr<int> Allow(Session& session, const v1::AllowRequest& request) {
  CABIN_ASSIGN_OR_RETURN(
      const v1::AllowResult result,
      session.Call<v1::AllowResponse>("PermissionService/Allow", request));
  ShowGrants(session.terminal(), result.granted());
  if (!result.granted().empty()) return 0;
  session.terminal().Status(
      "Unchanged",
      Cat(request.name(),
          request.capabilities().empty()
              ? " has all that its source needs; name any other capability"
              : " has that permission already"));
  return 0;
}

void AddSharedFlags(Command& command, Session& session,
                    v1::Configuration& configuration) {
  AddSelectionFlags(command, *configuration.mutable_selection());
  AddSourceFlags(command, *configuration.mutable_sources());
  AddNoPatchesFlag(command, configuration);
  AddPolicyFlags(command, session.settings);
}

}  // namespace

void DefineAllow(Command& cabin, Session& session) {
  Command& command = cabin.Subcommand(
      "allow", "Let a dependency use files, the network and more");
  auto& request = command.State<v1::AllowRequest>();
  command
      .Positional("NAME", "A dependency, direct or not",
                  [&](const std::string& name) { request.set_name(name); })
      .Required();
  command
      .Positional(
          "CAP",
          "read, write, net, exec, env, ffi or all; by default, what its "
          "source needs",
          [&](const std::string& list) {
            for (const std::string_view name : SplitWords(list, ",")) {
              request.add_capabilities(std::string(name));
            }
          })
      .Repeatable();
  AddSharedFlags(command, session, *request.mutable_configuration());
  command.run = [&](Session& session) { return Allow(session, request); };
}

void DefineAudit(Command& cabin, Session& session) {
  Command& command = cabin.Subcommand(
      "audit", "Show what each package can do, and is allowed to");
  auto& request = command.State<v1::AuditRequest>();
  auto& format = command.State<Format>();
  AddSharedFlags(command, session, *request.mutable_configuration());
  AddFormatFlag(command, format);
  command.run = [&](Session& session) {
    return Audit(session, request, format);
  };
}

}  // namespace cabin
