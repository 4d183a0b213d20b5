// `resolve`, `lock` and `update`, which print alike.
#include "cabin/v1/resolution.pb.h"
#include "client/commands/commands.h"
#include "client/consent.h"
#include "client/flags.h"
#include "client/query/json_writer.h"
#include "common/strings.h"

namespace cabin {
namespace {

using Result = v1::ResolveResult;

void WritePackage(JsonWriter& json, const Result::Package& package) {
  json.Object();
  json.Key("name").String(package.name());
  json.Key("version").String(package.version());
  json.Key("source").String(package.commit().empty() ? "index" : "git");
  json.OptionalString("commit", package.commit());
  json.End();
}

void WriteHeldBack(JsonWriter& json, const Result::HeldBack& held) {
  json.Object();
  json.Key("name").String(held.selected().name());
  json.Key("selected").String(held.selected().version());
  json.Key("newest").StringOrNull(held.newest());
  json.Key("message").String(held.message());
  json.End();
}

void PrintJson(Terminal& terminal, const Result& result) {
  JsonWriter json(terminal);
  json.Object();
  json.Key("root").Object();
  json.Key("name").String(result.root().name());
  json.Key("version").String(result.root().version());
  json.End();
  json.Key("packages").Items(result.packages(), WritePackage);
  json.Key("held_back").Items(result.held_back(), WriteHeldBack);
  json.End();
}

std::string ResolutionText(const Result& result) {
  std::string text = Cat("Resolved dependencies for ", result.root().name(),
                         ' ', result.root().version(), ":\n");
  for (const Result::Package& package : result.packages()) {
    Append(text, "  ", package.name(), ' ', package.version(), '\n');
  }
  if (result.packages().empty()) text += "  (no versioned dependencies)\n";
  if (!result.held_back().empty()) {
    text += "Held back for standard compatibility:\n";
  }
  for (const Result::HeldBack& held : result.held_back()) {
    Append(text, "  ", held.message(), '\n');
  }
  return text;
}

template <typename Request>
absl::StatusOr<Result> CallToResolve(Session& session, const char* method,
                                     const Request& request) {
  if constexpr (requires { request.consent(); }) {
    return CallWithConsent<v1::ResolveResponse>(session, method, request);
  } else {
    return session.Call<v1::ResolveResponse>(method, request);
  }
}

// Adds the options that all three have, and makes `command` call `method`.
template <typename Request>
void Complete(Command& command, Session& session, const char* method,
              Request& request) {
  auto& format = command.State<Format>();
  v1::Configuration& configuration = *request.mutable_configuration();
  AddSourceFlags(command, *configuration.mutable_sources());
  AddNoPatchesFlag(command, configuration);
  AddPolicyFlags(command, session.settings);
  AddFormatFlag(command, format);
  command.run = [&, method](Session& session) -> absl::StatusOr<int> {
    Terminal& terminal = session.terminal();
    if (format == Format::kJson) terminal.ReserveStdout();
    CABIN_ASSIGN_OR_RETURN(const Result result,
                           CallToResolve(session, method, request));
    if (const std::string& path = result.lockfile_path(); !path.empty()) {
      terminal.Report({.severity = Severity::kDetail,
                       .message = result.lockfile_written()
                                      ? Cat("wrote ", path)
                                      : Cat(path, " is up to date")});
    }
    if (format == Format::kJson) {
      PrintJson(terminal, result);
    } else {
      terminal.Out(ResolutionText(result));
    }
    return 0;
  };
}

}  // namespace

void DefineResolve(Command& cabin, Session& session) {
  Command& command = cabin.Subcommand(
      "resolve", "Choose and lock versions for the selected packages");
  command.hidden = true;
  auto& request = command.State<v1::ResolveRequest>();
  v1::Configuration& configuration = *request.mutable_configuration();
  AddSelectionFlags(command, *configuration.mutable_selection());
  AddFeatureFlags(command, *configuration.mutable_features());
  Complete(command, session, "ResolutionService/Resolve", request);
}

void DefineLock(Command& cabin, Session& session) {
  Command& command = cabin.Subcommand(
      "lock", "Lock versions for every member, feature and test");
  auto& request = command.State<v1::LockRequest>();
  AddManifestFlag(command,
                  *request.mutable_configuration()->mutable_selection());
  Complete(command, session, "ResolutionService/Lock", request);
}

void DefineUpdate(Command& cabin, Session& session) {
  Command& command =
      cabin.Subcommand("update", "Move cabin.lock to the newest versions");
  auto& request = command.State<v1::UpdateRequest>();
  v1::Selection& selection =
      *request.mutable_configuration()->mutable_selection();
  AddScopeFlags(command, selection);
  AddExcludeFlag(command, selection);
  command.Value("-p,--package", "NAME",
                "Update this direct or indirect dependency alone",
                [&](const std::string& name) { request.set_package(name); });
  AddConsentFlags(command, *request.mutable_consent());
  Complete(command, session, "ResolutionService/Update", request);
}

}  // namespace cabin
