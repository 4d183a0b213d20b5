#include <algorithm>

#include "cabin/v1/build.pb.h"
#include "client/commands/commands.h"
#include "client/flags.h"
#include "common/strings.h"

namespace cabin {
namespace {

void PrintRemoved(Terminal& terminal, const v1::CleanResult& result,
                  bool dry_run) {
  const size_t count = result.paths().size();
  std::string text = Cat(count == 0 ? "nothing" : Counted(count, "path"),
                         " under ", result.build_directory());
  if (dry_run) {
    text += count == 0 ? " (dry-run)"
                       : " (dry-run; re-run without --dry-run to apply)";
  } else if (!result.build_directory_exists()) {
    text += " (build directory does not exist)";
  }
  terminal.Status("Removed", text);
  if (!dry_run) return;
  for (const std::string& path : result.paths()) {
    terminal.Out(Cat("  ", path, '\n'));
  }
}

void PrintKept(Terminal& terminal, const v1::CleanResult& result) {
  constexpr int kMostShown = 20;
  const int count = result.kept_paths_size();
  if (count == 0) return;
  const int shown = terminal.verbose() ? count : std::min(count, kMostShown);
  std::string text = Cat(Counted(count, "path"), " that Cabin did not make: ");
  for (int i = 0; i < shown; ++i) {
    Append(text, i == 0 ? "" : ", ", result.kept_paths(i));
  }
  if (shown < count)
    Append(text, " and ", count - shown, " more (see --verbose)");
  terminal.Status("Left", text);
}

}  // namespace

void DefineClean(Command& cabin, Session& /*session*/) {
  Command& command = cabin.Subcommand("clean", "Remove build outputs");
  auto& request = command.State<v1::CleanRequest>();
  v1::Configuration& configuration = *request.mutable_configuration();
  AddSelectionFlags(command, *configuration.mutable_selection());
  AddProfileFlags(command, configuration, "--release");
  AddBuildDirectoryFlag(command, configuration);
  command.Flag("--dry-run", "List the paths, and remove nothing",
               [&] { request.set_dry_run(true); });
  command.run = [&](Session& session) -> absl::StatusOr<int> {
    CABIN_ASSIGN_OR_RETURN(
        const v1::CleanResult result,
        session.Call<v1::CleanResponse>("BuildService/Clean", request));
    PrintRemoved(session.terminal(), result, request.dry_run());
    PrintKept(session.terminal(), result);
    return 0;
  };
}

}  // namespace cabin
