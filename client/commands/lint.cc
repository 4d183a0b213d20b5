// `fmt` and `tidy`, which choose their files alike.
#include "cabin/v1/lint.pb.h"
#include "client/commands/commands.h"
#include "client/flags.h"
#include "common/strings.h"

namespace cabin {
namespace {

void AddFileFlags(Command& command, v1::Configuration& configuration,
                  v1::FileFilter& filter) {
  AddPackageFlags(command, *configuration.mutable_selection());
  command
      .Value("--exclude", "PATH", "Leave this file or directory out",
             [&](const std::string& path) { filter.add_excluded_paths(path); })
      .Repeatable();
  command.Flag("--no-ignore-vcs",
               "Take ignored files and those of submodules too",
               [&] { filter.set_include_ignored(true); });
  AddBuildDirectoryFlag(command, configuration);
}

absl::StatusOr<int> RunFormat(Session& session,
                              const v1::FormatRequest& request) {
  CABIN_ASSIGN_OR_RETURN(
      const v1::FormatResult result,
      session.Call<v1::FormatResponse>("LintService/Format", request));
  Terminal& terminal = session.terminal();
  const std::string files = Counted(result.files().size(), "file");
  if (!result.success()) {
    terminal.Status(
        "Failed", Cat("`cabin fmt --check`: ", files, " would be reformatted ",
                      session.complete_advice("(run `cabin fmt` to apply)")));
    return 1;
  }
  terminal.Status(
      "Formatted",
      result.files().empty()
          ? Cat("no C/C++ sources found in ", Join(result.packages(), ", "))
          : Cat(files, request.check() ? " already up to date" : ""));
  return 0;
}

absl::StatusOr<int> RunTidy(Session& session, v1::TidyRequest request) {
  Terminal& terminal = session.terminal();
  request.set_verbose(terminal.verbose());
  CABIN_ASSIGN_OR_RETURN(
      const v1::TidyResult result,
      session.Call<v1::TidyResponse>("LintService/Tidy", std::move(request)));
  const std::string files = Counted(result.files().size(), "file");
  if (!result.success()) {
    terminal.Status("Failed", Cat("clang-tidy on ", files));
    return 1;
  }
  terminal.Status("Checked",
                  result.files().empty() ? "no C/C++ source files" : files);
  return 0;
}

}  // namespace

void DefineFmt(Command& cabin, Session& /*session*/) {
  Command& command =
      cabin.Subcommand("fmt", "Format sources with clang-format");
  auto& request = command.State<v1::FormatRequest>();
  AddFileFlags(command, *request.mutable_configuration(),
               *request.mutable_filter());
  command.Flag("--check", "Change nothing; fail if a file is not formatted",
               [&] { request.set_check(true); });
  command.run = [&](Session& session) { return RunFormat(session, request); };
}

void DefineTidy(Command& cabin, Session& session) {
  Command& command = cabin.Subcommand("tidy", "Lint sources with clang-tidy");
  auto& request = command.State<v1::TidyRequest>();
  AddFileFlags(command, *request.mutable_configuration(),
               *request.mutable_filter());
  AddFeatureFlags(command,
                  *request.mutable_configuration()->mutable_features());
  command.Flag("--fix", "Apply the suggested fixes",
               [&] { request.set_fix(true); });
  AddSourceFlags(command, *request.mutable_configuration()->mutable_sources());
  AddPolicyFlags(command, session.settings);
  AddJobsFlag(command, [&](uint32_t jobs) { request.set_jobs(jobs); });
  command.run = [&](Session& session) { return RunTidy(session, request); };
}

}  // namespace cabin
