#include "client/commands/commands.h"
#include "client/output/output_file.h"
#include "client/reference/completions.h"

namespace cabin {
namespace {

struct CompgenOptions {
  std::optional<std::string> shell;
  bool all = false;
  std::optional<Path> directory;
};

absl::StatusOr<int> Compgen(Session& session, const Command& cabin,
                            const CompgenOptions& options) {
  if (options.all == options.shell.has_value()) {
    return ReportUsageError(session, "compgen",
                            "give exactly one of <SHELL> and `--all`");
  }
  if (options.all && !options.directory) {
    return InvalidInput({.code = "cabin::cli::usage",
                         .message = "`--all` requires `--output-dir`",
                         .help = "name a directory for the scripts"});
  }
  for (const Shell& shell : Shells()) {
    if (!options.all && shell.name != *options.shell) continue;
    const std::string script = shell.render_completions({.path = {&cabin}});
    if (options.directory) {
      CABIN_RETURN_IF_ERROR(
          WriteOutputFile(*options.directory / shell.file_name, script));
    } else {
      session.terminal().Out(script);
    }
  }
  return 0;
}

}  // namespace

void DefineCompgen(Command& cabin, Session& /*session*/) {
  Command& command = cabin.Subcommand("compgen", "Generate shell completions");
  command.hidden = true;
  auto& options = command.State<CompgenOptions>();
  Option& shell = command.Positional(
      "SHELL", "The shell to complete in",
      [&](const std::string& name) { options.shell = name; });
  for (const Shell& known : Shells()) shell.choices.emplace_back(known.name);
  command.Flag("--all", "Every shell", [&] { options.all = true; });
  command.Value("--output-dir", "DIR", "Write files here, not to stdout",
                [&](const std::string& path) { options.directory = path; });
  command.run = [&](Session& session) {
    return Compgen(session, cabin, options);
  };
}

}  // namespace cabin
