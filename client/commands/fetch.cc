#include "cabin/v1/resolution.pb.h"
#include "client/commands/commands.h"
#include "client/flags.h"
#include "client/query/json_writer.h"
#include "common/path.h"
#include "common/strings.h"

namespace cabin {
namespace {

using Fetched = v1::FetchResult::Package;

std::string_view DirectoryOf(const v1::FetchResult& result,
                             const Fetched& package) {
  return ShortenedPath(package.source_directory(), result.workspace_root());
}

void PrintFetchJson(Terminal& terminal, const v1::FetchResult& result) {
  JsonWriter json(terminal);
  json.Object();
  json.Key("packages")
      .Items(result.packages(), [&](JsonWriter& json, const Fetched& package) {
        json.Object();
        json.Key("name").String(package.name());
        json.Key("version").String(package.version());
        json.Key("checksum").String(package.checksum());
        json.Key("source_dir").String(DirectoryOf(result, package));
        json.End();
      });
  json.End();
}

std::string FetchText(const v1::FetchResult& result) {
  std::string text = "Fetched artifacts:\n";
  for (const Fetched& package : result.packages()) {
    Append(text, "  ", package.name(), ' ', package.version(), " -> ",
           DirectoryOf(result, package), '\n');
  }
  if (result.packages().empty()) {
    text += "  (no registry dependencies to fetch)\n";
  }
  return text;
}

}  // namespace

void DefineFetch(Command& cabin, Session& session) {
  Command& command =
      cabin.Subcommand("fetch", "Download what a build needs, to work offline");
  command.hidden = true;
  auto& request = command.State<v1::FetchRequest>();
  auto& format = command.State<Format>();
  v1::Configuration& configuration = *request.mutable_configuration();
  AddGraphFlags(command, configuration);
  command.Flag("--dev", "Fetch dev-dependencies too",
               [&] { request.set_dev(true); });
  AddPolicyFlags(command, session.settings);
  AddFormatFlag(command, format);
  command.run = [&](Session& session) -> absl::StatusOr<int> {
    Terminal& terminal = session.terminal();
    if (format == Format::kJson) terminal.ReserveStdout();
    CABIN_ASSIGN_OR_RETURN(
        const v1::FetchResult result,
        session.Call<v1::FetchResponse>("ResolutionService/Fetch", request));
    if (format == Format::kJson) {
      PrintFetchJson(terminal, result);
    } else {
      terminal.Out(FetchText(result));
    }
    return 0;
  };
}

}  // namespace cabin
